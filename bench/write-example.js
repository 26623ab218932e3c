/** usage: node write-example.js NAME SEED STEM [SIZES]. Writes a model of examples/planning as SMPS. SIZES is JSON. */
import { writeSmps } from 'hedgerow';

const [name, seed, stem, sizes = '{}'] = process.argv.slice(2);
const [build] = Object.values(await import(`../examples/planning/${name}.js`));
await writeSmps(build({ ...JSON.parse(sizes), seed: Number(seed) }), stem);
