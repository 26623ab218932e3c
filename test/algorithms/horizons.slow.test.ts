import { describe, expect, it } from 'vitest';
import { buildProblem, solve } from '../../src/index.js';
import { expectNear, expectOptimal, expectValidBounds, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

describe('a horizon too long for the call stack', () => {
  const STAGES = 2000;
  /** Each stage needs 1. It costs 1 in even stages and 3 in odd ones, and keeping it costs 0.5. */
  const chain = () =>
    buildProblem({
      firstStage: (stage) => stage.variable('stock', { upper: 0 }),
      recourse(stage, before, price) {
        const stock = stage.variable('stock', { cost: 0.5, upper: 1 });
        stage.constraint('need', before.plus(stage.variable('bought', { cost: price })).equals(stock.plus(1)));
        return stock;
      },
      independent: Array.from({ length: STAGES }, (_, t) => [{ data: t % 2 ? 3 : 1 }]),
    });

  it.each([{ method: 'benders' }, { method: 'sddp', paths: 2 }])('is solved with %j', async (options) =>
    expectOptimal(await solveHere(chain(), options), 2.5 * (STAGES / 2)),
  );
});

describe('a cycle', () => {
  /** What arrives is sold, at once or later, from a store without a limit. */
  const market = ({ arrival, prices, discount, sign = 1, start = 0 }) =>
    buildProblem({
      sense: sign > 0 ? 'minimize' : 'maximize',
      firstStage: (stage) => stage.variable('stock', { lower: start, upper: start }),
      recourse(stage, before, price) {
        const [sold, stock] = [stage.variable('sold', { cost: -sign * price }), stage.variable('stock')];
        stage.constraint('balance', before.plus(arrival).equals(sold.plus(stock)));
        return stock;
      },
      nodes: {
        first: { week: 1 },
        list: [{ name: 'week', outcomes: prices.map((data) => ({ data })), next: { week: discount } }],
      },
    });

  it('with revenues and no bound on its state has valid bounds, which reach the closed form', () =>
    forEachSeed(6, async ({ int, pick }) => {
      const data = { arrival: int(1, 9), prices: [int(1, 3), int(4, 12)], discount: pick([0.5, 0.7]) };
      const [sign, start, reports] = [pick([1, -1]), int(0, 9), []];
      // A unit is sold at the high price, and at the low one only if waiting is worth less.
      const [low, high] = data.prices;
      const worth = Math.max((low + high) / 2, high / (2 - data.discount));
      const optimum = -sign * worth * (start + data.arrival / (1 - data.discount));
      const result = await solveHere(market({ ...data, sign, start }), { method: 'sddp', paths: 10 }, reports);
      expectValidBounds([...reports, result], optimum, result.sense);
      expectNear(result.bound, optimum, 1e-4);
    }));

  it('with long paths has a mean at its time limit', async () => {
    const problem = market({ arrival: 2, prices: [1, 2], discount: 0.99 });
    const { mean, interval } = await solve(problem, { method: 'sddp', timeLimit: 6, paths: 1e6, workers: 1 });
    expect(interval).toHaveLength(2);
    expectNear(mean, -400, 0.5);
  });
});
