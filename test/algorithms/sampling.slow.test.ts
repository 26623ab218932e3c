import { describe, expect, it } from 'vitest';
import { drawSample } from '../../src/algorithms/transforms/sampling/samplers.js';
import { analyze, estimate, evaluate, solve } from '../../src/index.js';
import { seededRandom } from '../../src/model/random.js';
import { seeds } from '../support/awkward.js';
import { expectNear, farmer, FARMER_OPTIMUM, parse } from '../support/run.js';

const CORE = 'ROWS\n N C\n G D\nCOLUMNS\n X C 1 D 1\n Y C 4 D 1\nRHS\n RHS D 10\nENDATA';
const TIME = 'PERIODS\n X C A\n Y D B\nENDATA';
const withDemand = (body, core = CORE) => parse(core, TIME, `${body}\nENDATA`);
/** Demand is uniform on 0 to 100, so the best order is 75, and costs 75 + 4 * 25^2 / 200. */
const newsvendor = withDemand('INDEP UNIFORM\n RHS D 0 B 100');

describe('a sample', () => {
  it.each([
    ['UNIFORM', 2, 8, 5, 3],
    ['NORMAL', 3, 4, 3, 4],
    ['NORMAL ADD', 3, 4, 13, 4],
    ['LOGNORM', 0, 0.25, Math.exp(0.125), (Math.exp(0.25) - 1) * Math.exp(0.25)],
    ['BETA MULTIPLY', 2, 6, 2.5, 100 / 48],
    ['GAMMA', 2, 3, 6, 12],
  ])('of %s(%d, %d) has its mean and variance', (law, first, second, mean, variance) => {
    const { problem } = drawSample(
      withDemand(`INDEP ${law}\n RHS D ${first} B ${second}`),
      4000,
      'latin-hypercube',
      seededRandom(1),
    );
    const { values } = problem.distribution.discrete[0].outcomes;
    expectNear(values.reduce((a, b) => a + b) / 4000, mean, 0.002);
    expectNear(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 4000, variance, 0.02);
  });

  it('is the same on any number of workers, differs by seed, and says what it is', async () => {
    const notices = [];
    const [one, two, other] = await Promise.all(
      [{ workers: 1 }, { workers: 2 }, { seed: 8 }].map((options) =>
        solve(newsvendor, {
          sample: 300,
          seed: 7,
          sampler: 'monte-carlo',
          method: 'benders',
          gap: 1e-9,
          onNotice: (n) => notices.push(n),
          ...options,
        }),
      ),
    );
    expectNear(one.objective, two.objective, 1e-9);
    expect(Math.abs(one.objective - other.objective)).toBeGreaterThan(1e-3);
    expect([one.sampled, one.scenarios, notices[0]]).toEqual([
      true,
      300,
      expect.stringContaining('sample average approximation'),
    ]);
  });

  it('is advised for a problem that cannot be listed', () =>
    expect(solve(newsvendor)).rejects.toThrow(/continuous distribution; take a sample with --sample/));
});

describe('estimate', () => {
  it.each(['monte-carlo', 'latin-hypercube', 'antithetic', 'importance', 'control-variates'])(
    'with %s covers the optimum in 184 of 200 seeds',
    async (sampler) => {
      let optimumCovered = 0;
      let gapCovered = 0;
      for (const seed of seeds(100)) {
        const { interval, gapInterval, firstStage } = await estimate(newsvendor, {
          seed,
          sampler,
          sample: 18,
          replications: 5,
        });
        const gap = firstStage.X + (4 * (100 - firstStage.X) ** 2) / 200 - 87.5;
        optimumCovered += Number(interval[0] <= 87.5 && 87.5 <= interval[1]);
        gapCovered += Number(gap <= gapInterval[1]);
      }
      expect(optimumCovered / seeds(100).length).toBeGreaterThanOrEqual(0.92);
      expect(gapCovered / seeds(100).length).toBeGreaterThanOrEqual(0.88);
    },
  );

  it('grows the sample to a precision, for a maximisation too', async () => {
    const profit = withDemand(
      'INDEP UNIFORM\n RHS D 0 B 100',
      `OBJSENSE MAX\n${CORE.replace('C 1', 'C -1').replace('C 4', 'C -4')}`,
    );
    const { interval, scenarios } = await estimate(profit, { sample: 10, precision: 0.03, sampler: 'monte-carlo' });
    expect(scenarios).toBeGreaterThan(10);
    expect(interval[1] - interval[0]).toBeLessThan(0.031 * 87.5);
    expect([interval[0] < -87.5, interval[1] > -87.5]).toEqual([true, true]);
  });
});

describe('analysis', () => {
  it("gives the farmer's textbook figures", async () => {
    const { objective, evpi, vss, waitAndSee, expectedValue } = await analyze(await farmer());
    [objective, evpi, vss, waitAndSee, expectedValue.objective].forEach((value, k) =>
      expect(value).toBeCloseTo([FARMER_OPTIMUM, 7015.56, 1150, -115405.56, -118600][k], 2),
    );
  });

  it('finds the stochastic solution infinitely valuable where the mean decision is infeasible', async () => {
    const problem = withDemand(
      'SCENARIOS\n SC LOW ROOT 0.5 B\n SC HIGH ROOT 0.5 B\n RHS D 30',
      CORE.replace('ENDATA', 'BOUNDS\n UP B Y 1\nENDATA'),
    );
    expect((await analyze(problem)).vss).toBe(Infinity);
    expect(await evaluate(problem, { X: 20 })).toMatchObject({
      status: 'infeasible',
      infeasible: ['HIGH'],
      infeasibleProbability: 0.5,
      mean: null,
    });
    await expect(evaluate(problem, { X: -1 })).rejects.toThrow(/puts column 'X' at -1/);
  });
});
