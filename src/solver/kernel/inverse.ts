import { TOLERANCES } from '../tolerances.js';
import { addDense, addSparse, clear, DenseBlock, timesDense, timesSparse } from './dense.js';

const NOISE = TOLERANCES.noise;
/** Pricing divides by a row's weight, its squared norm. */
const SMALLEST_WEIGHT = 1e-8;
/** An updated weight that falls to this share has lost its digits to cancellation, and is computed afresh. */
const CANCELLED_SHARE = 1e-3;
/** A vector counts as sparse while its nonzeros are fewer than this share. */
const SPARSE_SHARE = 0.3;

/**
 * The basis inverse, stored densely by rows and updated where it is not zero. That needs no factorisation, suits
 * both tiny dense and middling sparse models, and yields the steepest-edge weights (the rows' squared norms) for free.
 */
export class BasisInverse {
  readonly weights: Float64Array;
  /** The nonzeros of the row last taken. */
  readonly rowIndices: Int32Array;
  readonly rowValues: Float64Array;
  rowCount = 0;
  /** Where `times` leaves its result. */
  readonly column: Float64Array;
  /** Where `addRowToSum` adds. */
  readonly sum: Float64Array;
  /** The length of a row with its padding. */
  readonly stride: number;
  private readonly block: DenseBlock;
  private readonly data: Float64Array;

  private readonly bytes: number;
  /** A sparse or dense operand, as the routines take it. */
  private readonly offsets: Int32Array;
  private readonly operand: Float64Array;
  private readonly addresses: Record<'data' | 'column' | 'sum' | 'operand' | 'offsets', number>;

  constructor(readonly size: number) {
    // An odd number of 32-byte units, so that walking down a column does not keep hitting one cache set.
    this.stride = 4 * (Math.ceil(size / 4) | 1);
    const bytes = (this.bytes = 8 * this.stride);
    const block = (this.block = new DenseBlock((size + 4) * bytes));
    this.column = block.floats(0, size);
    this.sum = block.floats(bytes, size);
    this.operand = block.floats(2 * bytes, size);
    this.offsets = block.integers(3 * bytes, size);
    this.data = block.floats(4 * bytes, size * this.stride);
    const at = (row: number): number => block.address + row * bytes;
    this.addresses = { column: at(0), sum: at(1), operand: at(2), offsets: at(3), data: at(4) };
    this.weights = new Float64Array(size);
    this.rowIndices = new Int32Array(size);
    this.rowValues = new Float64Array(size);
  }

  /** The inverse of the slack basis, whose columns are -I. */
  reset(): void {
    clear(this.addresses.data, this.size * this.bytes);
    for (let i = 0; i < this.size; i++) {
      this.data[i * this.stride + i] = -1;
      this.weights[i] = 1;
    }
  }

  /** Also wipes the row's noise, so that it does not spread. */
  takeRow(position: number): void {
    const { data, size, rowIndices, rowValues } = this;
    const base = position * this.stride;
    let count = 0;
    for (let i = 0; i < size; i++) {
      const value = data[base + i];
      const counts = +(Math.abs(value) > NOISE);
      data[base + i] = counts * value;
      rowIndices[count] = i;
      rowValues[count] = value;
      count += counts;
    }
    this.rowCount = count;
  }

  /** column = inverse * (the sparse vector in positions `from` up to `to`) */
  times(indices: Int32Array, values: Float64Array, from: number, to: number): void {
    const { size, bytes, operand, offsets, addresses } = this;
    if (from === to) clear(addresses.column, bytes);
    else if (to - from > SPARSE_SHARE * size) {
      for (let i = 0; i < size; i++) operand[i] = 0;
      for (let k = from; k < to; k++) operand[indices[k]] = values[k];
      timesDense(addresses.column, addresses.data, bytes, size, addresses.operand, bytes);
    } else {
      for (let k = from; k < to; k++) {
        offsets[k - from] = 8 * indices[k];
        operand[k - from] = values[k];
      }
      timesSparse(addresses.column, addresses.data, bytes, size, addresses.offsets, addresses.operand, to - from);
    }
  }

  /** The same for a padded dense vector in the routines' memory. */
  timesVectorAt(address: number): void {
    timesDense(this.addresses.column, this.addresses.data, this.bytes, this.size, address, this.bytes);
  }

  addressOfRow(position: number): number {
    return this.addresses.data + position * this.bytes;
  }

  clearSum(): void {
    for (let i = 0; i < this.size; i++) this.sum[i] = 0;
  }

  addRowToSum(factor: number, position: number): void {
    addDense(this.addresses.sum, factor, this.addresses.data + position * this.bytes, this.bytes);
  }

  /** Makes `sum` the row at `position`. */
  storeSum(position: number): void {
    const row = this.addresses.data + position * this.bytes;
    clear(row, this.bytes);
    this.weights[position] = Math.max(addDense(row, 1, this.addresses.sum, this.bytes), SMALLEST_WEIGHT);
  }

  /** Sets `sum` to the given columns of a row of another inverse, followed by zeros. */
  gatherSum(source: BasisInverse, position: number, columns: Int32Array): void {
    const { sum } = this;
    const { data } = source;
    const base = position * source.stride;
    for (let i = 0; i < columns.length; i++) sum[i] = data[base + columns[i]];
    for (let i = columns.length; i < sum.length; i++) sum[i] = 0;
  }

  /** Replaces the basis column at `position`, whose row was taken last, by the one that was multiplied last. */
  pivot(position: number): void {
    const { data, size, bytes, weights, column, rowIndices, rowValues, rowCount, offsets, operand, addresses } = this;
    const scale = 1 / column[position];
    const base = position * this.stride;
    for (let k = 0; k < rowCount; k++) {
      offsets[k] = 8 * rowIndices[k];
      data[base + rowIndices[k]] = operand[k] = rowValues[k] * scale;
    }
    const pivotRow = addresses.data + position * bytes;
    weights[position] = Math.max(addDense(pivotRow, 0, pivotRow, bytes), SMALLEST_WEIGHT);
    const sparse = rowCount > 0 && rowCount < SPARSE_SHARE * size;
    for (let p = 0, row = addresses.data; p < size; p++, row += bytes) {
      const factor = -column[p];
      if (p === position || Math.abs(factor) <= NOISE) continue;
      let weight: number;
      if (!sparse) weight = addDense(row, factor, pivotRow, bytes);
      else {
        weight = weights[p] + addSparse(row, factor, addresses.offsets, addresses.operand, rowCount);
        if (weight < CANCELLED_SHARE * weights[p]) weight = addDense(row, 0, row, bytes);
      }
      weights[p] = weight > SMALLEST_WEIGHT ? weight : SMALLEST_WEIGHT;
    }
  }

  dispose(): void {
    this.block.release();
  }
}
