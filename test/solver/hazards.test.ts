import loadHighs from 'highs';
import { describe, expect, it } from 'vitest';
import { extensiveForm } from '../../src/model/extensive-form.js';
import { highsBackend } from '../../src/solver/backends/highs-session.js';
import { dualBound } from '../../src/solver/duality.js';
import { GuardedMip } from '../../src/solver/guards/guarded-mip.js';
import { optimumWhenRescaled } from '../../src/solver/guards/rescaled.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { modelOf } from '../support/linear-models.js';
import { expectNear } from '../support/run.js';
import { depots, DEPOTS_OPTIMUM } from '../support/small-models.js';

const highs = await loadHighs();
const formOf = (writing) => extensiveForm(depots(writing)).model;

/** The real HiGHS, except that it never opens the second depot if `errs` says so of its options. */
const erring = (errs) => ({
  createModel() {
    const native = highs.createModel();
    const run = native.run.bind(native);
    const spoilt = (...args) => (native.changeColBounds(1, 0, errs(native.options) ? 0 : 1), run(...args));
    return Object.assign(native, { run: spoilt });
  },
});
const solved = (runtime, model) => new GuardedMip(highsBackend(runtime), model).solve({ relativeGap: 0 });

describe('a MIP', () => {
  const atLooseTolerance = erring((options) => options.get('mip_feasibility_tolerance') > 1e-8);
  const withPresolve = erring((options) => options.get('presolve') !== 'off');

  it('with ordinary ranges is solved once, as HiGHS likes', () =>
    expect([atLooseTolerance, withPresolve].map((runtime) => solved(runtime, formOf()).objective)).toEqual([150, 150]));

  it('with wide ranges is solved at the strictest tolerance', () =>
    expectNear(solved(atLooseTolerance, formOf({ bigM: 1e5 })).bound, DEPOTS_OPTIMUM));

  it.each([{ bigM: 1e8 }, { penalty: 1e10 }])('with %o gets a second opinion', (writing) => {
    const { objective, bound } = solved(withPresolve, formOf(writing));
    expectNear(objective, DEPOTS_OPTIMUM);
    expectNear(bound, DEPOTS_OPTIMUM);
  });

  it.each([1e6, 1e7, 1e9, 1e11])('with an M of %d that nothing has tightened is still solved', async (bigM) => {
    for (const careful of [false, true]) {
      const solvers = await loadSolvers({ careful });
      expectNear(solvers.solveOnce(formOf({ bigM, penalty: 1e9 }), { relativeGap: 0 }).objective, DEPOTS_OPTIMUM);
      solvers.dispose();
    }
  });
});

it('an LP with a cut as steep as a penalty is solved and proven in balanced units', () => {
  // Minimise x + theta above the cuts theta >= 1e13 (30 - x) and theta >= 50 - 2 x, and theta >= 0.
  const vector = (...numbers) => Float64Array.from(numbers);
  const cuts = [1e13, 2].map((slope, k) => ({ coefficients: vector(slope, 1), lower: [3e14, 50][k], upper: Infinity }));
  const model = modelOf(vector(1, 1), { lower: vector(0, 0), upper: vector(100, Infinity) }, cuts);
  const { objective, primal, duals } = optimumWhenRescaled(highsBackend(highs), model);
  for (const figure of [objective, primal[0], dualBound(model, duals, model.cost)]) expectNear(figure, 30);
});
