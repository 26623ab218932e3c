import { expect, it, vi } from 'vitest';
import { facility } from '../../examples/planning/facility.js';
import { GuardedMip } from '../../src/solver/guards/guarded-mip.js';
import { SolverError } from '../../src/solver/solver.js';
import { optimumOf } from '../support/problems.js';
import { expectOptimal, solveHere } from '../support/run.js';

it("the tree goes on to the optimum although HiGHS fails on every one of the master's MIPs", async () => {
  const problem = facility({ scenarios: 4, sites: 8, customers: 15 });
  const optimum = await optimumOf(problem);
  const { solve } = GuardedMip.prototype;
  let failures = 0;
  vi.spyOn(GuardedMip.prototype, 'solve').mockImplementation(function (options) {
    if (options.seconds === undefined) return solve.call(this, options);
    failures++;
    throw new SolverError('HiGHS failed', this.model);
  });
  expectOptimal(await solveHere(problem, { method: 'benders', vnds: 'always' }), optimum, 1e-4);
  expect(failures).toBeGreaterThan(0);
});
