import type { LinearModel } from '../../../model/linear-model.js';
import { clamp, maxNorm, sequence } from '../../../model/vectors.js';

/** Steps of a continuous column, as shares of the decision's size. */
const STEPS = [1, 0.3, 0.1, 0.03, 0.01];
const MOST_SWAPS = 400;

/**
 * The neighbourhood of a decision for local search, nearest kinds first: one integer column up or down by one, one
 * continuous column by shrinking steps, and an amount moved from one column to another. Some need repair.
 */
export function* neighbors(
  { integer, columnLower, columnUpper }: LinearModel,
  point: Float64Array,
): Generator<Float64Array> {
  const moved = (from: Float64Array, j: number, step: number): Float64Array | undefined => {
    const value = clamp(from[j] + step, columnLower[j], columnUpper[j]);
    return value === from[j] ? undefined : from.with(j, value);
  };
  function* shifts(columns: number[], step: number): Generator<Float64Array> {
    for (const j of columns)
      yield* [moved(point, j, step), moved(point, j, -step)].filter((shifted) => shifted !== undefined);
  }
  function* swaps(columns: number[], step: number): Generator<Float64Array> {
    let left = MOST_SWAPS;
    for (const from of columns) {
      const lowered = moved(point, from, -step);
      for (const to of columns) {
        const swapped = lowered && to !== from ? moved(lowered, to, point[from] - lowered[from]) : undefined;
        if (swapped && left-- > 0) yield swapped;
      }
    }
  }
  const integers = sequence(0, point.length).filter((j) => integer?.[j]);
  const continuous = sequence(0, point.length).filter((j) => !integer?.[j]);
  const size = maxNorm(continuous.map((j) => point[j])) || 1;
  if (continuous.length === 0) yield* shifts(integers, 1);
  for (const step of STEPS) yield* shifts(continuous, step * size);
  if (continuous.length > 0) yield* shifts(integers, 1);
  yield* swaps(continuous, size);
  yield* swaps(integers, 1);
}
