import { describe, expect, it } from 'vitest';
import { capacities, optimumOf, servers } from '../support/problems.js';
import { expectOptimal, expectValidBounds, farmer, FARMER_OPTIMUM, parse, solveHere } from '../support/run.js';

const gapped = capacities(12);
const gappedOptimum = await optimumOf(gapped);
const located = servers(10);
const locatedOptimum = await optimumOf(located);

describe('dual decomposition', () => {
  it.each([
    {},
    { branching: 'dantzig-wolfe' },
    { branching: 'average' },
    { bundles: 4 },
    { async: true },
    { subproblemCuts: 'all' },
  ])('closes a duality gap with %j', async (options) => {
    const reports = [];
    expectOptimal(await solveHere(gapped, { method: 'dd', ...options }, reports), gappedOptimum, 1e-4);
    expectValidBounds(reports, gappedOptimum);
  });

  it('leaves that gap open without branching, and does not call it optimal', async () => {
    const result = await solveHere(gapped, { method: 'dd', branching: 'none', gap: 1e-6 });
    expect(result.status).toBe('converged');
    expect(result.bound).toBeLessThan(gappedOptimum * (1 - 1e-6));
    expect(result.bound).toBeGreaterThan(gappedOptimum * 0.98);
  });

  it.each(['bundle', 'subgradient', 'cutting-plane', 'interior-point'])(
    'proves an optimum by the %s search',
    async (dualSearch) => expectOptimal(await solveHere(located, { method: 'dd', dualSearch }), locatedOptimum, 1e-4),
  );
});

describe('recourse that is infeasible only for integer reasons', () => {
  const parity = (second) =>
    parse(
      "ROWS\n N C\n E R\nCOLUMNS\n M 'MARKER' 'INTORG'\n X C -5 R -1\n Y R 2\n M 'MARKER' 'INTEND'\nBOUNDS\n UP B Y 9\nENDATA",
      'PERIODS\n X C A\n Y R B\nENDATA',
      `INDEP DISCRETE\n RHS R 0 0.5\n RHS R ${second} 0.5\nENDATA`,
    );
  it.each(['benders', 'dd', 'ph'])('is seen by %s', async (method) => {
    expect(await solveHere(parity(2), { method })).toMatchObject({ objective: 0, firstStage: { X: 0 } });
    expect((await solveHere(parity(1), { method })).status).toBe('infeasible');
  });
});

describe('progressive hedging', () => {
  it.each([
    {},
    { async: true, quorum: 0.5 },
    { frankWolfe: true },
    { bundles: 2 },
    { rho: 1 },
    { penalty: 'sep' },
    { penalty: 'cost', rho: 0.01 },
  ])("proves the farmer's optimum with %j", async (options) =>
    expectOptimal(await solveHere(await farmer(), { method: 'ph', ...options }), FARMER_OPTIMUM),
  );

  /** Hedges, and gives each iteration's columns. */
  async function hedged(problem, { plugins = [], ...options }, reports = []) {
    const views = [];
    const watcher = { name: 'watcher', observe: ({ hedging }) => void (hedging && views.push(hedging.columns)) };
    await solveHere(problem, { method: 'ph', ...options, plugins: [...plugins, watcher] }, reports);
    return views;
  }

  it('solves the scenarios under wrong fixings, and keeps those out of its bound', async () => {
    const reports = [];
    const closeAll = {
      name: 'close all',
      fix: ({ columns }) => Object.fromEntries(columns.map(({ name }) => [name, 0])),
    };
    const [apart, next] = await hedged(located, { plugins: [closeAll] }, reports);
    expect(apart.some(({ values }) => values.some(Boolean))).toBe(true);
    expect(next.map(({ fixed, values }) => [fixed, Math.max(...values)])).toEqual(next.map(() => [true, 0]));
    expectValidBounds(reports, locatedOptimum);
  });

  it.each([1, 3])('fixes an integer column after %i iterations of agreement, and not before', async (fixLag) => {
    const views = await hedged(gapped, { fixLag });
    expect(views.at(-1).some(({ fixed }) => fixed)).toBe(true);
    views.slice(1).forEach((columns, k) => {
      const due = views[k].map(({ fixed, integer, agreedFor }) => fixed || (integer && agreedFor >= fixLag));
      expect(columns.map(({ fixed }) => fixed)).toEqual(due);
    });
  });

  it("fixes a disputed column at its highest value by Watson and Woodruff's other rules", async () => {
    const reports = [];
    const views = await hedged(located, { watsonWoodruff: true, fixLag: 1000, penalty: 'cost', rho: 0.05 }, reports);
    const at = views.findIndex((columns) => columns.some(({ fixed }) => fixed));
    const j = views[at].findIndex(({ fixed }) => fixed);
    expect([new Set(views[at - 1][j].values), new Set(views[at][j].values)]).toEqual([new Set([0, 1]), new Set([1])]);
    expectValidBounds(reports, locatedOptimum);
  });

  it('ends as converged with the gap open, unless it hands over', async () => {
    expect((await solveHere(gapped, { method: 'ph', gap: 1e-6 })).status).toBe('converged');
    expectOptimal(await solveHere(gapped, { method: 'ph', handOver: true }), gappedOptimum, 1e-4);
  });
});

it('hedging that stops short of the gap says that first, and what to try', async () => {
  const { status, gap, message } = await solveHere(capacities(6), { method: 'ph' });
  expect([status, gap > 1e-4]).toEqual(['converged', true]);
  expect(message).toMatch(
    new RegExp(`^a gap of ${Number((100 * gap).toPrecision(2))}% is still open: .*try --hand-over`),
  );
});
