import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { Dive } from '../../src/algorithms/methods/nested/dive.js';
import { NodeSolvers } from '../../src/algorithms/methods/nested/node-solvers.js';
import { PolicyOracle } from '../../src/algorithms/methods/nested/policy-oracle.js';
import { bundleTree } from '../../src/algorithms/recourse/bundles/tree-bundles.js';
import { evaluationRuns } from '../../src/algorithms/recourse/evaluator.js';
import { solve } from '../../src/index.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { graphOf } from '../../src/model/graph/build-graph.js';
import { mostParts } from '../../src/model/graph/tree.js';
import { firstStage, fixedConstant } from '../../src/model/stages.js';
import { dot } from '../../src/model/vectors.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { readRecords, resumed } from '../support/logs.js';
import { expectNear, expectOptimal, expectValidBounds, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { awkwardTree, formOfTree, lotSizing, reservoir, solveForm, treeProblem, truthOf } from '../support/trees.js';

const anyBundles = ({ chance, int }) =>
  chance(0.3) ? {} : { bundles: int(1, 9), batches: int(1, 4), warmUp: chance(0.3) ? 'always' : 'auto' };

/** Holds the verdict and every bound on the way to the truth. An `exact` run must prove the optimum too. */
async function expectValid(tree, options, exact) {
  const truth = await truthOf(tree);
  const reports = [];
  const problem = treeProblem(tree);
  const result = await solveHere(
    problem,
    { ...(!exact && truth.status === 'optimal' && { maxIterations: 8 }), ...options },
    reports,
  );
  const said = `${JSON.stringify(options)}: ${result.message}`;
  if (truth.status !== 'optimal' || exact) expect(result.status, said).toBe(truth.status);
  if (truth.status !== 'optimal') return;
  expect(['optimal', 'converged', 'limit'], said).toContain(result.status);
  if (result.status === 'converged') expect([result.objective, result.bound], said).not.toContain(null);
  if (result.status === 'optimal') expectOptimal(result, truth.objective, options.gap ?? 1e-4);
  expectValidBounds([...reports, result], truth.objective, problem.sense);
}

describe('on awkward trees, against an extensive form built here', () => {
  const rules = [{ rho: 2 }, { penalty: 'cost' }, { penalty: 'sep' }, { frankWolfe: true }, { quorum: 0.5 }];
  const searches = ['subgradient', 'volume', 'cutting-plane', 'interior-point'].map((dualSearch) => ({ dualSearch }));

  it.each([
    ['hedging proves a linear one', 4, 'none', true, [{ method: 'ph' }]],
    ['hedging does so by every rule', 5, 'none', true, rules.map((rule) => ({ method: 'ph', gap: 1e-3, ...rule }))],
    [
      'hedging bounds one with integers',
      7,
      'any',
      false,
      [{}, ...rules, { quorum: 0.8 }].map((rule) => ({ method: 'ph', ...rule })),
    ],
    [
      'dual decomposition proves a linear one',
      21,
      'none',
      true,
      [{ method: 'dd' }, { method: 'dd', quorum: 0.5 }, { method: 'dd', dualSearch: 'cutting-plane' }],
    ],
    ['every dual search bounds one', 10, 'any', false, [{}, ...searches].map((rule) => ({ method: 'dd', ...rule }))],
  ])('%s', async (_, count, integers, exact, choices) => {
    const verdicts = ['optimal', 'infeasible', 'optimal', integers === 'none' ? 'unbounded' : 'optimal'];
    await forEachSeed(count, async (dice, seed) => {
      const options = { ...choices[seed % choices.length], ...anyBundles(dice) };
      // Hedging takes hundreds of iterations, so it gets the shallower trees.
      const stages = options.method === 'ph' ? 3 + Number(dice.chance(0.15)) : undefined;
      let tree;
      do tree = awkwardTree(dice, { integers, stages });
      while ((await truthOf(tree)).status !== verdicts[seed % verdicts.length]);
      await expectValid(tree, options, exact);
    });
  });

  it('a dive by any guide gives the cost and the states of a feasible policy, or nothing', async () => {
    const solvers = await loadSolvers();
    let policies = 0;
    await forEachSeed(30, async (dice) => {
      const tree = awkwardTree(dice, { integers: 'any' });
      const problem = treeProblem(tree);
      const truth = await truthOf(tree);
      if (truth.status !== 'optimal') return;
      const graph = graphOf(problem);
      const bundles = Math.min(dice.int(1, 12), mostParts(graph));
      const consensus = new Float64Array(bundleTree(graph, bundles).sharing.size).map(() => 6 * dice.unit());
      const point = truth.solution.slice(0, problem.firstColumns);
      const { value, bound, states } = new PolicyOracle(problem, new NodeSolvers(graph, 1, solvers), bundles).answer(
        evaluationRuns(graph, { batches: 1 })[0],
        { point, absoluteGap: 0, feasibilityOnly: false, withStates: true, guide: { consensus, relativeGap: 0 } },
      );
      expect(bound).toBe(-Infinity);
      // Small subtrees are solved whole where the dive fails, so a feasible root always gets a policy.
      const cost = fixedConstant(problem) + dot(firstStage(problem).cost, point) + value;
      expectNear(tree.sign * cost, await costWithStates(tree, problem, point, states));
      policies++;
    });
    solvers.dispose();
    expect(policies).toBeGreaterThan(10);
  });
});

/** The best objective of the test's own form, with the root's decision and the inner nodes' states held. */
async function costWithStates(tree, problem, point, states) {
  const form = formOfTree(tree);
  const values = [...point, ...states];
  for (const { stage, children, at } of form.nodes) {
    const { problem: own, outgoing } = graphOf(problem).stages[stage];
    const held = stage === 0 ? point.keys() : children.length > 0 ? outgoing : [];
    for (const j of held) {
      const value = values.shift();
      Object.assign(form.variables[at.get(Number(own.core.columnNames[j].slice(1)))], { lower: value, upper: value });
    }
  }
  expect(values).toEqual([]);
  return (await solveForm(form)).objective;
}

describe('hedging on a tree with integers', () => {
  it('dives for a policy, whose states are those that its objective is the cost of', async () => {
    const tree = lotSizing(3, 2, 1);
    // Columns that do nothing make the subtrees too large to be solved whole, and leave the MIPs quick.
    for (let k = 0; k < 520; k++) tree.columns.push({ stage: 2, lower: 0, upper: 1, cost: 1 });
    const problem = treeProblem(tree);
    const dive = vi.spyOn(Dive.prototype, 'complete');
    const options = { method: 'ph', bundles: 4, warmUp: 'always', presolve: 'never' };
    const setup = await prepare(problem, options);
    const state = new RunState(setup);
    const result = await drive({ state, transport: memoryTransport(setup, 2), options });
    const { point, states } = state.coordinator.ledger;
    expect(dive).toHaveBeenCalled();
    expectNear(result.objective, await costWithStates(tree, problem, point, states));
    expectValidBounds([result], (await truthOf(tree)).objective);
    expect(result.gap).toBeLessThan(0.1);
  });

  it.each([{ fixLag: 1 }, { watsonWoodruff: true, fixLag: 2 }])("fixes later nodes' integers with %j", async (rule) => {
    const tree = reservoir(3, 3);
    for (const j of [0, 4]) tree.columns[j].integer = true;
    const fixed = new Set();
    const observe = ({ hedging }) => hedging?.columns.forEach((column) => column.fixed && fixed.add(column.node));
    await expectValid(tree, { method: 'ph', gap: 1e-8, plugins: [{ name: 'watcher', observe }], ...rule }, false);
    expect(fixed.size).toBeGreaterThan(1);
  });

  it('is what auto takes where the extensive form is too large', async () => {
    const { settings } = await prepare(treeProblem(lotSizing(6, 6, 15)), {});
    expect(settings.method).toBe('ph');
    expect(settings.layout.groups).toBeLessThan(settings.layout.scenarios / 2);
  });
});

describe('hedging on a tree', () => {
  const problem = treeProblem(reservoir(3, 2));

  it("shows plug-ins each node's columns, and takes fixings by their names", async () => {
    const views = [];
    const plugin = {
      name: 'full',
      observe: ({ hedging }) => void views.push(hedging),
      fix: () => ({ 'C4@ROOT_1': 2 }),
    };
    await solveHere(problem, { method: 'ph', plugins: [plugin], maxIterations: 3 });
    const { columns, probabilities } = views[1];
    expect(columns.map(({ name }) => name)).toEqual(['C0', 'C1', 'C2', 'C3', 'C4@ROOT_0', 'C4@ROOT_1']);
    expect(columns[5]).toMatchObject({ node: 'ROOT_1', firstBundle: 2, probability: 0.5, fixed: true, values: [2, 2] });
    for (const { weights, firstBundle } of columns) expectNear(dot(weights, probabilities.slice(firstBundle)), 0);
  });

  it.each(['ph', 'dd'])('%s takes nodes of one depth whose models differ', async (method) => {
    const { stages, futures } = graphOf(problem);
    // In one node the water is only handed on, so that it has no column to share.
    const idle = { ...stages[1], outgoing: Int32Array.of(0) };
    const [fan] = futures[0];
    const graph = {
      stages: [...stages, idle],
      futures: futures.with(0, [
        { ...fan, to: 1 },
        { ...fan, stage: 3, from: 1 },
      ]),
    };
    const mixed = { ...problem, graph };
    expectOptimal(await solveHere(mixed, { method }), (await solveHere(mixed, { method: 'ef' })).objective);
  });

  it('keeps its multipliers in the log, for a restart', async () => {
    const log = join(scratchFolder(), 'run.log');
    await solve(problem, { method: 'ph', log, maxIterations: 3 });
    const recorded = (await readRecords(log)).findLast(({ multipliers }) => multipliers);
    expect(recorded.multipliers).toHaveLength(4 * 5);
    expectOptimal((await resumed(log)).result, (await truthOf(reservoir(3, 2))).objective);
  });
});
