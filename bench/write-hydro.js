/** usage: node write-hydro.js STAGES STEM. Writes the hydro-thermal problem as SMPS, and as STEM.json for the baseline. */
import { writeFileSync } from 'node:fs';
import { writeSmps } from 'hedgerow';
import { hydroProblem, hydroStages } from './hydro-model.js';

const [count, stem] = process.argv.slice(2);
const stages = hydroStages(Number(count));
writeFileSync(`${stem}.json`, JSON.stringify(stages));
await writeSmps(hydroProblem(stages), stem);
