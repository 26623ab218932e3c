import { expect, it } from 'vitest';
import { transform } from '../../src/algorithms/transforms/transform.js';
import { toProblem, truth } from '../support/awkward.js';
import { expectNear, expectOptimal, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { formOfTree, solveForm, treeProblem, truthOf, withNestedRisk } from '../support/trees.js';
import { wordyTree } from '../support/wordy-trees.js';
import { wordyData } from '../support/wordy.js';

const KINDS = [
  ['linear', {}, ['ef', 'benders']],
  ['mixed', { first: 'mixed' }, ['ef', 'auto']],
  ['integer', { first: 'binary', integerRecourse: true }, ['ef', 'auto']],
];

it.each(KINDS)('a wordy %s problem keeps its optimum, and its decision is worth it', async (kind, options, methods) => {
  const seen = { presolved: 0, moved: 0 };
  await forEachSeed(100, async (_, seed) => {
    const data = wordyData(seed, options);
    const problem = toProblem(data);
    const { reduction } = transform(problem, { presolve: 'always' }).origin ?? {};
    if (!reduction) return;
    const expected = truth(data);
    const result = await solveHere(problem, { method: methods[seed % 2], presolve: 'always' });
    expect(result.status, result.message).toBe(expected.status);
    if (expected.status !== 'optimal') return;
    expectOptimal(result, expected.objective, 1.1e-4);
    expectNear(truth(data, result.firstStage).objective, result.objective, 2e-4);
    expect(result.check).toMatchObject({ passed: true, sampled: false });
    // The check's proof is the optimality conditions of the user's own rows, at the restored duals.
    if (kind === 'linear') expect(result.check.bound).toBe('proven');
    seen.presolved++;
    seen.moved += reduction.columns.subarray(0, reduction.firstColumns).some((j) => j >= data.n1);
  });
  expect(seen.presolved).toBeGreaterThan(20);
  expect(seen.moved > 3).toBe(kind !== 'linear');
});

it.each([
  { risk: 'cvar', alpha: 0.6, riskWeight: 0.5 },
  { risk: 'var', alpha: 0.6 },
])('presolve keeps the optimum of %j', (risk) =>
  forEachSeed(40, async (_, seed) => {
    const problem = toProblem(wordyData(seed, seed % 2 ? { first: 'mixed' } : {}));
    const plain = await solveHere(problem, { ...risk, presolve: 'never' }).catch(() => undefined);
    if (plain?.status === 'optimal')
      expectOptimal(await solveHere(problem, { ...risk, presolve: 'always' }), plain.objective, 2e-4);
  }),
);

it.each([
  ['none', ['ef', 'benders', 'sddp']],
  ['any', ['ef']],
])('a wordy tree keeps its optimum (integers: %s)', async (integers, methods) => {
  let presolved = 0;
  await forEachSeed(30 * methods.length, async (dice, seed) => {
    const tree = wordyTree(dice, { integers, stages: dice.int(3, 4), markov: seed % 4 === 0 });
    const problem = treeProblem(tree);
    if (!transform(problem, { presolve: 'auto' }).origin?.stageReductions) return;
    const [expected, method] = [await truthOf(tree), methods[seed % methods.length]];
    if (method === 'sddp' && expected.status !== 'optimal') return;
    const result = await solveHere(problem, { method });
    expect(result.status, result.message).toBe(expected.status);
    if (expected.status !== 'optimal') return;
    expectOptimal(result, expected.objective, 1.1e-4);
    expect(result.check).toMatchObject({ passed: true, sampled: false });
    if (integers === 'none') expect(result.check.bound).toBe('proven');
    presolved++;
  });
  expect(presolved).toBeGreaterThan(5 * methods.length);
});

it('presolve keeps the optimum of a nested risk', () =>
  forEachSeed(15, async (dice) => {
    const risk = { alpha: 0.6, riskWeight: 0.5 };
    const tree = wordyTree(dice, { independent: true, stages: 3, complete: true });
    const expected = await solveForm(withNestedRisk(formOfTree(tree), risk));
    if (expected.status !== 'optimal') return;
    expectNear((await solveHere(treeProblem(tree), { risk: 'cvar', ...risk })).bound, expected.objective, 1e-4);
  }));
