import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NodeSolvers } from '../../src/algorithms/methods/nested/node-solvers.js';
import { INNER_TASK } from '../../src/algorithms/methods/nested/sddp/inner-task.js';
import { PASS_TASK } from '../../src/algorithms/methods/nested/sddp/pass-task.js';
import { graphOf } from '../../src/model/graph/build-graph.js';
import { ROOT } from '../../src/model/graph/graph.js';
import { solve } from '../../src/run/solve.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { dice } from '../support/awkward.js';
import { replayed, resumed } from '../support/logs.js';
import {
  expectNear,
  expectOptimal,
  expectValidBounds,
  farmer,
  FARMER_OPTIMUM,
  parse,
  scratchFolder,
  solveHere,
} from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import {
  awkwardTree,
  formOfTree,
  reservoir,
  solveForm,
  treeProblem,
  treeText,
  truthOf,
  withNestedRisk,
} from '../support/trees.js';

function optionsFrom({ chance, int, pick }) {
  const risk = chance(0.4)
    ? { risk: 'cvar', alpha: pick([0.3, 0.6, 0.9]), riskWeight: pick([0.3, 1]) }
    : { cuts: int(1, 3) };
  return { method: 'sddp', paths: 20, seed: int(0, 99), ...risk, ...(chance(0.3) && { async: true }) };
}

const truthUnder = (tree, options) =>
  solveForm(options.risk ? withNestedRisk(formOfTree(tree), options) : formOfTree(tree));

/** Sampled passes alone, on one host. Returns the root's bound after each, as minimised, and the host's solvers. */
async function samplePasses(problem, options, count, family = undefined) {
  const risk = options.risk && { measure: options.risk, level: options.alpha, weight: options.riskWeight };
  const nodes = new NodeSolvers(graphOf(problem), { thetas: options.cuts ?? 1, risk }, await loadSolvers());
  const serve = PASS_TASK.serve({ nodes: () => nodes, now: () => 0 });
  const bounds = [];
  for (let pass = 0; pass < count; pass++) {
    serve({ seed: 1, stream: 0, paths: Int32Array.of(pass), costless: false, selective: true, family });
    const root = nodes.lpFor(ROOT);
    if (root.solve(ROOT, new Float64Array(0), { receding: false, costless: false, leniency: 1 }) === 'optimal')
      bounds.push(root.value);
  }
  return { bounds, nodes };
}

describe('SDDP on awkward trees, against an extensive form built here', () => {
  it('has a valid bound at every iteration, and ends with the truth', async () => {
    const statuses = new Set();
    await forEachSeed(70, async (dice, seed) => {
      const tree = awkwardTree(dice, { markov: seed % 3 === 0 });
      const options = optionsFrom(dice);
      const truth = await truthUnder(tree, options);
      const reports = [];
      const problem = treeProblem(tree);
      const result = await solveHere(problem, options, reports);
      statuses.add(truth.status);
      expect(result.status, `${JSON.stringify(options)}: ${result.message}`).toBe(truth.status);
      if (truth.status !== 'optimal') return;
      expectOptimal(result, truth.objective);
      expectValidBounds(reports, truth.objective, problem.sense);
    });
    expect(statuses.size).toBe(3);
  });

  it('reaches the optimum by sampled passes alone', async () => {
    let checked = 0;
    await forEachSeed(50, async (dice, seed) => {
      const tree = awkwardTree(dice, { markov: seed % 2 === 0, independent: true });
      const options = optionsFrom(dice);
      const truth = await truthUnder(tree, options);
      // No path is drawn through a node of probability zero, whose constraints still count.
      if (truth.status !== 'optimal' || formOfTree(tree).nodes.some(({ weight }) => weight === 0)) return;
      const { bounds, nodes } = await samplePasses(treeProblem(tree), options, 400);
      nodes.solvers.dispose();
      expect(Math.max(...bounds)).toBeLessThan(tree.sign * truth.objective + 1e-6 * (1 + Math.abs(truth.objective)));
      expectNear(tree.sign * bounds.at(-1), truth.objective);
      checked++;
    });
    expect(checked).toBeGreaterThan(15);
  });

  it('bounds from within are valid, and close on few states', async () => {
    let closed = 0;
    await forEachSeed(30, async (dice) => {
      const tree = awkwardTree(dice, { independent: true, stages: 3 });
      const options = optionsFrom(dice);
      const truth = await truthUnder(tree, options);
      if (truth.status !== 'optimal') return;
      const { nodes } = await samplePasses(treeProblem(tree), options, 60);
      const { bound } = INNER_TASK.serve({ nodes: () => nodes })({ seed: 1, paths: 50 });
      nodes.solvers.dispose();
      const excess = (bound - tree.sign * truth.objective) / (1 + Math.abs(truth.objective));
      expect(excess).toBeGreaterThan(-1e-6);
      if (excess < 1e-6) closed++;
    });
    expect(closed).toBeGreaterThan(10);
  });

  it('with integers keeps its bounds valid, and says that a gap may remain', async () => {
    const messages = new Set();
    await forEachSeed(8, async (dice) => {
      const tree = awkwardTree(dice, { integers: 'any', stages: 3, complete: true });
      const truth = await truthOf(tree);
      if (truth.status !== 'optimal') return;
      const reports = [];
      const problem = treeProblem(tree);
      const result = await solveHere(problem, { method: 'sddp', paths: 10 }, reports);
      expectValidBounds([...reports, result], truth.objective, problem.sense);
      if (result.status === 'optimal') expectOptimal(result, truth.objective, 1e-4);
      else expect(result).toMatchObject({ status: 'converged', message: expect.stringContaining('a gap may remain') });
      messages.add(result.status);
    });
    expect([...messages].sort()).toEqual(['converged', 'optimal']);
  });

  it('closes the gap where the states are binary, which the cuts of the relaxation do not', async () => {
    let tighter = 0;
    await forEachSeed(9, async (dice) => {
      const tree = awkwardTree(dice, { integers: 'binary', stages: 3 });
      const truth = await truthOf(tree);
      const result = await solveHere(treeProblem(tree), { method: 'sddp', paths: 10 });
      expect(result.status, result.message).toBe(truth.status);
      if (truth.status !== 'optimal') return;
      expectOptimal(result, truth.objective, 1e-4);
      if (
        (await solveHere(treeProblem(tree), { method: 'sddp', paths: 10, lagrangianCuts: 'none' })).status !== 'optimal'
      )
        tighter++;
    });
    expect(tighter).toBeGreaterThan(0);
  });

  it('ends by itself where only rounding still moves the bound', async () => {
    const tree = awkwardTree(dice(5035), { integers: 'binary', stages: 3 });
    const options = { method: 'sddp', paths: 10, lagrangianCuts: 'none', maxIterations: 600 };
    const result = await solveHere(treeProblem(tree), options);
    expect(result.status, result.message).toBe('converged');
    expectValidBounds([result], (await truthOf(tree)).objective, result.sense);
  });
});

describe('SDDP on a tree too large for all its paths', () => {
  const vast = () => treeProblem(reservoir(14, 8));

  it('is chosen, ends by itself, and has no objective but an interval around its bound', async () => {
    const result = await solveHere(vast(), { paths: 300 });
    expect(result).toMatchObject({
      method: 'sddp',
      status: 'converged',
      objective: null,
      gap: null,
      scenarios: 8 ** 13,
    });
    expect(Object.keys(result.firstStage)).toEqual(['C0', 'C1', 'C2', 'C3']);
    expect(result.interval[0]).toBeLessThan(1.01 * result.bound);
    expect(result.interval[1]).toBeGreaterThan(0.97 * result.bound);
  });

  it('is optimal once a bound from within meets the one from without', async () => {
    const result = await solveHere(vast(), { innerBound: true, gap: 5e-3, paths: 50 });
    expect(result).toMatchObject({ status: 'optimal', innerBound: result.objective });
    expect(result.gap).toBeLessThanOrEqual(5e-3);
  });

  it('simulates its policy before it stops at a limit on iterations, and then resumes', async () => {
    const log = join(scratchFolder(), 'run.log');
    const stopped = await solve(vast(), { maxIterations: 3, paths: 200, workers: 1, log });
    expect(stopped).toMatchObject({ status: 'limit', mean: expect.any(Number) });
    expect(await replayed(log)).toEqual({ result: stopped, notices: [] });
    const { result, notices } = await resumed(log, { workers: 2 });
    expect([result.status, notices]).toEqual(['converged', []]);
    expect(result.bound).toBeGreaterThan(stopped.bound);
    expect(await replayed(log)).toEqual({ result, notices: [] });
  });

  it('samples a continuous distribution stage by stage', async () => {
    const [core, time] = treeText(reservoir(4, 2));
    const problem = parse(
      core,
      time,
      `STOCH\nINDEP UNIFORM\n${[1, 2, 3].map((t) => ` RHS R${2 * t} 0.5 T${t} 10.5`).join('\n')}\nENDATA`,
    );
    await expect(solveHere(problem)).rejects.toThrow('--sample N');
    const tree = reservoir(4, 5);
    for (const outcomes of tree.shared) outcomes.forEach(({ values }, k) => (values[0].value = 1.5 + 2 * k));
    const result = await solveHere(problem, { method: 'sddp', sample: 20 });
    expect(result).toMatchObject({ scenarios: 8000, sampled: true });
    expectNear(result.bound, (await truthOf(tree)).objective, 0.02);
  });

  it.each([
    [{ risk: 'cvar', cuts: 'multi' }, 'needs --cuts single'],
    [{ risk: 'cvar', method: 'benders' }, 'the risk is nested, which works only with --method sddp'],
    [{ method: 'sddp', plugins: [{ name: 'guess', propose() {} }] }, "plug-in 'guess' proposes decisions"],
    [{ lagrangianCuts: 'cross' }, '--lagrangian-cuts gains nothing'],
  ])('refuses %o', async (options, message) => {
    await expect(solveHere(vast(), options)).rejects.toThrow(message);
  });
});

describe('under CVaR alone', () => {
  it('an unbounded branch makes the problem unbounded only if it is in the tail', async () => {
    const tree = reservoir(3, 4);
    // In the last of four outcomes, dear power pays.
    tree.shared[2][3].values.push({ column: 11, value: -1 });
    for (const outcome of tree.shared[2].slice(0, 3)) outcome.values.push({ column: 11, value: 13 });
    const options = { risk: 'cvar', alpha: 0.5, riskWeight: 1, paths: 10 };
    expectOptimal(await solveHere(treeProblem(tree), options), (await truthUnder(tree, options)).objective);
    expect((await solveHere(treeProblem(tree), { ...options, alpha: 0.1 })).status).toBe('unbounded');
  });
});

describe('SDDP on two stages', () => {
  it('has the optimum of the other methods, also under CVaR', async () => {
    const problem = await farmer();
    expectOptimal(await solveHere(problem, { method: 'sddp' }), FARMER_OPTIMUM);
    const risk = { risk: 'cvar', alpha: 0.5, riskWeight: 0.6 };
    expectOptimal(
      await solveHere(problem, { method: 'sddp', ...risk }),
      (await solveHere(problem, { method: 'ef', ...risk })).objective,
    );
  });
});
