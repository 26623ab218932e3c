/** usage: node write-hydro.js STAGES STEM. Writes the hydro-thermal problem as SMPS. */
import { writeSmps } from 'hedgerow';
import { hydroProblem, hydroStages } from './hydro-model.js';

const [count, stem] = process.argv.slice(2);
await writeSmps(hydroProblem(hydroStages(Number(count))), stem);
