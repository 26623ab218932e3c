import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readMsp } from '../../src/index.js';
import { parseMsp } from '../../src/io/msp/read.js';
import { dice } from '../support/awkward.js';
import { hedgerow } from '../support/command.js';
import { sofInstance, withInstances } from '../support/instances.js';
import { awkwardMsp, formOfMsp } from '../support/msp.js';
import { expectOptimal, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { solveForm } from '../support/trees.js';

const read = ({ problem, lattice }) =>
  parseMsp({ file: 'p.json', text: JSON.stringify(problem) }, { file: 'l.json', text: JSON.stringify(lattice) })
    .problem;

it('awkward problems have the optimum of an extensive form built here', () =>
  forEachSeed(25, async (dice) => {
    const files = awkwardMsp(dice);
    expectOptimal(
      await solveHere(read(files), { method: 'ef', gap: 1e-7 }),
      (await solveForm(formOfMsp(files))).objective,
    );
  }));

it.each([
  [({ problem }) => (problem.constraints[0].lhs[0].name = 'ovr'), /^p\.json: .*lhs\[0\].*did you mean 'over'/],
  [({ problem }) => problem.variables.push(problem.variables[0]), /^p\.json: .*'a' is declared twice in stage 0/],
  [({ problem }) => (problem.variables[0].obj = [{ SUB: 1 }]), /^p\.json: .*obj\[0\]: expected one step/],
  [({ problem }) => (problem.variables[0].obj = ['inf']), /^p\.json: .*only a bound may be/],
  [({ problem }) => delete problem.maximize, /^p\.json: .*maximize/],
  [({ problem }) => (problem.constraints[1].rhs = ['rain']), /^l\.json: .*unknown value 'rain'/],
  [({ lattice }) => (lattice.n00.successors = { n10: 0.5 }), /^l\.json: .*'n00' sum to 0\.5/],
  [({ lattice }) => (lattice.n00.successors = { n00: 1 }), /^l\.json: .*must be in stage 1/],
  [({ lattice }) => (lattice.n00.successors = {}), /^l\.json: .*has no successor/],
])('a fault is refused with its place (%#)', (change, message) => {
  const files = awkwardMsp(dice(1));
  change(files);
  expect(() => read(files)).toThrow(message);
});

it('the command finds the lattice beside the problem, also gzipped', async () => {
  const [files, stem] = [awkwardMsp(dice(2)), join(scratchFolder(), 'm')];
  writeFileSync(`${stem}.problem.json`, JSON.stringify(files.problem));
  writeFileSync(`${stem}.lattice.json.gz`, gzipSync(JSON.stringify(files.lattice)));
  const solved = await hedgerow('solve', `${stem}.problem.json`, '--method', 'ef', '--json');
  expectOptimal(solved.json(), (await solveForm(formOfMsp(files))).objective, 1e-4);
});

withInstances('the public problem has its known optimum', async () =>
  expectOptimal(await solveHere(await readMsp(sofInstance('../msp/electric.problem.json'))), 381.8533),
);
