import type { LinearModel } from '../../model/linear-model.js';
import { sequence } from '../../model/vectors.js';

/** Which rows of a model keep their data from one solve to the next. */
export interface Steadiness {
  readonly coefficients: Uint8Array;
  readonly sides: Uint8Array;
}

/** Rows whose coefficients, over their first one, agree in this many digits are parallel. */
const PARALLEL_DIGITS = 14;

/**
 * What can be taken out of a model that is solved many times under changing bounds. A row with one entry is a bound
 * on its column, parallel rows are one row, and a column that a row holds at zero is none.
 */
export class RowReduction {
  /** What each row bounds: a column, or from the number of columns on one of `rows`; -1 for an empty row. */
  readonly targets: Int32Array;
  /** The rows and the columns that remain. */
  readonly rows: number[] = [];
  readonly columns: number[];

  constructor({ matrix, rowLower, rowUpper }: LinearModel, steady: Steadiness) {
    const { starts, indices, values } = matrix;
    const heldAtZero = new Uint8Array(matrix.columns);
    const byPattern = new Map<string, number>();
    this.targets = new Int32Array(matrix.rows).map((_, i) => {
      const [from, to] = [starts[i], starts[i + 1]];
      if (to === from) return -1;
      const isSteady = steady.coefficients[i] === 1 && values[from] !== 0;
      if (to === from + 1) {
        if (isSteady && steady.sides[i] && rowLower[i] === 0 && rowUpper[i] === 0) heldAtZero[indices[from]] = 1;
        return indices[from];
      }
      const ratios = Array.from(values.subarray(from, to), (value) =>
        (value / values[from]).toPrecision(PARALLEL_DIGITS),
      );
      const pattern = isSteady ? `${indices.subarray(from, to).join()} ${ratios.join()}` : String(i);
      const position = byPattern.get(pattern) ?? this.rows.push(i) - 1;
      byPattern.set(pattern, position);
      return matrix.columns + position;
    });
    this.columns = sequence(0, matrix.columns).filter((j) => !heldAtZero[j]);
  }
}
