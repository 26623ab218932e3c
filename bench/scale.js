/** The simulated speed-up on large clusters, and a check of the simulation against two real threads. */
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { serialize } from 'node:v8';
import { readSmps } from 'hedgerow';
import { expansion } from '../examples/planning/expansion.js';
import { here, named, percent, requireOptimum, scratch, table } from './measure.js';
import { hydro } from './instances.js';
import { setOf } from './sets.js';
import { bundleSources } from './sources.js';
import { MODULES } from './virtual-cluster.js';

const STRAGGLERS = 0.05;

const INSTANCES = [
  { name: 'expansion_1000', method: 'benders', build: () => expansion({ scenarios: 1000 }) },
  { name: 'sslp_10_50_1000', method: 'benders', build: () => readSmps(named('sslp_10_50_1000')[0].args) },
  // The level is about the plain SDDP's after 240 s.
  { name: 'hydro_120', method: 'sddp', level: 177.3e6, build: () => readSmps(hydro(120)) },
];

async function measure(instances) {
  const bundle = bundleSources('scale', MODULES);
  const print = table(
    'instance',
    'threads',
    'mode',
    'seconds',
    'speed-up',
    'efficiency',
    'iterations',
    'work',
    'hosts',
    'master',
    'coordinator',
    'MB',
  );
  const checks = [];
  for (const { name, method, level, build } of instances) {
    const file = join(scratch, `${name}.problem`);
    writeFileSync(file, serialize(await build()));
    const run = async ({ async, ...trial }) => {
      const json = JSON.stringify({ stragglers: STRAGGLERS, ...trial, level, options: { method, async } });
      const { stdout } = await promisify(execFile)(process.execPath, [
        '--max-old-space-size=10000',
        here('scale-run.js'),
        bundle,
        file,
        json,
      ]);
      return level ? JSON.parse(stdout) : requireOptimum(JSON.parse(stdout), { name });
    };
    // Two at a time, so that solves are timed with both cores busy, as they are on two real threads.
    const [alone, predicted] = await Promise.all([run({ threads: 1 }), run({ threads: 2, stragglers: 0 })]);
    const row = (threads, mode, { seconds, iterations, work, master, coordinator, bytes }) =>
      print(
        name,
        threads,
        mode,
        seconds.toFixed(2),
        (alone.seconds / seconds).toFixed(1),
        percent(alone.seconds / seconds / threads, 0),
        iterations,
        (work / alone.work).toFixed(2),
        ...[work / threads, master, coordinator].map((busy) => percent(busy / seconds, 0)),
        Math.round(bytes / 1e6),
      );
    row(1, 'synchronous', alone);
    for (const threads of [16, 64, 256]) {
      const both = await Promise.all([undefined, true].map((async) => run({ threads, async })));
      both.forEach((result, k) => row(threads, k ? 'asynchronous' : 'synchronous', result));
    }
    checks.push([name, predicted.seconds, (await run({ threads: 2, real: true })).seconds]);
  }
  console.log();
  const compare = table('instance', 'predicted on two threads', 'real', 'ratio');
  for (const [name, predicted, real] of checks)
    compare(name, predicted.toFixed(1), real.toFixed(1), (predicted / real).toFixed(2));
}

export const scale = setOf(
  measure,
  INSTANCES.map((instance) => ({ ...instance, family: instance.name })),
);
