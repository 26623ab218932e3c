import type { Numbers } from './vectors.js';

/** Compressed sparse rows: row i holds the positions from `starts[i]` up to `starts[i + 1]`. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Builds a matrix row by row. */
export class MatrixBuilder {
  private readonly starts: number[] = [0];
  private indices: Int32Array;
  private values: Float64Array;
  private size = 0;

  constructor(expectedEntries = 0) {
    this.indices = new Int32Array(expectedEntries + 8);
    this.values = new Float64Array(expectedEntries + 8);
  }

  add(column: number, value: number): void {
    if (this.size === this.indices.length) this.grow();
    this.indices[this.size] = column;
    this.values[this.size++] = value;
  }

  /** Adds a row of `source` to the open row, with its columns moved right by `shift`. */
  addRowOf(source: SparseMatrix, row: number, shift = 0): void {
    for (let k = source.starts[row]; k < source.starts[row + 1]; k++) {
      this.add(source.indices[k] + shift, source.values[k]);
    }
  }

  addDense(values: Numbers, factor = 1): void {
    for (let j = 0; j < values.length; j++) if (values[j] !== 0) this.add(j, factor * values[j]);
  }

  endRow(): void {
    this.starts.push(this.size);
  }

  build(columns: number): SparseMatrix {
    return {
      rows: this.starts.length - 1,
      columns,
      starts: Int32Array.from(this.starts),
      indices: this.indices.subarray(0, this.size),
      values: this.values.subarray(0, this.size),
    };
  }

  private grow(): void {
    const indices = new Int32Array(2 * this.size);
    const values = new Float64Array(2 * this.size);
    indices.set(this.indices);
    values.set(this.values);
    this.indices = indices;
    this.values = values;
  }
}

/** If given, `origins` receives each new entry's position in `matrix`. */
export function transpose(matrix: SparseMatrix, origins?: Int32Array): SparseMatrix {
  const starts = new Int32Array(matrix.columns + 1);
  const size = matrix.indices.length;
  for (let k = 0; k < size; k++) starts[matrix.indices[k] + 1]++;
  for (let j = 0; j < matrix.columns; j++) starts[j + 1] += starts[j];
  const next = starts.slice();
  const indices = new Int32Array(size);
  const values = new Float64Array(size);
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) {
      const position = next[matrix.indices[k]]++;
      indices[position] = i;
      values[position] = matrix.values[k];
      if (origins) origins[position] = k;
    }
  }
  return { rows: matrix.columns, columns: matrix.rows, starts, indices, values };
}

const FEW_COLUMNS = 64;

/** The given rows and columns, renumbered in the order given. */
export function submatrix(matrix: SparseMatrix, rows: readonly number[], columns: readonly number[]): SparseMatrix {
  // Each of many stages takes a few columns, and must not pay for all.
  const few =
    FEW_COLUMNS * columns.length < matrix.columns && new Map(columns.map((column, position) => [column, position]));
  const renumbered = new Int32Array(few ? 0 : matrix.columns).fill(-1);
  if (!few) columns.forEach((column, position) => (renumbered[column] = position));
  const builder = new MatrixBuilder();
  for (const row of rows) {
    for (let k = matrix.starts[row]; k < matrix.starts[row + 1]; k++) {
      const position = few ? (few.get(matrix.indices[k]) ?? -1) : renumbered[matrix.indices[k]];
      if (position >= 0) builder.add(position, matrix.values[k]);
    }
    builder.endRow();
  }
  return builder.build(columns.length);
}

export function rowLength({ starts }: SparseMatrix, row: number): number {
  return starts[row + 1] - starts[row];
}

/** The position of an entry, or -1. */
export function findEntry(matrix: SparseMatrix, row: number, column: number): number {
  const offset = matrix.indices.subarray(matrix.starts[row], matrix.starts[row + 1]).indexOf(column);
  return offset < 0 ? -1 : matrix.starts[row] + offset;
}

/** result = matrix * vector */
export function multiply(
  matrix: SparseMatrix,
  vector: Float64Array,
  result: Float64Array = new Float64Array(matrix.rows),
): Float64Array {
  const { starts, indices, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    let total = 0;
    for (let k = starts[i], end = starts[i + 1]; k < end; k++) total += values[k] * vector[indices[k]];
    result[i] = total;
  }
  return result;
}

/** result += factor * matrix' * vector */
export function addTransposed(result: Float64Array, factor: number, matrix: SparseMatrix, vector: Float64Array): void {
  const { starts, indices, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    const weight = factor * vector[i];
    if (weight === 0) continue;
    for (let k = starts[i], end = starts[i + 1]; k < end; k++) result[indices[k]] += weight * values[k];
  }
}

export function* rowEntries(
  { starts, indices, values }: SparseMatrix,
  row: number,
): Generator<[column: number, value: number]> {
  for (let k = starts[row]; k < starts[row + 1]; k++) yield [indices[k], values[k]];
}
