import { describe, expect, it } from 'vitest';
import { transform } from '../../src/algorithms/transforms/transform.js';
import { buildProblem, evaluate, readPolicy, simulate, solve } from '../../src/index.js';
import { depots, DEPOTS_OPTIMUM, resale, RESALE_OPTIMUM, warehouse, WAREHOUSE } from '../support/small-models.js';
import { trained } from '../support/policies.js';
import { capacities, farms, servers } from '../support/problems.js';
import { expectNear, expectOptimal, solveWithRetries } from '../support/run.js';

const WAYS = [
  {},
  { method: 'ef' },
  { method: 'benders' },
  { method: 'benders', master: 'mip' },
  { method: 'dd' },
  { method: 'ph', frankWolfe: true },
];
const largest = (values) => Math.max(...values.map(Math.abs));

it('a tidy problem is left as it is', () => {
  for (const problem of [farms(5), capacities(5), depots(), warehouse()])
    expect(transform(problem)).toEqual({ problem });
  expect(transform(servers(5)).origin?.units).toBeUndefined();
});

describe('a big M', () => {
  it.each(['plain', 'reversed', 'closed'])('in a %s row shrinks to the largest demand', (gate) => {
    const { core } = transform(depots({ bigM: 1e9, gate })).problem;
    expect([largest(core.matrix.values), largest(core.rhs) <= 30]).toEqual([30, true]);
  });

  it.each([
    { bigM: 1e7 },
    { bigM: 1e9, gate: 'closed', penalty: 1e9 },
    { bigM: 1e9, gate: 'reversed', unit: 1e-6, sign: -1 },
    { bigM: 1e6, unit: 1e6, far: 1e15, penalty: 1e9 },
  ])('gives the same optimum under every method: %o', async (writing) => {
    for (const way of WAYS) {
      const { objective, check } = await solveWithRetries(depots(writing), way);
      expectNear(objective, (writing.sign ?? 1) * DEPOTS_OPTIMUM, 1e-6);
      expect(check.passed).toBe(true);
    }
  });

  it('stays as large as a profitable flow needs', async () => {
    const sales = buildProblem({
      firstStage: (stage) => stage.variable('open', { type: 'binary', cost: 100 }),
      recourse(stage, open, price) {
        stage.constraint('gate', stage.variable('sold', { cost: -price }).atMost(open.times(1e7)));
      },
      scenarios: [{ data: -1 }, { data: 2 }],
    });
    for (const way of WAYS) expectNear((await solveWithRetries(sales, way)).objective, 100 - 1e7, 1e-7);
  });

  it('is as the user wrote it for a decision from outside', async () => {
    const sizing = buildProblem({
      firstStage(stage) {
        const [open, size] = [stage.variable('open', { type: 'binary', cost: 5 }), stage.variable('size', { cost: 1 })];
        stage.constraint('gate', size.atMost(open.times(1e8)));
        return size;
      },
      recourse: (stage, size, demand) => stage.constraint('demand', size.minus(stage.variable('idle')).equals(demand)),
      scenarios: [{ data: 10 }, { data: 30 }],
    });
    expectOptimal(await solveWithRetries(sizing), 35);
    expect((await evaluate(sizing, { open: 1, size: 5000 })).mean).toBe(5005);
  });
});

describe('a far limit', () => {
  it.each([false, true])('is put back if the optimum lies on it (as a row: %s)', async (asRow) => {
    expect(transform(resale(asRow)).origin.relaxed).toBe(true);
    for (const method of ['ef', 'benders']) {
      const notices = [];
      const result = await solveWithRetries(resale(asRow), { method, onNotice: (notice) => notices.push(notice) });
      expectOptimal(result, RESALE_OPTIMUM, 1e-7);
      expect(notices.slice(1)).toEqual([expect.stringContaining('solving again with the far bounds')]);
    }
  });

  it('stays where no check would find it broken', async () => {
    const notices = [];
    const result = await solveWithRetries(resale(), { verify: 'none', onNotice: (notice) => notices.push(notice) });
    expectOptimal(result, RESALE_OPTIMUM, 1e-7);
    expect([notices.slice(1), result.check]).toEqual([[], undefined]);
  });

  it.each(['ef', 'benders', 'ph', 'sddp'])('changes nothing in a tree under %s', async (method) => {
    const { objective, bound } = await solveWithRetries(warehouse({ far: 1e12, unit: 1e-6 }), { method });
    expectNear(objective ?? bound, WAREHOUSE.optimum);
  });
});

describe.each([1e-7, 1e7])("with stock in units of %d, the user's units are those", (unit) => {
  const problem = warehouse({ unit });
  const stock = WAREHOUSE.stock * unit;
  const expectStock = (value, expected = stock) => expectNear(value / expected, 1, 1e-4);

  it('of the decision, a start, and what plug-ins see and propose', async () => {
    expect(transform(problem).origin.units).toBeDefined();
    const firstSeen = async (options, propose) => {
      const seen = [];
      const observe = ({ objective, firstStage }) => void (objective !== null && seen.push(firstStage.stock));
      const plugins = [{ name: 'watch', observe, propose }];
      const { firstStage } = await solveWithRetries(warehouse({ unit, stages: 2 }), { ...options, plugins });
      expectStock(firstStage.stock, 30 * unit);
      return seen;
    };
    expectStock((await firstSeen({ method: 'benders', start: { stock: 17 * unit } }))[0], 17 * unit);
    const proposed = await firstSeen({ method: 'ph' }, () => ({ stock: 30 * unit }));
    expectStock(proposed[1], 30 * unit);
  });

  it('of prices', async () => {
    const { duals } = await solve(warehouse({ unit, stages: 2 }), { duals: true });
    expect(duals.scenarios.map(({ shadowPrices }) => shadowPrices.demand)).toEqual([0, expect.closeTo(4, 6)]);
  });

  it('of a saved policy', async () => {
    const { file, result } = await trained(problem);
    expectStock(result.firstStage.stock);
    const policy = await readPolicy(problem, file);
    expectStock((await policy.decide({ stage: 0 })).decision['stock']);
    const { interval } = await simulate(problem, file, { paths: 400, workers: 1 });
    expect(interval[0] < WAREHOUSE.optimum + 2 && interval[1] > WAREHOUSE.optimum - 2).toBe(true);
  });
});

it('a Markov chain in odd units has the bound of its plain twin', async () => {
  const chain = (unit) =>
    buildProblem({
      firstStage: (stage) => ({ level: stage.variable('level', { cost: 1 / unit, upper: 100 * unit }) }),
      recourse(stage, { level }, inflow, t, node) {
        const left = stage.variable('left', { upper: 100 * unit });
        const bought = stage.variable('bought', { cost: node === 'dry' ? 5 : 2, upper: 1e12 });
        stage.constraint(
          'demand',
          level
            .minus(left)
            .times(1 / unit)
            .plus(inflow, bought)
            .atLeast(40),
        );
        return { level: left };
      },
      nodes: {
        first: { wet: 0.5, dry: 0.5 },
        list: [
          { name: 'wet', outcomes: [{ data: 30 }, { data: 60 }], next: { wet: 0.3, dry: 0.2 } },
          { name: 'dry', outcomes: [{ data: 10 }], next: { wet: 0.2, dry: 0.3 } },
        ],
      },
    });
  const [plain, odd] = [
    await solveWithRetries(chain(1), { method: 'sddp' }),
    await solveWithRetries(chain(1e-8), { method: 'sddp' }),
  ];
  expectNear(odd.bound, plain.bound, 2e-3);
  expect(odd.check.passed).toBe(true);
});
