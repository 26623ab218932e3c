import type { RowType } from '../model/problem.js';

/** The type, right-hand side and range of a row with these bounds. A far lower bound would round the upper one away. */
export function rowBetween(lower: number, upper: number): [type: RowType, rhs: number, range: number] {
  if (lower === upper) return ['E', lower, NaN];
  if (lower === -Infinity) return ['L', upper, NaN];
  if (upper === Infinity) return ['G', lower, NaN];
  const range = upper - lower;
  return lower + range === upper || Math.abs(lower) <= Math.abs(upper) ? ['G', lower, range] : ['L', upper, range];
}
