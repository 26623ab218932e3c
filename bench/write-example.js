/**
 * usage: node write-example.js NAME SEED STEM [SIZES]. Writes a model of examples/planning as SMPS. SIZES is JSON, in
 * which `wordy` asks for the form that a modelling tool would give it, and `flat`, as "shared" or "copies", for STEM.lp.
 */
import { writeFileSync } from 'node:fs';
import { mersenne } from 'pure-rand/generator/mersenne';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { writeSmps } from 'hedgerow';
import { flatForm, scrambledLines } from './flat-form.js';
import { wordy } from './wordy.js';

const [name, seed, stem, sizes = '{}'] = process.argv.slice(2);
const [build] = Object.values(await import(`../examples/planning/${name}.js`));
const { wordy: isWordy, flat, ...own } = JSON.parse(sizes);
const problem = build({ ...own, seed: Number(seed) });
if (flat) {
  const generator = mersenne(1);
  const lines = scrambledLines(flatForm(problem, { copies: flat === 'copies' }), () => uniformFloat64(generator));
  writeFileSync(`${stem}.lp`, `${lines.join('\n')}\n`);
} else await writeSmps(isWordy ? wordy(problem) : problem, stem);
