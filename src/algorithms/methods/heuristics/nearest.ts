import { extendModel, type NewRow } from '../../../model/extend-model.js';
import type { LinearModel } from '../../../model/linear-model.js';

/** An integer column gives way before a continuous one does: a capacity is kept, and its switch is turned on. */
const INTEGER_WEIGHT = 0.1;

/** The model, with the distance of some columns from their targets, in the 1-norm, in place of its cost. */
export function nearestTo(
  model: LinearModel,
  targets: readonly (readonly [column: number, value: number])[],
  moreRows: readonly NewRow[] = [],
): LinearModel {
  const { length } = model.cost;
  const deviations = targets.flatMap(([j]) => {
    const deviation = { cost: model.integer?.[j] ? INTEGER_WEIGHT : 1, lower: 0, upper: Infinity };
    return [deviation, deviation];
  });
  const ties = targets.map(([j, value], k) => ({
    entries: [
      [j, 1],
      [length + 2 * k, -1],
      [length + 2 * k + 1, 1],
    ] as const,
    lower: value,
    upper: value,
  }));
  return extendModel({ ...model, cost: new Float64Array(length) }, deviations, [...ties, ...moreRows]);
}
