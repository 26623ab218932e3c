import { describe, expect, it } from 'vitest';
import { buildProblem, evaluate, inspect } from '../../src/index.js';
import { smpsLines } from '../../src/io/smps/write-smps.js';
import { problem as problemSchema } from '../../src/protocol/problem-schema.js';
import { prepare } from '../../src/run/prepare.js';
import { expectNear, expectOptimal, parse, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { smpsOfScenarios, truthOfScenarios, wholeScenarios } from '../support/whole-scenarios.js';

/** Order up to 30 loaves at 4, and sell at 10 up to the demand. */
const CORE = `NAME\nROWS\n N COST\n L OVEN\n L STOCK\n L DEMAND
COLUMNS\n ORDER COST 4 OVEN 1\n ORDER STOCK -1\n SELL COST -10 STOCK 1\n SELL DEMAND 1
RHS\n RHS OVEN 30 DEMAND 10\nENDATA`;
const bakery = (stoch, options = {}) =>
  parse(CORE, 'TIME\nPERIODS\n ORDER OVEN ONE\n SELL STOCK TWO\nENDATA', `STOCH\n${stoch}\nENDATA`, options);
const days = (slow, busy) =>
  `SCENARIOS\n SC SLOW ROOT 0.25 TWO\n${slow}\n SC BUSY ROOT 0.75 TWO\n RHS DEMAND 20\n${busy}`;
const PRICES = days(' ORDER COST 8', ' ORDER COST 2');

const built = () =>
  buildProblem({
    firstStage: (stage) => stage.variable('ORDER', { upper: 30, cost: 2 }),
    recourse(stage, order, { demand, surcharge }) {
      stage.constraint('STOCK', stage.variable('SELL', { upper: demand, cost: -10 }).atMost(order));
      if (surcharge) stage.objective(order.times(surcharge));
    },
    scenarios: [
      { name: 'BUSY', probability: 0.75, data: { demand: 20 } },
      { name: 'SLOW', probability: 0.25, data: { demand: 10, surcharge: 6 } },
    ],
  });
const exported = () => parse(...Object.values(smpsLines(built())).map((lines) => [...lines].join('\n')));

describe.each([
  ['SMPS', () => bakery(PRICES)],
  ['the builder', built],
  ['an export', exported],
])('a first-stage cost that differs by scenario, from %s', (_, make) => {
  it('is paid by each scenario at its own price', async () => {
    expectOptimal(await solveHere(make()), 0.25 * (160 - 100) + 0.75 * (40 - 200));
    const { worst } = await evaluate(make(), { ORDER: 20 });
    expect(worst.map(({ scenario, objective }) => `${scenario} ${objective}`)).toEqual(['SLOW 60', 'BUSY -160']);
  });

  it('counts in a risk measure', async () => {
    // The slow day alone is the tail, where ten loaves earn 2 each. At the mean price they would earn 6.5.
    expectOptimal(await solveHere(make(), { risk: 'cvar', alpha: 0.75, riskWeight: 1 }), -20);
    expectOptimal(await solveHere(make(), { risk: 'var', alpha: 0.9 }), -20);
  });

  it('leaves a risk-neutral method the recourse as it was', async () => {
    const { problem } = await prepare(make(), {});
    expect(problem.core.columnNames).toEqual(['ORDER', 'SELL']);
    expect(problem.core.cost[0]).toBe(3.5);
    expect(problem.distribution.entries).toHaveLength(1);
    expect(problemSchema.parse(problem).stated.core.columnNames).toContain('extra_cost');
  });
});

it('takes a first-stage cost and bound with continuous laws', async () => {
  const problem = bakery('INDEP UNIFORM\n ORDER COST 2 4\n UP B ORDER 6 8');
  const result = await solveHere(problem, { sample: 200, sampler: 'latin-hypercube' });
  expectNear(result.firstStage.ORDER, 6, 2e-3);
  expectOptimal(result, 6 * (3 - 10), 3e-3);
});

it('keeps the tightest first-stage bounds and sides in the first stage, and warns', async () => {
  const warnings = [];
  const problem = bakery(days(' RHS OVEN 15\n LO B ORDER 2', ' UP B ORDER 17'), { onWarning: (w) => warnings.push(w) });
  expect(warnings).toEqual([
    expect.stringMatching(/^p\.sto:4: the right-hand side of OVEN .* must suit all its values/),
  ]);
  expect(inspect(problem)).toMatchObject({ firstStage: { rows: 1 }, random: { rhs: 1, bounds: 0 } });
  expectOptimal(await solveHere(problem), 60 - 25 - 0.75 * 150);
});

it.each([days(' LO B ORDER 9', ' UP B ORDER 8'), days(' LO B ORDER 9', ' ORDER OVEN 4')])(
  'is infeasible if no decision suits the first stage of all scenarios',
  async (stoch) => expect((await solveHere(bakery(stoch))).status).toBe('infeasible'),
);

describe('a later stage that prices an earlier variable', () => {
  // What is held is valued in each later stage, at -1 or -3 a unit, and costs 3.5 at first.
  const model = {
    firstStage: (stage) => stage.variable('held', { upper: 5, cost: 3.5 }),
    recourse(stage, held, price) {
      stage.objective(held.times(price));
      const kept = stage.variable('kept', { upper: 5 });
      stage.constraint('keep', kept.equals(held));
      return kept;
    },
  };
  const outcomes = [{ data: -1 }, { data: -3 }];
  const forms = {
    independent: [outcomes, outcomes],
    tree: outcomes.map((node) => ({ ...node, children: outcomes })),
    nodes: {
      first: { a: 1 },
      list: [
        { name: 'a', outcomes, next: { b: 1 } },
        { name: 'b', outcomes },
      ],
    },
  };

  it.each(Object.keys(forms))('counts in expectation and in nested risk, in %s', async (form) => {
    const problem = buildProblem({ ...model, [form]: forms[form] });
    expectOptimal(await solveHere(problem), 5 * (3.5 - 2 - 2));
    const averse = async (riskWeight) => (await solveHere(problem, { risk: 'cvar', alpha: 0.5, riskWeight })).bound;
    expectNear(await averse(0.1), 5 * (3.5 - 1.9 - 1.9));
    expectNear(await averse(1), 0);
  });
});

it.each([2, 3])('first-stage data that differ give the optimum of the extensive form, in %i stages', (stages) =>
  forEachSeed(15, async (dice) => {
    const data = wholeScenarios(dice, { stages });
    const problem = parse(...smpsOfScenarios(data));
    const risk = stages === 2 && dice.chance(0.5) ? { risk: 'cvar', alpha: 0.6, riskWeight: 0.7 } : {};
    const truth = await truthOfScenarios(data, risk);
    const method = dice.pick(stages === 2 ? ['auto', 'benders', 'dd'] : ['ef', 'auto']);
    const result = await solveHere(problem, { method, gap: 1e-7, ...risk });
    if (truth.status !== 'optimal') return expect(result.status).toBe(truth.status);
    expectOptimal(result, truth.objective);
    if (stages > 2 || problem.core.integer.includes(1)) return;
    for (const { scenario, objective } of (await evaluate(problem, result.firstStage)).worst) {
      const alone = { ...data.scenarios.find(({ name }) => name === scenario), probability: 1 };
      const own = await truthOfScenarios({ ...data, scenarios: [alone] }, { decision: result.firstStage });
      expectNear(objective, own.objective);
    }
  }),
);
