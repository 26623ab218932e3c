import { expect, it } from 'vitest';
import { buildProblem } from '../../src/index.js';
import { toProblem, truth } from '../support/awkward.js';
import { expectOptimal, expectValidBounds, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));

/** More equalities than continuous recourse columns, so that each scenario accepts only slices of the first stage. One decision suits all. */
function slicedData({ int, chance, pick, unit }) {
  const [n1, equalities] = [int(2, 3), int(1, 2)];
  const maximize = chance(0.3);
  const column = (integer) => ({ cost: int(-9, 9), lower: pick([0, -3]), upper: int(3, 6), integer });
  const columns = [
    ...times(n1, (j) => column(j === 2 && chance(0.5))),
    ...times(int(2, 3), () => column(true)),
    ...times(equalities - 1, () => column(false)),
  ];
  const rows = times(equalities + 1, (i) => ({
    values: columns.map(() => int(-4, 4)),
    type: i < equalities ? 'E' : 'G',
    rhs: 0,
    scale: pick([1, 1, 0.01, 1000]),
  }));
  const within = ({ lower, upper, integer }) => (integer ? int(lower, upper) : int(7 * lower, 7 * upper) / 7);
  const decision = columns.slice(0, n1).map(within);
  const core = { columns, rows, constant: 0 };
  const weights = times(int(2, 5), (s) => (s > 0 && chance(0.15) ? 0 : 0.2 + unit()));
  const scenarios = weights.map((weight) => {
    const data = structuredClone(core);
    const witness = [...decision, ...columns.slice(n1).map(within)];
    for (const row of data.rows) {
      if (chance(0.5)) row.values[int(0, columns.length - 1)] += pick([-1, 1]);
      row.rhs = row.values.reduce((total, value, j) => total + value * witness[j], row.type === 'G' ? -int(0, 9) : 0);
    }
    return { ...data, probability: weight / weights.reduce((a, b) => a + b) };
  });
  return { n1, m1: 0, maximize, core, scenarios };
}

it.each([
  ['dd', 15, { method: 'dd' }],
  ['dd in bundles, asynchronously', 3, { method: 'dd', bundles: 2, async: true }],
  ['ph', 3, { method: 'ph', handOver: true }],
  ['auto', 3, {}],
])('%s proves the optimum where equalities tie integers to a continuous first stage', (_, count, options) =>
  forEachSeed(count, async (dice) => {
    const data = slicedData(dice);
    const [{ objective }, seen] = [truth(data), []];
    const result = await solveHere(toProblem(data), { ...options, maxIterations: 2000 }, seen);
    expectOptimal(result, objective, 2e-4);
    expectValidBounds(seen, objective, result.sense);
  }),
);

/** A blend must come out in whole drums, of a size that depends on the scenario. */
const drums = (orders) =>
  buildProblem({
    firstStage: (stage) => [stage.variable('a', { cost: -1, upper: 10 }), stage.variable('b', { cost: -1, upper: 10 })],
    recourse(stage, [a, b], { share, size, rest }) {
      const count = stage.variable('count', { type: 'integer', upper: 100 });
      stage.constraint('whole', a.plus(b.times(share)).minus(count.times(size)).equals(rest));
    },
    scenarios: orders.map((data) => ({ data })),
  });

it('a point that only integrality rules out is repaired, with no branching', async () => {
  const problem = drums([
    { share: 1, size: 3, rest: 0.1 },
    { share: 2, size: 7, rest: 0.3 },
  ]);
  const { firstStage } = await solveHere(problem, { method: 'dd', branching: 'none' });
  for (const count of [(firstStage.a + firstStage.b - 0.1) / 3, (firstStage.a + 2 * firstStage.b - 0.3) / 7])
    expect(count).toBeCloseTo(Math.round(count), 5);
});

it('slices that never meet are proven infeasible', async () => {
  const problem = drums([0.1, 0.11].map((rest) => ({ share: 1, size: 3, rest })));
  expect((await solveHere(problem, { method: 'dd', maxIterations: 300 })).status).toBe('infeasible');
});
