import { expect, it } from 'vitest';
import * as hedgerow from '../src/index.js';
import { launch } from './support/command.js';
import { expectOptimal, farmer, FARMER_OPTIMUM } from './support/run.js';

it('the library exports what was promised, and no more', () =>
  expect(Object.keys(hedgerow).sort().join(' ')).toBe(
    'InputError SolveError analyze buildProblem estimate evaluate inspect readModel readMsp readPaths readPolicy readScenarioFolder readScenarios ' +
      'readSmps readSof replay resume sampleScenarios simulate solve sumOf verify writeSmps writeSof',
  ));

it('the built library prints nothing, and lets its program end, whatever flags that has', async () => {
  const program = `import { analyze, readSmps } from 'hedgerow';
    const options = { method: 'benders', workers: 2, sample: 3, timeLimit: 1000 };
    console.log(JSON.stringify(await analyze(await readSmps('examples/farmer'), options)));`;
  const outcome = await launch(process.execPath, ['--input-type=module', '--eval', program]).done;
  expect([outcome.code, outcome.stderr, outcome.json().sampled]).toEqual([0, '', true]);
  expectOptimal(outcome.json(), FARMER_OPTIMUM);
});

it.each(['solve', 'estimate', 'analyze', 'evaluate', 'verify', 'inspect', 'writeSmps', 'writeSof'])(
  '%s refuses a path or a promise in place of a problem',
  async (name) => {
    for (const mistake of ['examples/farmer', farmer()]) {
      await expect(async () => hedgerow[name](mistake)).rejects.toThrow(/expected a problem, from "await readSmps/);
    }
  },
);

it.each([
  [() => hedgerow.readSmps('examples/farmer', { maximise: true }), /did you mean 'maximize'/],
  [() => hedgerow.replay('test/fixtures/format-1.log', { workers: 2 }), /unknown option 'workers'/],
  [() => hedgerow.readScenarios('examples/capacity-planning.csv', [], { decimals: ',' }), /did you mean 'decimal'/],
])('no function ignores an option that it does not know (%#)', (call, message) =>
  expect(call()).rejects.toThrow(message),
);
