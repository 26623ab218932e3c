import type { LinearModel } from '../../model/linear-model.js';
import { transpose, type SparseMatrix } from '../../model/matrix.js';

const LARGEST_EXPONENT = 20;

/** The power of two that brings the geometric mean of two magnitudes to about one. Such scaling is exact. */
function balance(smallest: number, largest: number): number {
  if (largest === 0) return 1;
  // Entries far below the largest are noise as often as not, and do not get a vote.
  const exponent = -Math.round(Math.log2(Math.max(smallest, 1e-4 * largest) * largest) / 2);
  return 2 ** Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, exponent));
}

function rowScales({ rows, starts, indices, values }: SparseMatrix, columnScale?: Float64Array): Float64Array {
  const scales = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let smallest = Infinity;
    let largest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const size = Math.abs(columnScale ? values[k] * columnScale[indices[k]] : values[k]);
      if (size > largest) largest = size;
      if (size < smallest && size > 0) smallest = size;
    }
    scales[i] = balance(smallest, largest);
  }
  return scales;
}

export function costScale(cost: Float64Array, columnScale: Float64Array): number {
  let smallest = Infinity;
  let largest = 0;
  for (let j = 0; j < cost.length; j++) {
    const size = Math.abs(cost[j] * columnScale[j]);
    if (size > largest) largest = size;
    if (size < smallest && size > 0) smallest = size;
  }
  return balance(smallest, largest);
}

/** A model's matrix, scaled and held both ways. A row's scale depends only on that row and the column scales. */
export class ScaledMatrix {
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
  readonly byRow: SparseMatrix;
  readonly byColumn: SparseMatrix;
  private readonly source: SparseMatrix;
  private readonly origins: Int32Array;

  constructor({ matrix }: LinearModel, columnScale?: Float64Array) {
    this.source = matrix;
    this.origins = new Int32Array(matrix.values.length);
    this.byColumn = transpose(matrix, this.origins);
    this.byRow = { ...matrix, values: new Float64Array(matrix.values.length) };
    this.columnScale = columnScale ?? rowScales(this.byColumn, rowScales(matrix));
    this.rowScale = rowScales(matrix, this.columnScale);
    this.reload();
  }

  /** Takes over the source's values again, under the same scales. */
  reload(): void {
    const { rowScale, columnScale, origins } = this;
    const { rows, starts, indices, values } = this.source;
    const scaled = this.byRow.values;
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) scaled[k] = values[k] * rowScale[i] * columnScale[indices[k]];
    }
    const byColumn = this.byColumn.values;
    for (let k = 0; k < origins.length; k++) byColumn[k] = scaled[origins[k]];
  }
}
