import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { transform } from '../../src/algorithms/transforms/transform.js';
import { buildProblem, replay, resume, solve, sumOf, verify } from '../../src/index.js';
import { prepare } from '../../src/run/prepare.js';
import { retryAfter } from '../../src/run/retries.js';
import { SolverError } from '../../src/solver/solver.js';
import { storedLog } from '../support/logs.js';
import { farms, servers } from '../support/problems.js';
import { expectNear, expectOptimal, parse, scratchFolder, solveHere } from '../support/run.js';

const FREE = { lower: -Infinity };
const presolved = (problem, choices = {}) => transform(problem, { presolve: 'auto', ...choices }).problem;
const firstNames = ({ core, firstColumns }) => core.columnNames.slice(0, firstColumns);

/** Buy up to 150 at 2, and sell at 5 up to a demand of 40 or 100. The best is to buy 100, for a mean cost of -210. */
const newsvendor = ({ leastCost = -Infinity, mostBought = 150, unit = 1 } = {}) =>
  buildProblem({
    firstStage(stage) {
      const [bought, spent] = [stage.variable('bought', FREE), stage.variable('spent', { cost: 1 })];
      stage.constraint('floor', bought.atLeast(0));
      stage.constraint('spending', spent.equals(bought.times(2 / unit)));
      return bought;
    },
    recourse(stage, bought, demand) {
      const [stock, sold] = [stage.variable('stock', FREE), stage.variable('sold')];
      stage.constraint('tie', stock.equals(bought));
      stage.constraint('shelf', stock.atMost(mostBought * unit));
      stage.constraint('supply', sold.atMost(stock));
      stage.constraint('demand', sold.atMost(demand * unit));
      stage.constraint('account', stage.variable('cost', { cost: 1, lower: leastCost }).equals(sold.times(-5 / unit)));
    },
    scenarios: [
      { data: 40, probability: 0.3 },
      { data: 100, probability: 0.7 },
    ],
  });

describe('a wordy newsvendor', () => {
  it('becomes the tidy one', () => {
    const { core } = presolved(newsvendor());
    expect([core.columnNames.length, core.rowNames]).toEqual([2, ['supply']]);
  });

  it.each([1, 1e7])("has its values and prices in the user's terms (unit: %d)", async (unit) => {
    const problem = newsvendor({ mostBought: 80, unit });
    const result = await solve(problem, { duals: true });
    expectOptimal(result, -180);
    expect(result.firstStage).toEqual({ bought: expect.closeTo(80 * unit), spent: expect.closeTo(160) });
    expectNear(
      result.duals.scenarios.reduce((total, own, s) => total + [0.3, 0.7][s] * own.shadowPrices.shelf, 0) * unit,
      -1.5,
    );
    expect([result.check.bound, (await verify(problem, result)).passed]).toEqual(['proven', true]);
  });

  it('keeps a bound of its cost that binds', async () => {
    expectOptimal(await solveHere(newsvendor({ leastCost: -300 })), 120 - 0.3 * 200 - 0.7 * 300);
  });

  it("starts from the user's decision, and shows plug-ins the user's columns", async () => {
    const seen = [];
    const plugins = [
      { name: 'watch', observe: ({ objective, firstStage }) => void (objective !== null && seen.push(firstStage)) },
    ];
    await solveHere(newsvendor(), { method: 'benders', start: { bought: 17, spent: 34 }, plugins });
    expect([seen[0], seen.at(-1).spent]).toEqual([{ bought: 17, spent: 34 }, expect.closeTo(200)]);
  });

  it("names the user's rows in a conflict", async () => {
    const { status, message } = await solveHere(newsvendor({ mostBought: -1 }));
    expect([status, message]).toEqual(['infeasible', expect.stringContaining('shelf')]);
  });

  it('replays and resumes', async () => {
    const log = join(scratchFolder(), 'run.log');
    const first = await solve(newsvendor(), { method: 'benders', maxIterations: 1, log });
    expect([first.status, await replay(log)]).toEqual(['limit', first]);
    expect(await resume(log)).toMatchObject({
      objective: expect.closeTo(-210),
      firstStage: { spent: expect.closeTo(200) },
    });
  });
});

describe('a start-up', () => {
  const commitment = (limitsStarts) =>
    buildProblem({
      firstStage: (stage) => ['before', 'on'].map((name) => stage.variable(name, { type: 'binary', cost: 1 })),
      recourse(stage, [before, on], demand) {
        const [start, stop] = ['start', 'stop'].map((name) => stage.variable(name, { type: 'binary', cost: 3 }));
        stage.constraint('logic', on.minus(before).equals(start.minus(stop)));
        if (limitsStarts) stage.constraint('up', start.atMost(on));
        if (limitsStarts) stage.constraint('down', stop.plus(on).atMost(1));
        const bought = stage.variable('bought', { cost: 1 });
        stage.constraint('demand', sumOf([bought, on.times(5), start.times(20)]).atLeast(demand));
      },
      scenarios: [{ data: 0 }, { data: 25 }],
    });

  it('moves to the first stage if that determines it', async () => {
    expect(firstNames(presolved(commitment(true)))).toEqual(['before', 'on', 'start', 'stop']);
    expect(await solveHere(commitment(true))).toMatchObject({ objective: 4, firstStage: { before: 0, on: 1 } });
  });

  it('stays if a scenario may start and stop at once, or decisions come from outside', async () => {
    expect(firstNames(presolved(commitment(false), { presolve: 'always' }))).toEqual(['before', 'on']);
    expect(firstNames(presolved(commitment(true), { presolve: 'always', keepFirstStage: true }))).toEqual([
      'before',
      'on',
    ]);
  });
});

it('probabilities count as written, and a number varies with one factor only', async () => {
  const problem = parse(
    'ROWS\n N C\n E TIE\n G NEED\n E SUM\nCOLUMNS\n X C 1 TIE -1\n Z C 1 TIE 1\n Z NEED 1\n Y C 9 NEED 1\n' +
      ' W NEED -1 SUM 1\n V C 1 SUM -1\nBOUNDS\n FR B Z\n FR B W\n UP B V 1\nENDATA',
    'PERIODS\n X C A\n Z TIE B\nENDATA',
    'INDEP DISCRETE\n RHS NEED 1 0.495\n RHS NEED 2 0.495\n RHS SUM 10 0.5\n RHS SUM 20 0.5\nENDATA',
  );
  expect(presolved(problem).core.columnNames).not.toContain('Z');
  expectOptimal(await solveHere(problem), 22 * 1.99);
});

describe('a problem whose integers presolve moves or drops', () => {
  /** Buy at 2 against a demand of 3 or 8, with a truck for every 5, and pay 7 for each that is short. */
  const problem = buildProblem({
    firstStage: (stage) => stage.variable('bought', { cost: 2, upper: 20 }),
    recourse(stage, bought, demand) {
      const trucks = stage.variable('trucks', { type: 'integer', cost: 4, upper: 9 });
      stage.constraint('load', bought.atMost(trucks.times(5)));
      stage.constraint('demand', bought.plus(stage.variable('short', { cost: 7 })).atLeast(demand));
    },
    scenarios: [{ data: 3 }, { data: 8 }],
  });

  it('keeps its presolve in a retry by the same method, which could not do without', async () => {
    const state = new RunState(await prepare(problem, { method: 'benders' }));
    const { setup } = retryAfter({ result: {}, error: new SolverError('stuck') }, state, false);
    expect([setup.settings.method, firstNames(setup.problem)]).toEqual(['benders', ['bought', 'trucks']]);
  });

  it('still takes the options that it would take as it is written', async () => {
    const fixed = buildProblem({
      firstStage: (stage) => [stage.variable('x', { cost: 1 }), stage.variable('idle', { type: 'binary', cost: 1 })],
      recourse: (stage, [x], need) => stage.constraint('need', x.plus(stage.variable('y', { cost: 3 })).atLeast(need)),
      scenarios: [{ data: 1 }, { data: 2 }],
    });
    expect(presolved(fixed).core.columnNames).toEqual(['x', 'y']);
    expectOptimal(await solveHere(fixed, { method: 'benders', lagrangianCuts: 'cross' }), 2);
  });
});

it.each([
  ['presolved', { bought: 100, spent: 200 }, -210],
  ['presolved-tree', { stock: 40, spent: 80 }, 105],
])('the unfinished log %s resumes to the optimum', async (name, firstStage, optimum) => {
  const result = await resume(storedLog(`format-3.unfinished-${name}`));
  expectOptimal(result, optimum);
  expect(result.check.passed).toBe(true);
  for (const [column, value] of Object.entries(firstStage)) expectNear(result.firstStage[column], value);
});

it('a tidy problem is solved as it is written', () => {
  for (const problem of [farms(5), servers(5)])
    expect(transform(problem, { presolve: 'auto' }).origin?.reduction).toBeUndefined();
});
