import { describe } from 'vitest';
import { FAULTS, solveThroughFaults } from '../support/faults.js';
import { withNats as it } from '../support/nats.js';
import { capacities, farms, optimumOf } from '../support/problems.js';
import { expectOptimal, solveHere } from '../support/run.js';
import { lakes } from '../support/trees.js';

describe.each([
  ['benders', farms(200, 6), ['--stabilization', 'none', '--cuts', 'single']],
  ['dd', capacities(12), ['--branching', 'dantzig-wolfe', '--gap', '1e-6']],
  ['ph', farms(12, 2), []],
])('%s', (method, problem, flags) => {
  it(`reaches the optimum through ${FAULTS}`, async () => {
    expectOptimal(await solveThroughFaults(problem, ['--method', method, ...flags]), await optimumOf(problem), 1e-4);
  });
});

describe.each([
  ['benders', lakes(3, 3), ['--cuts', 'single', '--batches', '1', '--gap', '1e-8']],
  ['ph', lakes(3, 2, 2), ['--gap', '5e-5']],
  ['sddp', lakes(4, 3), ['--gap', '1e-8']],
])('%s on a tree', (method, problem, flags) => {
  it(`reaches the optimum through ${FAULTS}`, async () => {
    const { objective } = await solveHere(problem, { method: 'ef' });
    expectOptimal(await solveThroughFaults(problem, ['--method', method, ...flags]), objective, 1e-4);
  });
});
