/** Sets on the linear models of examples/planning: a wide first stage, dense rows, and large scenarios. */
import { baseline, example, hedgerow, named, relativeError, requireOptimum, table } from './measure.js';
import { options } from './options.js';
import { setOf } from './sets.js';

/** Twice the default gap of a linear problem. */
const TOLERANCE = 2e-5;
const SCENARIO_FACTOR = 10;

/** `patience` gives the baseline's seconds from Hedgerow's. */
const STUDIES = {
  stocking: { model: 'stocking', patience: (wall) => 10.2 * wall },
  portfolio: { model: 'portfolio', patience: () => 30 },
  expansion: { model: 'expansion', patience: (wall) => 1.02 * wall },
  'expansion-long': { model: 'expansion', sizes: { hours: 1680, scenarios: 8 }, patience: (wall) => 1.02 * wall },
};

const solve = (entry, ...flags) => requireOptimum(hedgerow('solve', ...entry.args, ...flags), entry);

function requireSameObjective(name, result, other, finder) {
  if (relativeError(result.objective, other.objective) > TOLERANCE)
    throw new Error(`${name}: ${result.objective}, but ${finder} finds ${other.objective}`);
}

/** Solving seconds at the first progress line with an objective, plus all the time that the process spent otherwise. */
function secondsToFirstDecision({ stderr, wall, seconds }) {
  const [, solving = seconds] = /^ *\d+ +-?\d\S* +\S+ +\S+ +(\d+\.\d\d)\b/m.exec(stderr) ?? [];
  return wall - seconds + Number(solving);
}

function baselineCells(entry, result, limit) {
  const native = baseline(entry, limit);
  const finished = native.status === 'optimal';
  if (finished) requireSameObjective(entry.name, result, native, 'HiGHS');
  const [seconds, more] = finished ? [native.seconds, ''] : [limit, 'more than '];
  return [
    `${more}${seconds.toFixed(1)}${native.gaveUp ? ` (${native.gaveUp} gave up)` : ''}`,
    ...[result.wall, result.seconds].map((ours) => `${more}${(seconds / ours).toFixed(2)}`),
  ];
}

function againstBaseline(instances) {
  const ours = ['method', 'seconds', 'solving', 'first decision', 'MiB', 'iterations'];
  const print = table('instance', ...ours, 'HiGHS', 'ratio', 'ratio to solving');
  for (const { name, model, seed, sizes, patience } of instances) {
    const entry = { ...example(model, seed, sizes), name };
    const result = solve(entry);
    print(
      name,
      result.method,
      ...[result.wall, result.seconds, secondsToFirstDecision(result)].map((seconds) => seconds.toFixed(1)),
      result.mebibytes.toFixed(0),
      result.iterations,
      ...(options.withBaseline ? baselineCells(entry, result, patience(result.wall)) : ['', '', '']),
    );
  }
}

/** Each comparison yields a label and two figures. */
function* ratios(label, left, right, ...measures) {
  const headings = { wall: 'seconds', seconds: 'solving seconds', mebibytes: 'MiB' };
  for (const measure of measures) yield [label, headings[measure], left[measure], right[measure]];
}

function moreScenarios(name) {
  const usual = solve(example(name, 1));
  const larger = solve(example(name, 1, { scenarios: SCENARIO_FACTOR * usual.scenarios }));
  const label = `${name}, ${larger.scenarios} scenarios against ${usual.scenarios}`;
  return ratios(label, larger, usual, 'wall', 'seconds', 'mebibytes');
}

function fewerWorkers(entry) {
  const [one, two] = ['1', '2'].map((workers) => solve(entry, '--workers', workers));
  requireSameObjective(entry.name, one, two, 'a run with 2 workers');
  return ratios(`${entry.name}, 1 worker against 2`, one, two, 'wall', 'seconds');
}

function solvesPerScenario(name) {
  const { subproblemSolves, scenarios } = solve(named(name)[0]);
  return [[`${name}, solves against scenarios`, 'count', subproblemSolves, scenarios]];
}

const COMPARISONS = {
  stocking: moreScenarios,
  portfolio: moreScenarios,
  expansion: (name) => fewerWorkers(example(name, 1)),
  rand2_10000: (name) => fewerWorkers(named(name)[0]),
  gbd: solvesPerScenario,
  lands_million: solvesPerScenario,
};

function compare(instances) {
  const print = table('comparison', 'measure', 'figure', 'against', 'ratio');
  const figure = (value) => (Number.isInteger(value) ? value : value.toFixed(1));
  for (const { name } of instances) {
    for (const [label, measure, left, right] of COMPARISONS[name](name))
      print(label, measure, figure(left), figure(right), (left / right).toPrecision(3));
  }
}

export const studySets = {
  studies: setOf(
    againstBaseline,
    Object.entries(STUDIES).flatMap(([family, study]) =>
      [1, 2].map((seed) => ({ ...study, family, seed, name: `${family}_${seed}` })),
    ),
  ),
  'study-scaling': setOf(
    compare,
    Object.keys(COMPARISONS).map((name) => ({ family: name, name })),
  ),
};
