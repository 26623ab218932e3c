import assert from 'node:assert/strict';
import { hedgerow, manifest, relativeError, requireOptimum, table } from './measure.js';

/** The small instances against their known optima; and those with more stages. */
export function known() {
  const print = table('instance', 'method', 'seconds', 'objective', 'relative error');
  for (const entry of manifest()) {
    if (entry.stages > 2) {
      assert.throws(() => hedgerow('solve', ...entry.args), new RegExp(`has ${entry.stages} stages`));
      print(entry.name, `refused: ${entry.stages} stages`, '', '', '');
    } else if (['posts', 'slptestset', 'textbook'].includes(entry.set) && entry.scenarios <= 1200) {
      const { method, wall, objective } = requireOptimum(hedgerow('solve', ...entry.args), entry);
      print(
        entry.name,
        method,
        wall.toFixed(1),
        Number(objective.toPrecision(9)),
        relativeError(objective, entry.optimum).toExponential(0),
      );
    }
  }
}
