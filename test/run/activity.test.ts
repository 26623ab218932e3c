import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { activityNotices, ProgressTable } from '../../src/cli/progress.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { drive } from '../../src/run/drive.js';
import * as hosts from '../../src/run/hosts.js';
import { prepare } from '../../src/run/prepare.js';
import { evaluate } from '../../src/study/evaluate.js';
import { expectOptimal, farmer, FARMER_OPTIMUM } from '../support/run.js';

const problem = await farmer();

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval', 'performance'] }));
afterEach(() => void vi.useRealTimers().restoreAllMocks());

/** One host, on which each message takes 5 s of the fake clock. */
function slowTransport(setup) {
  const transport = memoryTransport(setup);
  const send = (host, message) =>
    setImmediate(() => {
      vi.advanceTimersByTime(5000);
      transport.send(host, message);
    });
  return { ...transport, send };
}

/** What a run shows on a stream, what it logs, and what its plug-in and its subscriber hear. */
async function watch(options, stream, listening = true) {
  const seen = { text: '', records: [], reports: 0, reviews: 0 };
  const table = new ProgressTable({ ...stream, write: (text) => (seen.text += text) });
  const plugins = [{ name: 'counter', stop: () => void seen.reviews++ }];
  const setup = await prepare(problem, options);
  seen.result = await drive({
    state: new RunState(setup),
    transport: slowTransport(setup),
    options: { ...options, plugins, onActivity: listening ? table.fillSilence : undefined },
    progress: { next: (report) => (seen.reports++, table.next(report)) },
    log: { append: (record) => seen.records.push(record), close: async () => {} },
  });
  table.complete();
  return seen;
}

describe('a run with long solves', () => {
  it.each([
    ['benders', /expected-value problem.*scenarios: 0 of 3 batches.*scenarios: [12] of 3 batches.*the master/s],
    ['dd', /scenarios: 0 of 3 batches.*the master/s],
    ['ph', /scenarios: 0 of 3 batches/],
    ['ef', /solving the extensive form/],
  ])('is never silent for over 2 s under %s', async (method, words) => {
    const { text, result } = await watch({ method, ...(method !== 'ef' && { maxIterations: 2 }) }, { isTTY: false });
    expect(text).toMatch(words);
    const rows = text.trimEnd().split('\n').slice(1);
    const times = [0, ...rows.map((row) => Number(row.trim().split(/ +/)[4])), result.seconds];
    const silences = times.slice(1).map((time, k) => time - times[k]);
    expect(Math.max(...silences)).toBeLessThanOrEqual(2);
    expect(rows.filter((row) => row.endsWith(')')).length).toBeLessThanOrEqual(result.seconds / 1.75);
    expect(vi.getTimerCount()).toBe(0);
  });

  it('has the same log, progress and plug-in calls whether or not its activity is shown', async () => {
    const shown = await watch({ method: 'benders' }, { isTTY: false });
    const plain = await watch({ method: 'benders' }, { isTTY: false }, false);
    expectOptimal(shown.result, FARMER_OPTIMUM);
    expect(plain.reviews).toBeGreaterThan(0);
    expect({ ...shown, text: '' }).toEqual({ ...plain, text: '' });
  });

  it('fits its words on a narrow terminal, and leaves the last iteration there', async () => {
    const { text } = await watch({ method: 'ef' }, { isTTY: true, columns: 80 });
    const drawn = text.split('\r\x1b[K');
    expect(drawn).toContain('2 s: solving the extensive form');
    expect(drawn.at(-1)).toMatch(/^ +1 +-108390 .*\n$/);
  });

  it.each([
    ['simplex', /extensive form: simplex iteration [1-9]/],
    ['ipm', /extensive form: interior-point iteration [1-9]/],
  ])("shows how far HiGHS's %s has got on the extensive form", async (lpAlgorithm, words) => {
    // Time passes whenever HiGHS's callback looks at the clock, and not again within that look.
    const now = performance.now.bind(performance);
    let looking = false;
    vi.spyOn(performance, 'now').mockImplementation(() => {
      if (looking) return now();
      looking = true;
      vi.advanceTimersByTime(1000);
      looking = false;
      return now();
    });
    const heard = [];
    const options = { method: 'ef', lpAlgorithm, onActivity: ({ doing }) => heard.push(doing) };
    const setup = await prepare(problem, options);
    const result = await drive({ state: new RunState(setup), transport: memoryTransport(setup), options });
    expectOptimal(result, FARMER_OPTIMUM);
    expect(heard.join()).toMatch(words);
  });
});

it('passes outside any run say how far they are, each from its own start', async () => {
  vi.spyOn(hosts, 'localTransport').mockImplementation(slowTransport);
  const lines = [];
  const onActivity = activityNotices((line) => lines.push(line));
  for (let pass = 0; pass < 2; pass++) await evaluate(problem, { WHEAT: 170, CORN: 80, BEETS: 250 }, { onActivity });
  expect(lines.filter((line) => line === '2 s: solving scenarios: 0 of 3 batches')).toHaveLength(2);
  expect(lines.at(-1)).toMatch(/scenarios: [12] of 3 batches/);
  expect(vi.getTimerCount()).toBe(0);
});
