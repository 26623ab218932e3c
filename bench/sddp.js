/** Sets on SDDP: the race against a plain one, and runs that end by themselves. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hedgerow, here, named, python, requireBracket, scratch, table } from './measure.js';
import { setOf } from './sets.js';

export function hydro(stages) {
  const stem = join(scratch, `hydro_${stages}`);
  execFileSync(process.execPath, [here('write-hydro.js'), String(stages), stem]);
  return stem;
}

/** The process's age when the bound first reaches a level, or Infinity. The simulation that follows is not counted. */
function secondsTo(level, stem, limit, ...flags) {
  const plugin = join(scratch, 'level.mjs');
  writeFileSync(plugin, `export default { stop: ({ bound }) => bound >= ${level} && 'age ' + process.uptime() };`);
  const result = hedgerow('solve', stem, '--plugin', plugin, '--time-limit', String(limit), ...flags);
  return { ...result, age: Number(/age (\S+)/.exec(result.message)?.[1] ?? Infinity) };
}

function race(instances) {
  const print = table(
    'stages',
    'baseline seconds',
    'its passes',
    'its µs an LP',
    'its bound',
    'seconds',
    'ratio',
    'MiB',
    'asynchronous',
    '1 worker',
    'against 2',
  );
  for (const { stages, seconds } of instances) {
    const stem = hydro(stages);
    const { passes, bound, microsecondsPerLp } = python('sddp-baseline.py', `${stem}.json`, String(seconds));
    const [usual, loose, alone] = [[], ['--async'], ['--workers', '1']].map((flags) =>
      secondsTo(bound, stem, seconds, ...flags),
    );
    print(
      stages,
      seconds,
      passes,
      microsecondsPerLp.toFixed(0),
      Math.round(bound),
      usual.age.toFixed(1),
      (seconds / usual.age).toFixed(1),
      usual.mebibytes.toFixed(0),
      loose.age.toFixed(1),
      alone.age.toFixed(1),
      (alone.age / usual.age).toFixed(2),
    );
  }
}

const sof = (name, more = {}) => ({
  name,
  args: () => [join(process.env.HEDGEROW_INSTANCES, 'sof', more.file ?? `${name}.sof.json`)],
  ...more,
});
const fromManifest = (name) => ({ name, args: () => named(name)[0].args, known: () => named(name)[0] });

const ENDINGS = [
  { name: 'hydro_3', args: () => [hydro(3)], known: () => ({ optimum: 782309.058 }) },
  sof('news_vendor', { known: () => ({ optimum: 5, maximize: true }) }),
  sof('electric', { known: () => ({ optimum: 381.8533 }) }),
  ...['pltexpa6_6', 'fxm4_16', 'pltexpa7_16'].map(fromManifest),
  sof('generation_expansion'),
  sof('user_0001', { file: 'user_0001.sof.json.gz' }),
  { name: 'hydro_12', args: () => [hydro(12)] },
];

function endings(instances) {
  const print = table('instance', 'status', 'seconds', 'MiB', 'bound', 'objective', 'interval');
  const figure = (value) => (value === null ? '-' : Number(value.toPrecision(8)));
  for (const { name, args, known } of instances) {
    const result = hedgerow('solve', ...args(), '--method', 'sddp', '--time-limit', '300');
    requireBracket(result, { name, tolerance: 1e-6, ...known?.() });
    const { status, wall, mebibytes, bound, objective, interval } = result;
    print(
      name,
      status,
      wall.toFixed(1),
      mebibytes.toFixed(0),
      figure(bound),
      figure(objective),
      status === 'optimal' ? '' : (interval?.map(figure).join(' to ') ?? '-'),
    );
  }
}

export const sddpSets = {
  hydro: setOf(
    race,
    [
      [12, 120],
      [120, 240],
    ].map(([stages, seconds]) => ({ family: 'hydro', name: `hydro_${stages}`, stages, seconds })),
  ),
  sddp: setOf(
    endings,
    ENDINGS.map((entry) => ({ ...entry, family: entry.name })),
  ),
};
