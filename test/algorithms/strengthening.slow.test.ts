import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { BlockSums } from '../../src/algorithms/recourse/oracles/block-sums.js';
import { LinearRecourse } from '../../src/algorithms/recourse/scenarios/linear-recourse.js';
import { RecourseAtPoint } from '../../src/algorithms/recourse/scenarios/recourse-at-point.js';
import { impliedBounds } from '../../src/algorithms/transforms/strengthening/implied-bounds.js';
import { Prober } from '../../src/algorithms/transforms/strengthening/probing.js';
import { Separator } from '../../src/algorithms/recourse/rounding/separator.js';
import { strengthenedCursor } from '../../src/algorithms/transforms/strengthening/strengthened-cursor.js';
import { ScenarioWithCuts } from '../../src/algorithms/recourse/rounding/scenario-with-cuts.js';
import { ScenariosWithCuts } from '../../src/algorithms/recourse/rounding/scenarios-with-cuts.js';
import { joinScenarios } from '../../src/model/extensive-form.js';
import { copyModel, relaxed, satisfies } from '../../src/model/linear-model.js';
import { firstStage, ScenarioCursor } from '../../src/model/stages.js';
import { dot, sequence } from '../../src/model/vectors.js';
import { PresolvedLp } from '../../src/solver/presolve/presolved-lp.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { scenarioRecords } from '../../src/study/recourse.js';
import { awkwardData, dice, seeds, toProblem, truth } from '../support/awkward.js';
import { planningData } from '../support/planning-shapes.js';
import { expectNear, expectOptimal, expectValidBounds, solveHere } from '../support/run.js';

const solvers = await loadSolvers();
const highs = await loadSolvers({ kernel: false });
afterEach(() => vi.restoreAllMocks());
afterAll(() => [solvers, highs].forEach((own) => own.dispose()));

/** Integer decisions at which a scenario is compared with the user's. */
const DECISIONS = 6;
/** Open columns get this bound where a cut's violation is maximised. */
const BOX = 1e4;

/**
 * Runs `check` on each seed. It returns which parts of the machinery have had an effect, and each must have had one on
 * its share of the seeds, or the test would pass without it.
 */
async function forSeeds(count, shares, check) {
  const faults = [];
  const fired = Object.fromEntries(Object.keys(shares).map((name) => [name, 0]));
  for (const seed of seeds(count)) {
    try {
      const effects = await check(seed, dice(seed + 1e6));
      for (const name in fired) fired[name] += Number(Boolean(effects[name]));
    } catch (error) {
      faults.push(`seed ${seed}: ${error.message}`);
    }
    vi.clearAllMocks();
    solvers.dispose();
  }
  expect(faults.join('\n')).toBe('');
  for (const name in fired) expect(fired[name] / seeds(count).length, name).toBeGreaterThanOrEqual(shares[name]);
}

/** Every fourth problem has no structure, and so tries what the shapes have not thought of. */
const anyProblem = (seed) =>
  toProblem(seed % 4 ? planningData(seed) : awkwardData(seed, { first: 'mixed', integerRecourse: seed % 8 === 0 }));

/** A point in the first stage's box, with its integer columns often at an end. */
function somePoint({ int, unit, pick }, { columnLower, columnUpper, integer }, whole) {
  return columnLower.map((own, j) => {
    const lower = Math.max(own, Math.min(columnUpper[j], 0) - 20);
    const upper = Math.min(columnUpper[j], lower + 30);
    return integer?.[j] && whole ? int(lower, upper) : lower + (upper - lower) * pick([unit(), unit(), 0.1, 0.9]);
  });
}

const optimumOf = (model) => highs.solveOnce(copyModel(model), { relativeGap: 0 }).objective;

function modelAt(cursor, scenario, point) {
  const atPoint = new RecourseAtPoint(cursor);
  atPoint.setPoint(point, { costs: 'always' });
  atPoint.load(scenario);
  return atPoint.model;
}

function expectSameCost(actual, expected) {
  if (Number.isFinite(expected)) expectNear(actual, expected);
  else expect(actual).toBe(expected);
}

const isAbove = (value, other) => value > other + 1e-4 * (1 + Math.abs(other));

describe("at integer decisions, a scenario's cost is the user's", () => {
  it('within its implied bounds', () =>
    forSeeds(90, { narrowed: 0.7, feasible: 0.6 }, (seed, d) => {
      const problem = anyProblem(seed);
      const [first, cursor] = [firstStage(problem), new ScenarioCursor(problem)];
      const effects = {};
      for (let k = 0; k < DECISIONS; k++) {
        const model = modelAt(cursor, k % cursor.count, somePoint(d, first, true));
        const { lower, upper } = impliedBounds(cursor, first);
        const expected = optimumOf(model);
        // By the kernel, since HiGHS's presolve can take bounds that leave a hair's breadth for infeasible.
        const narrowed = solvers.mip({ ...model, columnLower: lower, columnUpper: upper });
        expectSameCost(narrowed.solve({ relativeGap: 0 }).objective, expected);
        effects.narrowed ||= upper.some((bound, j) => bound - lower[j] < model.columnUpper[j] - model.columnLower[j]);
        effects.feasible ||= Number.isFinite(expected);
      }
      return effects;
    }));

  it('with its variable bounds, and presolved', () =>
    forSeeds(100, { rows: 0.4, mixing: 0.02, stronger: 0.15, presolved: 0.4 }, (seed, d) => {
      const problem = anyProblem(seed);
      const [first, plain, cursor] = [firstStage(problem), new ScenarioCursor(problem), strengthenedCursor(problem)];
      const linear = new LinearRecourse(cursor, solvers);
      const linearCost = (scenario, point) => {
        linear.atPoint.setPoint(point, { costs: 'always' });
        return linear.result(scenario).objective;
      };
      for (let k = 0; k < DECISIONS; k++) {
        const [scenario, point] = [k % cursor.count, somePoint(d, first, true)];
        const actual = plain.recourse.integer
          ? optimumOf(modelAt(cursor, scenario, point))
          : linearCost(scenario, point);
        expectSameCost(actual, optimumOf(modelAt(plain, scenario, point)));
      }
      const { rows, starts } = cursor.technologyMatrix;
      const added = sequence(plain.technologyMatrix.rows, rows);
      const between = somePoint(d, first, false);
      return {
        rows: added.length > 0,
        mixing: added.some((row) => starts[row + 1] - starts[row] === 2),
        stronger: isAbove(linearCost(0, between), optimumOf(relaxed(modelAt(plain, 0, between)))),
        presolved: linear.lp instanceof PresolvedLp,
      };
    }));

  it('with the cuts that it has gathered elsewhere', () =>
    forSeeds(70, { compared: 0.3, stronger: 0.25 }, (seed, d) => {
      const problem = anyProblem(seed);
      const [first, plain] = [firstStage(problem), new ScenarioCursor(problem)];
      const linear = new LinearRecourse(strengthenedCursor(problem), solvers);
      const tightened = new ScenariosWithCuts(linear, solvers);
      const effects = {};
      // Cuts may rely on the first stage's rows.
      const points = (whole) =>
        sequence(0, DECISIONS)
          .map(() => somePoint(d, first, whole))
          .filter((point) => satisfies(relaxed(first), point, 1e-9));
      for (const [k, point] of points(false).entries()) {
        const scenario = k % Math.min(2, plain.count);
        linear.atPoint.setPoint(point, { costs: 'always' });
        if (linear.solve(scenario) !== 'optimal') continue;
        const before = linear.lp.objective;
        const own = tightened.solve(scenario, point, 3) ?? tightened.begin(scenario, point, 3);
        effects.stronger ||= own && isAbove(own.lp.objective, before);
      }
      for (const [k, point] of points(true).entries()) {
        const scenario = k % Math.min(2, plain.count);
        const own = tightened.solve(scenario, point, 1);
        if (!own) continue;
        const { integer } = plain.recourse;
        const actual = integer ? optimumOf({ ...own.lp.model, integer }) : own.lp.objective;
        expectSameCost(actual, optimumOf(modelAt(plain, scenario, point)));
        effects.compared = true;
      }
      return effects;
    }));
});

describe('a separated cut', () => {
  /** The most effective of a round, which are those that get used, and the least. */
  const CHECKED = 3;
  const ROUNDS = 3;

  it('cuts off its point, and no mixed-integer point of its scenario', () =>
    forSeeds(45, { found: 0.4, roundedAgain: 0.05 }, (seed, d) => {
      const problem = anyProblem(seed);
      const first = firstStage(problem);
      // Variable bounds may rest on dual arguments, so cuts from them hold only for the model that has them.
      const cursor = d.chance(0.5) ? strengthenedCursor(problem) : new ScenarioCursor(problem);
      cursor.moveTo(d.int(0, cursor.count - 1));
      const { model } = joinScenarios(first, cursor, 1, () => 1);
      const boxed = {
        ...model,
        columnLower: model.columnLower.map((bound) => Math.max(bound, -BOX)),
        columnUpper: model.columnUpper.map((bound) => Math.min(bound, BOX)),
      };
      const separator = new Separator(model, first.matrix);
      const effects = {};
      let cuts = [];
      for (let round = 0; round < ROUNDS; round++) {
        const cost = model.cost.map((own) => own * d.pick([1, 1, 0.3, 3]));
        const { solution } = highs.solveOnce(relaxed({ ...boxed, cost }), { relativeGap: 0 });
        if (!solution) break;
        cuts = separator.separate(solution, cuts);
        const checked = new Set(cuts.length > 0 ? [cuts[0], ...sequence(1, CHECKED).map(() => d.pick(cuts))] : []);
        for (const { columns, values, limit } of checked) {
          const negated = new Float64Array(cost.length);
          columns.forEach((column, k) => (negated[column] = -values[k]));
          expect(-dot(negated, solution)).toBeGreaterThan(limit);
          expect(-optimumOf({ ...boxed, cost: negated })).toBeLessThanOrEqual(limit + 1e-5 * (1 + Math.abs(limit)));
        }
        effects.found ||= cuts.length > 0;
        effects.roundedAgain ||= cuts.some(({ rank }) => rank > 1);
      }
      return effects;
    }));
});

describe('on planning problems, Benders reaches the truth with valid bounds', () => {
  function expectAgreement(count, shares, shapeFor, optionsFor) {
    const probing = vi.spyOn(Prober.prototype, 'implications');
    const tightening = vi.spyOn(ScenarioWithCuts.prototype, 'separateCuts');
    const blockCuts = vi.spyOn(BlockSums.prototype, 'add');
    const blockRays = vi.spyOn(BlockSums.prototype, 'addRay');
    return forSeeds(count, { optimal: 0.5, ...shares }, async (seed, d) => {
      const shape = shapeFor(d);
      let data = planningData(seed, shape);
      // Presolve would take out the padding.
      const options = { method: 'benders', presolve: 'never', maxIterations: 5000, ...optionsFor(d) };
      const [expected, reports] = [truth(data), []];
      // Where only the integer recourse is infeasible, every point of the padding would have to be tried.
      if (expected.status === 'infeasible' && data.core.columns.slice(data.n1).some(({ integer }) => integer))
        data = planningData(seed, { ...shape, padded: false });
      try {
        const result = await solveHere(toProblem(data), options, reports);
        expect(result.status, result.message).toBe(expected.status);
        if (expected.status === 'optimal') {
          expectValidBounds([...reports, result], expected.objective, result.sense);
          expectNear(result.objective, expected.objective, 1.1e-4);
          expectNear(truth(data, result.firstStage).objective, result.objective, 2e-4);
        }
      } catch (error) {
        throw new Error(`${JSON.stringify(options)}: ${error.message}`, { cause: error });
      }
      const effects = {
        optimal: expected.status === 'optimal',
        probed: probing.mock.results.some(({ value }) => value.size > 0),
        tightened: tightening.mock.results.some(({ value }) => value),
        blocks: blockCuts.mock.calls.length > 0,
        rays: blockRays.mock.calls.length > 0,
      };
      if (options.strengthening === 'none') expect(effects.probed).toBe(false);
      if (['none', 'bounds'].includes(options.strengthening)) expect(effects.tightened).toBe(false);
      return effects;
    });
  }

  const linear = { integerRecourse: false };
  const variant = ({ pick, chance }) => ({
    stabilization: pick([undefined, undefined, 'none', 'level', 'trust-region', 'proximal']),
    cuts: pick([undefined, undefined, 'single', 2]),
    accuracy: pick(['on-demand', 'exact']),
    async: chance(0.3),
    paretoCuts: chance(0.15),
  });
  const eitherPadding = ({ chance }) => ({ padded: chance(0.6) });

  it('without strengthening', () =>
    expectAgreement(12, {}, eitherPadding, (d) => ({ ...variant(d), strengthening: 'none' })));
  it('with variable bounds', () =>
    expectAgreement(20, { probed: 0.6 }, eitherPadding, (d) => ({ ...variant(d), strengthening: 'bounds' })));
  it('with rounding cuts', () =>
    expectAgreement(24, { tightened: 0.25 }, () => ({ ...linear, padded: true }), variant));
  it('under in-out stabilisation', () =>
    expectAgreement(15, {}, eitherPadding, (d) => ({ ...variant(d), stabilization: 'in-out' })));
  it('with a MIP as its master', () =>
    expectAgreement(
      12,
      { tightened: 0.1 },
      () => ({ ...linear, padded: true }),
      () => ({ master: 'mip' }),
    ));
  it('with neighbourhood search', () => expectAgreement(12, {}, eitherPadding, () => ({ vnds: 'always' })));
  it('with a cut for each block', () =>
    expectAgreement(
      20,
      { blocks: 0.4, tightened: 0.15 },
      ({ int, chance }) => ({ blocks: int(2, 3), scenarios: int(1, 3), padded: chance(0.7) }),
      ({ chance }) => ({ async: chance(0.3) }),
    ));
  it('with a cut for each block along a ray of the master', () =>
    expectAgreement(
      12,
      { rays: 0.2 },
      (d) => ({ ...linear, ...eitherPadding(d), blocks: 2, scenarios: d.int(1, 3), sellsAhead: true }),
      ({ pick }) => ({ stabilization: pick(['none', 'none', 'in-out']) }),
    ));
  it('with integer recourse and general-integer capacities', () =>
    expectAgreement(
      20,
      { tightened: 0.15 },
      (d) => ({ ...eitherPadding(d), shape: 'modules', integerRecourse: true }),
      variant,
    ));
});

describe('slopes that are zero but for rounding', () => {
  it.each([
    [24, true, { stabilization: 'proximal', async: true, strengthening: 'none' }],
    [60, false, { strengthening: 'bounds' }],
  ])('do not mislead the master on lot-sizing problem %i', async (seed, padded, options) => {
    const data = planningData(seed, { padded });
    const result = await solveHere(toProblem(data), { method: 'benders', accuracy: 'exact', ...options });
    expectOptimal(result, truth(data).objective, 1.1e-4);
  });
});

describe('reported recourse values', () => {
  it("are the user's columns, meet the user's model and cost what is reported", () =>
    forSeeds(6, { optimal: 0.5 }, async (seed) => {
      const data = planningData(seed, { padded: true });
      const problem = toProblem(data);
      const result = await solveHere(problem, { method: 'benders' });
      if (result.status !== 'optimal') return {};
      const names = data.core.columns.map((_, j) => `C${j}`);
      const [first, cursor] = [firstStage(problem), new ScenarioCursor(problem)];
      const records = [...(await scenarioRecords(problem, result, { workers: 1 }))];
      expect(records).toHaveLength(data.scenarios.length);
      let mean = 0;
      records.forEach(({ recourse, objective, probability }, s) => {
        expect(Object.keys(recourse)).toEqual(names.slice(data.n1));
        // A scenario that cannot happen may be unbounded, and then has no values.
        if (probability === 0 && !Number.isFinite(objective)) return;
        const point = Float64Array.from(names, (name) => recourse[name] ?? result.firstStage[name]);
        cursor.moveTo(s);
        expect(satisfies(joinScenarios(first, cursor, 1, () => 1).model, point, 1e-5)).toBe(true);
        const { columns, constant } = data.scenarios[s];
        expectNear(
          objective,
          constant +
            dot(
              columns.map(({ cost }) => cost),
              point,
            ),
        );
        mean += probability * objective;
      });
      expectNear(mean, result.objective, 1.1e-4);
      return { optimal: true };
    }));
});
