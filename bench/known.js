import { hedgerow, manifest, relativeError, requireOptimum, table } from './measure.js';

/** The small two-stage instances against their known optima. */
export function known() {
  const print = table('instance', 'method', 'seconds', 'objective', 'relative error');
  for (const entry of manifest()) {
    if (['posts', 'slptestset', 'textbook'].includes(entry.set) && entry.scenarios <= 1200 && !(entry.stages > 2)) {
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
