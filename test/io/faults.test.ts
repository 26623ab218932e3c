import { describe } from 'vitest';
import { FAULTS, solveThroughFaults } from '../support/faults.js';
import { withNats as it } from '../support/nats.js';
import { capacities, farms, optimumOf } from '../support/problems.js';
import { expectOptimal } from '../support/run.js';

describe.each([
  ['benders', farms(200, 6), ['--stabilization', 'none', '--cuts', 'single']],
  ['dd', capacities(12), ['--branching', 'dantzig-wolfe', '--gap', '1e-6']],
  ['ph', farms(12, 2), []],
])('%s', (method, problem, flags) => {
  it(`reaches the optimum through ${FAULTS}`, async () => {
    expectOptimal(await solveThroughFaults(problem, ['--method', method, ...flags]), await optimumOf(problem), 1e-4);
  });
});
