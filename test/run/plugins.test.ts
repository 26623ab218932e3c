import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { replay, solve, SolveError } from '../../src/index.js';
import { hedgerow } from '../support/command.js';
import { capacities, farms } from '../support/problems.js';
import { expectOptimal, farmer, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

describe.each(['benders', 'dd', 'ph'])('with %s', (method) => {
  it('a stopping rule ends the run as converged, and the replay needs no plug-in', async () => {
    const log = join(scratchFolder(), 'run.log');
    const result = await solve(farms(9, 2), {
      method,
      log,
      plugins: [{ name: 'two', stop: ({ iteration }) => iteration === 2 && 'enough' }],
    });
    expect(result).toMatchObject({ status: 'converged', iterations: 2 });
    expect(result.message).toMatch(
      method === 'ph' ? /open: two ended the run: enough;/ : /^two ended the run: enough$/,
    );
    expect(await replay(log)).toEqual(result);
  });

  it("a heuristic's decision is evaluated, and an observer sees it", async () => {
    const seen = [];
    const oracle = {
      name: 'oracle',
      propose: () => ({ WHEAT: 170, CORN: 80, BEETS: 250 }),
      observe: (view) => void seen.push(view),
    };
    const running = solve(await farmer(), { method, plugins: [oracle] });
    const finders = [];
    running.progress.subscribe(({ improvedBy }) => finders.push(improvedBy));
    expectOptimal(await running, FARMER_OPTIMUM);
    expect(finders).toContain('oracle');
    expect(() => (seen.at(-1).firstStage.WHEAT = 0)).toThrow(TypeError);
  });

  it('one that throws ends the run with its name and the best result so far', async () => {
    const observe = ({ objective }) => objective === null || JSON.parse('{');
    const error = await solve(farms(9, 2), { method, plugins: [{ name: 'clumsy', observe }] }).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(SolveError);
    expect([error.message, typeof error.result.objective]).toEqual([
      expect.stringMatching(/^plug-in 'clumsy' failed: .*JSON/),
      'number',
    ]);
  });
});

it('the extensive form hears stopping rules and heuristics too', async () => {
  const nothing = {
    name: 'buy nothing',
    propose: ({ iteration, objective }) => (iteration === 0 && objective === null ? zeros : undefined),
    stop: ({ objective }) => objective !== null,
  };
  const problem = capacities(300);
  const zeros = Object.fromEntries(problem.core.columnNames.slice(0, problem.firstColumns).map((name) => [name, 0]));
  expect(await solve(problem, { method: 'ef', plugins: [nothing] })).toMatchObject({
    status: 'converged',
    objective: expect.any(Number),
  });
});

it('a penalty rule has its way, is logged, and is refused by other methods', async () => {
  const log = join(scratchFolder(), 'run.log');
  const used = new Set();
  const constant = {
    name: 'constant',
    penalty: ({ columns }) => columns.map(({ penalty }) => (used.add(penalty), 2.5)),
  };
  const result = await solve(await farmer(), { log, maxIterations: 6, plugins: [constant] });
  expect([result.method, [...used]]).toEqual(['ph', [0, 2.5]]);
  expect(await replay(log)).toEqual(result);
  await expect(solve(await farmer(), { method: 'dd', plugins: [constant] })).rejects.toThrow(/only with --method ph/);
  await expect(solve(await farmer(), { plugins: [{ name: 'short', penalty: () => [1] }] })).rejects.toThrow(
    /'short' failed: .* 3 positive penalties/,
  );
});

it.each([
  ['good-enough', 'benders', 'converged', /good enough ended the run/],
  ['round-numbers', 'ph', 'optimal', /round numbers/],
  ['rising-penalty', 'ph', 'optimal', /iteration 10: the scenarios differ/],
])('the example %s runs from the command line', async (name, method, status, sign) => {
  const outcome = await hedgerow(
    'solve',
    'examples/farmer',
    '--method',
    method,
    '--plugin',
    `examples/plugins/${name}.js`,
    '--json',
  );
  expect([outcome.code, outcome.json().status, outcome.stdout + outcome.stderr]).toEqual([
    0,
    status,
    expect.stringMatching(sign),
  ]);
});
