import type { NewRow } from '../../model/extend-model.js';
import type { Cut } from './fields.js';

/** Feasibility cuts as rows over the first-stage columns. */
export function cutRows(cuts: readonly Cut[]): NewRow[] {
  return cuts.map(({ constant, gradient }) => ({
    entries: [...gradient.entries()],
    lower: -Infinity,
    upper: -constant,
  }));
}

export function cutValue({ constant, gradient, columns }: Cut, point: Float64Array): number {
  let value = constant;
  if (columns) for (let k = 0; k < gradient.length; k++) value += gradient[k] * point[columns[k]];
  else for (let j = 0; j < gradient.length; j++) value += gradient[j] * point[j];
  return value;
}

/** The cut's gradient over all of so many columns. */
export function wholeGradient({ gradient, columns }: Pick<Cut, 'gradient' | 'columns'>, length: number): Float64Array {
  if (!columns) return gradient;
  const whole = new Float64Array(length);
  columns.forEach((j, k) => (whole[j] = gradient[k]));
  return whole;
}
