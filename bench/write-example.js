/**
 * usage: node write-example.js NAME SEED STEM [SIZES]. Writes a model of examples/planning as SMPS. SIZES is JSON, in
 * which `wordy` asks for the form that a modelling tool would give it.
 */
import { writeSmps } from 'hedgerow';
import { wordy } from './wordy.js';

const [name, seed, stem, sizes = '{}'] = process.argv.slice(2);
const [build] = Object.values(await import(`../examples/planning/${name}.js`));
const { wordy: isWordy, ...own } = JSON.parse(sizes);
const problem = build({ ...own, seed: Number(seed) });
await writeSmps(isWordy ? wordy(problem) : problem, stem);
