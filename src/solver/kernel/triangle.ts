import { TOLERANCES } from '../tolerances.js';
import type { SparseVector } from './sparse-vector.js';

const NOISE = TOLERANCES.noise / 10;

/** The order in which rows were eliminated. A row that is eliminated again moves to the end, and leaves a gap. */
export class PivotOrder {
  readonly rows: Int32Array;
  readonly ranks: Int32Array;
  /** One bit for each rank that a solve has yet to visit; all clear between solves. */
  readonly pending: Int32Array;
  length = 0;

  constructor(size: number, capacity: number) {
    this.rows = new Int32Array(capacity);
    this.ranks = new Int32Array(size);
    this.pending = new Int32Array((capacity >> 5) + 1);
  }

  place(row: number, rank: number): void {
    this.rows[rank] = row;
    this.ranks[row] = rank;
  }
}

/**
 * The entries of a triangular matrix off its diagonal, line by line, where a line is a row or a column. A solve
 * visits only the lines that its result reaches, so a sparse result costs little however large the matrix is.
 */
export class Triangle {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  indices: Int32Array;
  values: Float64Array;
  /** The space taken, which includes what lines have left behind. */
  used = 0;
  private readonly limits: Int32Array;

  constructor(lines: number) {
    [this.starts, this.ends, this.limits] = [lines, lines, lines].map((length) => new Int32Array(length));
    this.indices = new Int32Array(lines + 8);
    this.values = new Float64Array(lines + 8);
  }

  clear(): void {
    for (const places of [this.starts, this.ends, this.limits]) places.fill(0);
    this.used = 0;
  }

  /** Empties a line, and gives it room for so many entries, which `append` then adds. */
  open(line: number, room: number): void {
    this.reserve(room);
    this.starts[line] = this.ends[line] = this.used;
    this.limits[line] = this.used += room;
  }

  append(line: number, index: number, value: number): void {
    if (this.ends[line] === this.limits[line]) this.widen(line);
    const at = this.ends[line]++;
    this.indices[at] = index;
    this.values[at] = value;
  }

  /** Empties a line, and takes its entries out of the same matrix held the other way. */
  strike(line: number, transposed: Triangle): void {
    const { indices, values, starts, ends } = transposed;
    for (let k = this.starts[line]; k < this.ends[line]; k++) {
      const other = this.indices[k];
      const last = --ends[other];
      let at = starts[other];
      while (indices[at] !== line) at++;
      indices[at] = indices[last];
      values[at] = values[last];
    }
    this.ends[line] = this.starts[line];
  }

  transposeOf(source: Triangle): void {
    const { starts, ends, limits } = this;
    const lines = starts.length;
    limits.fill(0);
    for (let line = 0; line < lines; line++) {
      for (let k = source.starts[line], end = source.ends[line]; k < end; k++) limits[source.indices[k]]++;
    }
    let total = 0;
    for (let line = 0; line < lines; line++) {
      starts[line] = ends[line] = total;
      limits[line] = total += limits[line];
    }
    this.used = 0;
    this.reserve(total);
    this.used = total;
    const { indices, values } = this;
    for (let line = 0; line < lines; line++) {
      for (let k = source.starts[line], end = source.ends[line]; k < end; k++) {
        const at = ends[source.indices[k]]++;
        indices[at] = line;
        values[at] = source.values[k];
      }
    }
  }

  /** Solves in place, where each line's entries have higher ranks than the line itself. */
  forward(vector: SparseVector, { rows, ranks, pending, length }: PivotOrder, diagonal: Float64Array): void {
    const { starts, ends, indices, values } = this;
    const { values: x, indices: listed } = vector;
    let word = pending.length;
    for (let k = 0; k < vector.count; k++) {
      const rank = ranks[listed[k]];
      pending[rank >> 5] |= 1 << (rank & 31);
      if (rank >> 5 < word) word = rank >> 5;
    }
    let count = 0;
    for (const last = length >> 5; word <= last; word++) {
      for (let bits = pending[word]; bits !== 0; bits = pending[word]) {
        pending[word] = bits & (bits - 1);
        const line = rows[(word << 5) + 31 - Math.clz32(bits & -bits)];
        const value = x[line] / diagonal[line];
        if (Math.abs(value) <= NOISE) {
          x[line] = 0;
          continue;
        }
        x[(listed[count++] = line)] = value;
        for (let k = starts[line], end = ends[line]; k < end; k++) {
          const rank = ranks[indices[k]];
          x[indices[k]] -= value * values[k];
          pending[rank >> 5] |= 1 << (rank & 31);
        }
      }
    }
    vector.count = count;
  }

  /** The same where they have lower ranks. */
  backward(vector: SparseVector, { rows, ranks, pending }: PivotOrder, diagonal: Float64Array): void {
    const { starts, ends, indices, values } = this;
    const { values: x, indices: listed } = vector;
    let word = -1;
    for (let k = 0; k < vector.count; k++) {
      const rank = ranks[listed[k]];
      pending[rank >> 5] |= 1 << (rank & 31);
      if (rank >> 5 > word) word = rank >> 5;
    }
    let count = 0;
    for (; word >= 0; word--) {
      for (let bits = pending[word]; bits !== 0; bits = pending[word]) {
        const bit = 31 - Math.clz32(bits);
        pending[word] = bits ^ (1 << bit);
        const line = rows[(word << 5) + bit];
        const value = x[line] / diagonal[line];
        if (Math.abs(value) <= NOISE) {
          x[line] = 0;
          continue;
        }
        x[(listed[count++] = line)] = value;
        for (let k = starts[line], end = ends[line]; k < end; k++) {
          const rank = ranks[indices[k]];
          x[indices[k]] -= value * values[k];
          pending[rank >> 5] |= 1 << (rank & 31);
        }
      }
    }
    vector.count = count;
  }

  private widen(line: number): void {
    const from = this.starts[line];
    const to = this.ends[line];
    this.open(line, 2 * (to - from) + 4);
    for (let k = from; k < to; k++) this.append(line, this.indices[k], this.values[k]);
  }

  private reserve(room: number): void {
    if (this.used + room <= this.indices.length) return;
    const { indices, values } = this;
    (this.indices = new Int32Array(2 * (this.used + room))).set(indices);
    (this.values = new Float64Array(this.indices.length)).set(values);
  }
}
