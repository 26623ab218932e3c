import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { expansion } from '../../examples/planning/expansion.js';
import { TRUST_REGION } from '../../src/algorithms/cuts/stabilizers/trust-region.js';
import { Relaxation } from '../../src/algorithms/methods/benders/relaxation.js';
import { solveExpectedValue } from '../../src/algorithms/methods/extensive/whole-models.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { optimumOf } from '../support/problems.js';
import { expectOptimal, solveHere } from '../support/run.js';

const solvers = await loadSolvers();
afterAll(() => solvers.dispose());

it('the expected-value problem is left out where it would cost more than a few passes', () => {
  const guesses = { guessOptimum: (model) => new Float64Array(model.cost.length) };
  const startOf = (sizes) => solveExpectedValue(expansion({ zones: 2, ...sizes }), guesses).point;
  expect(startOf({ hours: 24, scenarios: 2 })).toBeDefined();
  expect(startOf({ hours: 240, scenarios: 2 })).toBeUndefined();
});

it('with one long scenario, the expected-value solution is the optimum', async () => {
  const problem = expansion({ zones: 2, hours: 60, scenarios: 1 });
  const { point } = solveExpectedValue(problem, { guessOptimum: (model) => solvers.guessOptimum(model, 60) });
  const start = Object.fromEntries(Array.from(point, (value, j) => [problem.core.columnNames[j], value]));
  const { objective } = await solveHere(problem, { method: 'benders', start, maxIterations: 1 });
  expect(objective / (await optimumOf(problem))).toBeCloseTo(1, 6);
});

it('Benders proves the optimum of a recourse that is long enough for sparse factors', async () => {
  const problem = expansion({ zones: 2, hours: 260, scenarios: 1 });
  expectOptimal(await solveHere(problem, { method: 'benders' }), await optimumOf(problem));
});

it('a box reaches a far optimum in few steps while the model is exact', () => {
  let radius = TRUST_REGION.firstSize(Float64Array.of(0));
  let steps = 0;
  for (let x = 0; x < 1e4; steps++) {
    x += radius;
    radius = TRUST_REGION.nextSize(radius, { ratio: 1, distance: radius });
  }
  expect(steps).toBeLessThan(9);
});

it('after a sample, a master that is still unbounded gets passes at points before any along its ray', async () => {
  const probe = vi.spyOn(Relaxation.prototype, 'probeRay');
  onTestFinished(() => probe.mockRestore());
  const result = await solveHere(expansion({ zones: 2, hours: 8, scenarios: 730 }), { method: 'benders', gap: 1e-3 });
  expect(result.status).toBe('optimal');
  expect(probe).not.toHaveBeenCalled();
});
