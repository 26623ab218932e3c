import { expect, it } from 'vitest';
import { buildProblem, InputError, sumOf } from '../../src/index.js';
import { prepare } from '../../src/run/prepare.js';

/**
 * The first stage is one column. Each scenario adds 499 columns, a row and its 500 nonzeros, which makes 1,000.
 * So 7,999 scenarios are within 8 million, and 3,999 within half of that.
 */
const problem = buildProblem({
  firstStage: (stage) => stage.variable('x', { type: 'integer', upper: 9, cost: 1 }),
  recourse(stage, x, demand) {
    const ys = Array.from({ length: 499 }, (_, k) => stage.variable(`y${k}`, { cost: 2 }));
    stage.constraint('meet', sumOf([x, ...ys]).atLeast(demand));
  },
  scenarios: [{ data: 1 }, { data: 2 }],
});

it.each([
  [{ method: 'dd' }, 'bundles', 3],
  [{ method: 'ph' }, 'bundles', 5],
  [{ method: 'benders', lagrangianCuts: 'cross' }, 'cuts', 3],
])('%o refuses bundles that are too large for HiGHS, and names the fewest that fit', async (method, flag, fewest) => {
  const plan = (count) => prepare(problem, { ...method, sample: 15_999, [flag]: count });
  const error = await plan(fewest - 1).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(new RegExp(`2 GiB.*use --${flag} ${fewest} or more`));
  expect((await plan(fewest)).settings.layout.groups).toBe(fewest);
});

it('the rows of value at risk count towards the size of its extensive form', async () => {
  await prepare(problem, { method: 'ef', sample: 6000 });
  // Each scenario has another row, with 501 nonzeros, and there is the threshold.
  await expect(prepare(problem, { risk: 'var', sample: 6000 })).rejects.toThrow(/ 9,012,002 rows.*--risk cvar/);
});
