import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import loadHighs from 'highs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { extensiveForm } from '../../src/model/extensive-form.js';
import { describeFailure } from '../../src/run/failure.js';
import { highsBackend } from '../../src/solver/backends/highs-session.js';
import { GuardedLp } from '../../src/solver/guards/guarded-lp.js';
import { GuardedMip } from '../../src/solver/guards/guarded-mip.js';
import { resultOfLp } from '../../src/solver/solver.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { modelOf } from '../support/linear-models.js';
import { expectNear, farmer, FARMER_OPTIMUM } from '../support/run.js';

const highs = await loadHighs();
const { model } = extensiveForm(await farmer());

/** The real HiGHS, except that it reports a solve error unless `works` likes its options. */
const fussy = (works) => ({
  createModel() {
    const native = highs.createModel();
    const run = native.run.bind(native);
    return Object.assign(native, { run: (...args) => (works(native.options) ? run(...args) : { modelStatus: 4 }) });
  },
});

describe.each([
  [
    'a subproblem',
    (runtime) => {
      const lp = new GuardedLp(highsBackend(runtime), model);
      return resultOfLp(lp, lp.solve());
    },
  ],
  ['a model that is solved once', (runtime) => new GuardedMip(highsBackend(runtime), model).solve({ relativeGap: 0 })],
])('%s that HiGHS fails on', (_, solveOn) => {
  it('is tried with other settings', () =>
    expectNear(solveOn(fussy((options) => options.get('solver') === 'ipm')).objective, FARMER_OPTIMUM));

  it('is saved as MPS, with advice, if none helps', async () => {
    const message = await Promise.resolve(fussy(() => false))
      .then(solveOn)
      .catch(describeFailure);
    const [, file] = message.match(/HiGHS failed .* saved as (.+\.mps)\. .*rescale the model/);
    onTestFinished(() => rmSync(dirname(file), { recursive: true }));
    highs.withModel({ format: 'mps', data: readFileSync(file, 'utf8') }, (saved) => {
      saved.options.set('output_flag', false);
      saved.run();
      expectNear(saved.getObjectiveValue(), FARMER_OPTIMUM);
    });
  });
});

it.each([
  [Infinity, 'unbounded', NaN],
  [1e8, 'optimal', 0],
])('HiGHS does not take a tiny cost for zero on a column that goes to %d', async (upper, status, objective) => {
  const highs = await loadSolvers({ kernel: false });
  const vector = (...numbers) => Float64Array.from(numbers);
  const ones = Array(6).fill(1);
  const box = { lower: vector(0, ...ones.map(() => 0)), upper: vector(upper, ...ones.map(() => 9)) };
  const row = { coefficients: vector(1, -1), lower: -5, upper: Infinity };
  const lp = highs.lp(
    modelOf(vector(-1e-8, ...ones), box, [row, { coefficients: vector(0, 1, 1), lower: 1, upper: 5 }]),
  );
  expect(lp.solve()).toBe(status);
  if (status === 'optimal') expect(lp.objective).toBeCloseTo(objective, 9);
  highs.dispose();
});
