/** The command on machines that are short of something, or have another Node. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hedgerow, launch } from '../support/command.js';
import { needing } from '../support/instances.js';
import { expectOptimal, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

const FARMER = 'examples/farmer';
const limited = (limit, ...args) =>
  launch('bash', ['-c', `trap '' XFSZ; ulimit ${limit}; exec "$@"`, '-', process.execPath, 'dist/cli.js', ...args])
    .done;

it.each([
  ['old.json', 'solve', FARMER],
  ['old.csv', 'solve', FARMER],
  ['old.mps', 'export', FARMER],
  ['old.sof.json', 'export', FARMER],
])('on a full disk %s keeps what it had', async (name, ...args) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, name), 'precious');
  const { code, stderr } = await limited('-f 0', ...args, '--output', join(folder, name));
  expect([code, readdirSync(folder), readFileSync(join(folder, name), 'utf8')]).toEqual([1, [name], 'precious']);
  expect(stderr).toContain(name);
});

describe.runIf(process.platform === 'linux')('under a limit on the address space', () => {
  it('of 4 GiB a problem is solved on threads', async () => {
    const solved = await limited('-v 4194304', 'solve', FARMER, '--method', 'benders', '--json');
    expectOptimal(solved.json(), FARMER_OPTIMUM);
  });

  it('of 2 GiB the help is shown, and a solve names the limit that it needs', async () => {
    const [help, solved] = await Promise.all([limited('-v 2097152', '--help'), limited('-v 2097152', 'solve', FARMER)]);
    expect([help.code, solved.code]).toEqual([0, 1]);
    expect(solved.stderr).toMatch(/^error: the limit of 2\.0 GiB .* ulimit -v 4194304\n$/);
  });
});

it('too many paths are refused, with the limit', async () => {
  const { stderr } = await hedgerow('simulate', FARMER, '--policy', 'none.json', '--paths', '2000000000');
  expect(stderr).toMatch(/--paths must be .* to [\d,]+, not/);
});

const otherNode = process.env.HEDGEROW_OTHER_NODE;
needing(otherNode, 'set HEDGEROW_OTHER_NODE to a Node of another major version')(
  "hedging's log replays under another Node",
  async () => {
    const [stem, log] = ['farms', 'run.log'].map((name) => join(scratchFolder(), name));
    const version = (await launch(otherNode, ['--version']).done).stdout;
    expect(version.split('.')[0]).not.toBe(process.version.split('.')[0]);
    await hedgerow('generate', 'farmer', '--farms', '1', '--scenarios', '3', '--output', stem);
    const flags = '--method ph --gap 1e-9 --max-iterations 150 --workers 1 --json'.split(' ');
    const solved = await hedgerow('solve', stem, ...flags, '--log', log);
    const replayed = await launch(otherNode, ['dist/cli.js', 'replay', log, '--json']).done;
    expect(solved.json().iterations).toBeGreaterThan(50);
    expect([replayed.stderr, replayed.json()]).toEqual(['', solved.json()]);
  },
);
