import { describe, expect, it } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { drive } from '../../src/run/drive.js';
import { withPrices } from '../../src/run/prices/with-prices.js';
import { prepare } from '../../src/run/prepare.js';
import { awkwardData, toProblem, truth } from '../support/awkward.js';
import { expectSupported, formOfNodes, formOfScenarios } from '../support/prices.js';
import { expectNear, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import {
  awkwardTree,
  formOfTree,
  reservoir,
  solveForm,
  treeProblem,
  truthOf,
  withNestedRisk,
} from '../support/trees.js';

/** All on this thread. Each route is taken alone, so that none can stand in for another. */
async function solvePriced(problem, options, route) {
  const setup = await prepare(problem, { ...options, duals: true });
  const state = new RunState(setup);
  const result = await drive({ state, transport: memoryTransport(setup, 2), options });
  // A decision that is far from optimal is the harder start, though a user's run that ends at a limit is not finished.
  const ended = result.status === 'limit' ? { ...result, status: 'converged' } : result;
  return withPrices(ended, setup, state.coordinator.ledger, {}, { transportFor: memoryTransport, routes: [route] });
}

/** A method may stop short. With integers, the prices are then those of its own decision. */
async function check(problem, form, expected, options, route = 'cuts') {
  const limit = options.method === 'ef' ? {} : { maxIterations: 4 };
  const result = await solvePriced(problem, { ...options, ...limit }, route);
  if (/no decision|without an optimum/.test(result.dualsMessage) && result.objective === null) return 0;
  await expectSupported(problem, result, form);
  if (!result.duals.integersHeld) expectNear(result.objective, expected, 1e-7);
  else if (result.status === 'optimal') expectNear(result.objective, expected, 2e-4);
  return 1;
}

describe.each(['whole-form', 'cuts'])('by the route %s, prices are feasible and complementary', (route) => {
  /** Each seed takes another of the methods. */
  async function forEachMethod(count, methods, draw) {
    const priced = new Set();
    await forEachSeed(count, async (dice, seed) => {
      const { problem, form, expected } = await draw(dice, seed);
      if (expected.status !== 'optimal') return;
      const method = methods[seed % methods.length];
      if (await check(problem, form, expected.objective, { method }, route)) priced.add(method).add(form.sign);
    });
    expect(priced).toEqual(new Set([...methods, 1, -1]));
  }

  it.each([
    [{}, ['ef', 'benders', 'dd', 'ph', 'sddp']],
    [{ size: 12, scenarioRange: [5, 12] }, ['benders', 'ph']],
    [{ first: 'mixed' }, ['ef', 'benders', 'dd', 'ph']],
    [{ first: 'binary', integerRecourse: true }, ['benders', 'sddp']],
    [{ first: 'mixed', integerRecourse: true }, ['ef', 'dd', 'ph']],
  ])('in two stages: %j', (shape, methods) =>
    forEachMethod(5 * methods.length, methods, (_, seed) => {
      const data = awkwardData(seed, shape);
      return { problem: toProblem(data), form: formOfScenarios(data), expected: truth(data) };
    }),
  );

  it.each([
    ['none', ['ef', 'benders', 'dd', 'ph', 'sddp']],
    ['first', ['ef', 'benders']],
    ['any', ['ef', 'dd', 'ph', 'sddp']],
  ])('in trees with integers in %s of the stages', (integers, methods) =>
    forEachMethod(4 * methods.length, methods, async (dice) => {
      const tree = awkwardTree(dice, { integers });
      return { problem: treeProblem(tree), form: formOfNodes(tree), expected: await truthOf(tree) };
    }),
  );

  it('under CVaR, with weights that the measure allows', async () => {
    let averse = 0;
    await forEachSeed(16, async ({ pick }, seed) => {
      const data = awkwardData(seed, { first: pick(['continuous', 'mixed']), integerRecourse: seed % 4 === 0 });
      if (truth(data).status !== 'optimal') return;
      const risk = { risk: 'cvar', alpha: pick([0.5, 0.8]), riskWeight: pick([0.4, 1]) };
      const result = await solvePriced(toProblem(data), { ...risk, method: 'ef' }, route);
      await expectSupported(toProblem(data), result, formOfScenarios(data));
      const { scenarios } = result.duals;
      expectNear(
        scenarios.reduce((total, { probability, riskWeight }) => total + probability * riskWeight, 0),
        1,
        1e-9,
      );
      for (const { riskWeight } of scenarios.filter(({ probability }) => probability > 0)) {
        const inTail = ((riskWeight - 1 + risk.riskWeight) * (1 - risk.alpha)) / risk.riskWeight;
        expect(Math.abs(inTail - 0.5)).toBeLessThan(0.5 + 1e-9);
        if (Math.abs(riskWeight - 1) > 0.1) averse++;
      }
    });
    expect(averse).toBeGreaterThan(5);
  });
});

it('under nested CVaR they support the optimum of the nested measure', () =>
  forEachSeed(10, async (dice) => {
    const tree = awkwardTree(dice, { complete: true });
    if ((await truthOf(tree)).status !== 'optimal') return;
    const risk = { alpha: 0.6, riskWeight: dice.pick([0.5, 1]) };
    const { objective } = await solveForm(withNestedRisk(formOfTree(tree), risk));
    await check(treeProblem(tree), formOfNodes(tree), objective, { method: 'sddp', risk: 'cvar', ...risk });
  }));

it('under VaR they are those of the LP with the tail held', () =>
  forEachSeed(10, async (_, seed) => {
    const data = awkwardData(seed, { scenarioRange: [4, 7] });
    if (truth(data).status !== 'optimal') return;
    const options = { risk: 'var', alpha: 0.6, method: 'ef' };
    const { objective } = await solveHere(toProblem(data), { ...options, gap: 1e-8 });
    await check(toProblem(data), formOfScenarios(data), objective, { ...options, gap: 1e-8 });
  }));

it('scenarios that share a cut, and nodes that need many, get their own prices', async () => {
  const data = awkwardData(5, { scenarioRange: [600, 600] });
  await check(toProblem(data), formOfScenarios(data), truth(data).objective, { method: 'benders', gap: 0.05 });
  const tree = reservoir(5, 3);
  await check(treeProblem(tree), formOfNodes(tree), (await truthOf(tree)).objective, { method: 'benders', gap: 0.05 });
});
