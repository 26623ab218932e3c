import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { readSof } from '../../src/index.js';
import { parseSof } from '../../src/io/sof/read.js';
import { sofLines } from '../../src/io/sof/write.js';
import { awkwardData, toProblem, truth } from '../support/awkward.js';
import { hedgerow } from '../support/command.js';
import { sofInstance, withInstances } from '../support/instances.js';
import { expectOptimal, farmer, FARMER_OPTIMUM, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { awkwardGraph, fileOf, formOfGraph, read } from '../support/sof.js';
import { awkwardTree, reservoir, solveForm, treeProblem, truthOf } from '../support/trees.js';

const textOf = (problem) => [...sofLines(problem)].join('\n');

function refusalOf(problem) {
  try {
    textOf(problem);
  } catch (error) {
    return error.message;
  }
}

const SOURCES = {
  'two stages': async (dice, seed) => {
    const data = awkwardData(seed, { first: dice.pick(['continuous', 'mixed']), integerRecourse: dice.chance(0.3) });
    return [toProblem(data), await truth(data)];
  },
  trees: async (dice) => {
    const tree = awkwardTree(dice, { integers: dice.pick(['none', 'first']), stages: 3 });
    return [treeProblem(tree), await truthOf(tree)];
  },
  graphs: async (dice) => {
    const graph = awkwardGraph(dice);
    return [read(fileOf(graph)).problem, await solveForm(formOfGraph(graph))];
  },
};

it.each(Object.keys(SOURCES))('%s keep their optimum through StochOptFormat', (kind) =>
  forEachSeed(12, async (dice, seed) => {
    const [problem, { status, objective }] = await SOURCES[kind](dice, seed);
    if (problem.distribution.entries.some(({ kind }) => kind === 'range') && refusalOf(problem))
      return expect(refusalOf(problem)).toContain('is at times infinite');
    const result = await solveHere(parseSof(textOf(problem), 'p.sof.json').problem, { method: 'ef', gap: 1e-7 });
    expect(result.status).toBe(status);
    if (status === 'optimal') expectOptimal(result, objective);
  }),
);

withInstances('the file is valid by the schema of the format', async () => {
  // The schema of the subproblems lies elsewhere. The reader checks those.
  const published = JSON.parse(readFileSync(sofInstance('sof-1.schema.json'), 'utf8'), (key, value) =>
    value?.$ref?.startsWith('http') ? { type: 'object' } : value,
  );
  const schema = z.fromJSONSchema(published);
  for (const problem of [await farmer(), treeProblem(reservoir(3, 2))]) {
    const file = JSON.parse(textOf(problem));
    expect(schema.safeParse(file).error).toBeUndefined();
    expect(schema.safeParse({ ...file, root: {} }).success).toBe(false);
  }
});

it('the command takes the format, and gzip, from the name of the output', async () => {
  const file = join(scratchFolder(), 'farmer.sof.json.gz');
  expect((await hedgerow('export', 'examples/farmer', '--output', file)).code).toBe(0);
  expect([...readFileSync(file).subarray(0, 2)]).toEqual([0x1f, 0x8b]);
  expectOptimal(await solveHere(await readSof(file)), FARMER_OPTIMUM);
});
