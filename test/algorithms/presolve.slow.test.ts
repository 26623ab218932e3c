import { expect, it } from 'vitest';
import { transform } from '../../src/algorithms/transforms/transform.js';
import { toProblem, truth } from '../support/awkward.js';
import { expectNear, expectOptimal, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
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
