/** Prints a Markdown table for each set on the command line; see docs/benchmarks.md. */
import * as againstBaseline from './against-baseline.js';
import { cluster } from './cluster.js';
import { estimates } from './estimates.js';
import { folders } from './folders.js';
import { hedging, penalties } from './hedging.js';
import { kernel, samplers } from './internals.js';
import { known } from './known.js';
import { deadlines, memory, reading } from './limits.js';
import { options, refuse } from './options.js';
import { overhead } from './overhead.js';
import { planningSets } from './planning.js';
import { scale } from './scale.js';
import { scaling } from './scaling.js';
import { sddpSets } from './sddp.js';
import { studySets } from './studies.js';

const sets = {
  ...againstBaseline,
  ...planningSets,
  ...studySets,
  ...sddpSets,
  scale,
  scaling,
  overhead,
  hedging,
  penalties,
  cluster,
  estimates,
  samplers,
  kernel,
  reading,
  folders,
  deadlines,
  memory,
  known,
};
const unknown = options.sets.find((name) => !Object.hasOwn(sets, name));
if (unknown) refuse(`unknown set '${unknown}'; choose from ${Object.keys(sets).join(', ')}`);
function requireAmong(flag, takers) {
  const other = options.sets.find((name) => !takers.includes(name));
  if (other) refuse(`${flag} applies to ${takers.join(', ')}, and not to ${other}`);
}
if (options.seconds) requireAmong('--seconds', Object.keys(planningSets));
if (options.only) {
  requireAmong(
    '--only',
    Object.keys(sets).filter((name) => sets[name].names),
  );
  const names = new Set(options.sets.flatMap((name) => sets[name].names));
  const stray = options.only.find((name) => !names.has(name));
  if (stray !== undefined) refuse(`unknown instance '${stray}'; choose from ${[...names].join(', ')}`);
}
for (const name of options.sets) {
  console.log(`\n${name}\n`);
  await sets[name]();
}
