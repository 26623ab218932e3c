/** The sets of docs/benchmarks.md: the command with no options but a time limit, beside native HiGHS or another build. */
import { FLAT, HORIZONS, SUBJECTS, WORDY } from './instances.js';
import { baseline, built, hedgerow, highsAccepts, percent, relativeError, requireBracket, table } from './measure.js';
import { options } from './options.js';
import { setOf } from './sets.js';

const USUAL_SECONDS = 20;
/** These sets are run for longer, and with `--solver native` too. */
const CONTESTS = { sets: ['planning', 'real'], seconds: 40 };
/** HiGHS gets the same limit, or in the other sets this many times as long as our proof took. */
const BASELINE_MULTIPLE = 4;
const BOUND_TOLERANCE = 1e-6;

const figure = (value) => (value === null || value === undefined ? '-' : Number(value.toPrecision(7)));

/** The seconds to a proof, or else the gap that is left. */
function outcome({ status, objective, bound }, time, longerLimit) {
  if (status === 'optimal') return time.toFixed(1);
  const gap = objective === null || bound === null ? 'none' : percent(Math.abs((objective - bound) / objective));
  return longerLimit ? `${gap} after ${longerLimit.toFixed(0)}` : gap;
}

/** Throws if the bound of any result passes the objective of any. */
function requireAgreement(name, sense, results) {
  const sign = sense === 'maximize' ? -1 : 1;
  for (const { bound } of results) {
    for (const { objective } of results) {
      if (bound !== null && objective !== null && sign * (bound - objective) > BOUND_TOLERANCE * Math.abs(objective))
        throw new Error(`${name}: the bound ${bound} passes the objective ${objective}`);
    }
  }
}

function compare(instances, isContest) {
  const seconds = options.seconds ?? (isContest ? CONTESTS.seconds : USUAL_SECONDS);
  const withNative = isContest && options.withBaseline;
  const others = [
    ...(withNative ? ['`--solver native`'] : []),
    ...(options.against ? ['other build'] : []),
    ...(options.withBaseline ? ['HiGHS'] : []),
  ];
  const print = table('instance', 'method', 'Hedgerow', ...others);
  for (const { name, load } of instances) {
    const entry = load();
    const args = ['solve', ...entry.args, '--time-limit', String(seconds)];
    const ours = hedgerow(...args);
    const onNative = withNative && hedgerow(...args, '--solver', 'native');
    const other = options.against && built(options.against)(...args);
    const limit = Math.max(seconds, ours.status === 'optimal' && !isContest ? BASELINE_MULTIPLE * ours.wall : 0);
    const native = options.withBaseline && baseline(entry, limit);
    // The costs of a tree's rare nodes may lie below HiGHS's tolerance.
    const misses =
      native?.status === 'optimal' &&
      relativeError(native.objective, entry.optimum) > Math.max(entry.tolerance, 2 * ours.gap, BOUND_TOLERANCE);
    print(
      name,
      ours.method,
      outcome(ours, ours.wall),
      ...[onNative, other].filter(Boolean).map((own) => outcome(own, own.wall)),
      ...(native
        ? [outcome(native, native.seconds, limit > seconds && limit) + (misses ? ', off the optimum' : '')]
        : []),
    );
    requireAgreement(name, ours.sense, [ours, onNative, other, !misses && native].filter(Boolean));
    if (entry.optimum !== undefined) requireBracket(ours, entry);
  }
}

function horizons(instances) {
  const print = table('instance', 'status', 'seconds', 'bound', 'policy', ...(options.against ? ['other build'] : []));
  for (const { name, load } of instances) {
    const args = [
      'solve',
      ...load().args,
      '--method',
      'sddp',
      '--time-limit',
      String(options.seconds ?? USUAL_SECONDS),
    ];
    const { status, wall, bound, objective, interval } = hedgerow(...args);
    const other = options.against && built(options.against)(...args);
    const policy = objective === null ? (interval?.map(figure).join(' to ') ?? '-') : figure(objective);
    const beside = other ? [`${figure(other.bound)} in ${other.wall.toFixed(1)}`] : [];
    print(name, status, wall.toFixed(1), figure(bound), policy, ...beside);
  }
}

function forms(instances, ...headings) {
  const print = table('instance', ...headings);
  for (const { name, load } of instances) {
    const limit = String(options.seconds ?? CONTESTS.seconds);
    const entries = load();
    const results = entries.map(({ args }) => hedgerow('solve', ...args, '--time-limit', limit));
    const cells = results.map((own, k) => {
      const isRefused = own.values && options.withBaseline && !highsAccepts(entries[k].args[0], own);
      return outcome(own, own.wall) + (isRefused ? ', refused by HiGHS' : '');
    });
    print(name, ...headings.map((_, k) => cells[k] ?? '-'));
    requireAgreement(name, results[0].sense, results);
  }
}

export const subjects = {
  ...Object.fromEntries(
    Object.entries(SUBJECTS).map(([name, instances]) => [
      name,
      setOf((chosen) => compare(chosen, CONTESTS.sets.includes(name)), instances),
    ]),
  ),
  wordy: setOf((chosen) => forms(chosen, 'tidy', 'wordy'), WORDY),
  flat: setOf((chosen) => forms(chosen, 'scenarios', 'flat', 'with copies'), FLAT),
  sddp: setOf(horizons, HORIZONS),
};
