/** usage: node write-example.js NAME SEED STEM. Writes a model of examples/planning as SMPS, at its default sizes. */
import { writeSmps } from 'hedgerow';

const [name, seed, stem] = process.argv.slice(2);
const [build] = Object.values(await import(`../examples/planning/${name}.js`));
await writeSmps(build({ seed: Number(seed) }), stem);
