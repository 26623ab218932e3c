import { rowLowerBound, rowUpperBound, type Core } from '../../../model/problem.js';

/** The columns' bounds with those that are written as rows, and for each the row that sets it, or -1. */
export interface StatedBounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly lowerRow: Int32Array;
  readonly upperRow: Int32Array;
}

export function statedBounds({ columnLower, columnUpper, matrix, rowTypes, rhs, range }: Core): StatedBounds {
  const [lower, upper] = [columnLower.slice(), columnUpper.slice()];
  const [lowerRow, upperRow] = [0, 0].map(() => new Int32Array(matrix.columns).fill(-1));
  for (let i = 0; i < matrix.rows; i++) {
    const k = matrix.starts[i];
    if (matrix.starts[i + 1] !== k + 1 || matrix.values[k] === 0) continue;
    const [j, value] = [matrix.indices[k], matrix.values[k]];
    const one = rowLowerBound(rowTypes[i], rhs[i], range[i]) / value;
    const other = rowUpperBound(rowTypes[i], rhs[i], range[i]) / value;
    if (Math.min(one, other) > lower[j]) [lower[j], lowerRow[j]] = [Math.min(one, other), i];
    if (Math.max(one, other) < upper[j]) [upper[j], upperRow[j]] = [Math.max(one, other), i];
  }
  return { lower, upper, lowerRow, upperRow };
}
