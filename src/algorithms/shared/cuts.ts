import type { NewRow } from '../../model/extend-model.js';
import type { Cut } from '../messages/fields.js';

/** Feasibility cuts as rows over the first-stage columns. */
export function cutRows(cuts: readonly Cut[]): NewRow[] {
  return cuts.map(({ constant, gradient }) => ({
    entries: [...gradient.entries()],
    lower: -Infinity,
    upper: -constant,
  }));
}

export function cutValue({ constant, gradient }: Cut, point: Float64Array): number {
  let value = constant;
  for (let j = 0; j < gradient.length; j++) value += gradient[j] * point[j];
  return value;
}
