/** Runs the built command and the baseline, one at a time. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const CLI = here('../dist/cli.js');
export const PYTHON = process.env.PYTHON ?? 'python3';
export const scratch = mkdtempSync(join(tmpdir(), 'hedgerow-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function manifest() {
  const folder = process.env.HEDGEROW_INSTANCES;
  if (!folder)
    throw new Error('Set HEDGEROW_INSTANCES to the folder with the public instances and their manifest.json.');
  return JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')).map((entry) => ({
    ...entry,
    args: [
      ...[entry.core, entry.time, entry.stoch].map((file) => join(folder, file)),
      ...(entry.maximize ? ['--maximize'] : []),
    ],
  }));
}

export const named = (...names) => names.map((name) => manifest().find((entry) => entry.name === name));

/** The command's JSON, with the process's `wall` seconds, peak `mebibytes` and `stderr`, and its main thread's `busyMs`. */
export const hedgerow = (...args) => measured(CLI, args);

/** The same for the build in another checkout. */
export const built =
  (folder) =>
  (...args) =>
    measured(join(folder, 'dist', 'cli.js'), args);

function measured(cli, args) {
  const started = performance.now();
  const run = spawnSync(
    process.execPath,
    ['--import', new URL('usage.js', import.meta.url).href, cli, ...args, '--json'],
    {
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    },
  );
  const wall = (performance.now() - started) / 1000;
  if (run.status !== 0 && run.status !== 4) {
    const error = new Error(`hedgerow ${args.join(' ')} failed:\n${run.stderr}`);
    throw Object.assign(error, { exitCode: run.status, stderr: run.stderr });
  }
  return { ...JSON.parse(run.stdout), wall, stderr: run.stderr, ...JSON.parse(run.output[3]) };
}

/** A model of examples/planning. Another process builds it, since a child's peak memory can count its parent's. */
export function example(family, seed, sizes = {}) {
  const name = [family, ...Object.entries(sizes).flat(), seed].join('_');
  const stem = join(scratch, name);
  execFileSync(process.execPath, [
    '--max-old-space-size=10000',
    here('write-example.js'),
    family,
    String(seed),
    stem,
    JSON.stringify(sizes),
  ]);
  return { name, args: [stem] };
}

/** On the file in which the model's own tool has put all scenarios, or else on our extensive form. */
export function baseline({ args, whole }, seconds) {
  const file = join(scratch, whole ? 'whole.lp' : 'extensive.mps');
  if (whole) writeFileSync(file, gunzipSync(readFileSync(whole)));
  else execFileSync(process.execPath, [CLI, 'export', ...args, '--output', file], { stdio: 'ignore' });
  const result = python('baseline.py', file, String(seconds));
  rmSync(file);
  return result;
}

/** Whether HiGHS takes a flat model's values as feasible, and as worth the result's objective. */
export function highsAccepts(file, { values, objective }) {
  const [model, given] = ['accepted.lp', 'values.json'].map((name) => join(scratch, name));
  if (file.endsWith('.gz')) writeFileSync(model, gunzipSync(readFileSync(file)));
  writeFileSync(given, JSON.stringify(values));
  const found = python('accept.py', file.endsWith('.gz') ? model : file, given);
  return found.status === 'Optimal' && relativeError(found.objective, objective) <= 1e-6;
}

function python(script, ...args) {
  const output = execFileSync(PYTHON, [here(script), ...args], { encoding: 'utf8' });
  // Native HiGHS sometimes prints lines of its own, whatever its options say.
  return JSON.parse(output.split('\n').find((line) => line.startsWith('{')));
}

export const relativeError = (value, optimum) =>
  value === null ? Infinity : Math.abs(value - optimum) / Math.abs(optimum);
export const percent = (share, digits = 2) => (Number.isFinite(share) ? `${(100 * share).toFixed(digits)}%` : '-');

/** Throws unless the result is the instance's optimum, proven. */
export function requireOptimum(result, { name, optimum, tolerance }) {
  if (result.status === 'optimal' && !(relativeError(result.objective, optimum ?? result.objective) > tolerance))
    return result;
  throw new Error(`${name}: ${result.status} at ${result.objective}, but the optimum is ${optimum}`);
}

/** Throws unless the instance's optimum lies between the result's bound and its objective. */
export function requireBracket({ objective, bound }, { name, optimum, tolerance, maximize }) {
  const excess = (value) => (value === null ? 0 : ((maximize ? -1 : 1) * (value - optimum)) / Math.abs(optimum));
  if (excess(bound) > tolerance || excess(objective) < -tolerance) {
    throw new Error(`${name}: the bound is ${bound} and the objective ${objective}, but the optimum is ${optimum}`);
  }
}

/** The run with the median time, of three. */
export function median(run) {
  return [run(), run(), run()].sort((a, b) => a.wall - b.wall)[1];
}

/** The cells of the rows printed so far. */
export const printed = [];

/** Prints a Markdown table's heading, and returns the way to print its rows. */
export function table(...headings) {
  const row = (...cells) => {
    printed.push(cells);
    console.log(`| ${cells.join(' | ')} |`);
  };
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}
