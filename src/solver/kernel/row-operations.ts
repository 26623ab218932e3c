import type { SparseVector } from './sparse-vector.js';
import { Triangle } from './triangle.js';

/** The row operations that updates have made on U since the basis was factored: each takes multiples of rows from one. */
export class RowOperations {
  count = 0;
  private readonly multiples: Triangle;
  /** For each row, the operations that take a multiple of it. */
  private readonly users: Triangle;
  private readonly targets: Int32Array;
  private readonly isDue: Uint8Array;

  constructor(
    rows: number,
    readonly capacity: number,
  ) {
    this.multiples = new Triangle(capacity);
    this.users = new Triangle(rows);
    this.targets = new Int32Array(capacity);
    this.isDue = new Uint8Array(capacity);
  }

  get entries(): number {
    return this.multiples.used;
  }

  clear(): void {
    if (this.count > 0) this.users.clear();
    this.multiples.used = this.count = 0;
  }

  add(target: number, { indices, values, count }: SparseVector, factor: number): void {
    const { multiples, users } = this;
    const operation = this.count++;
    this.targets[operation] = target;
    multiples.open(operation, count);
    for (let k = 0; k < count; k++) {
      if (indices[k] === target) continue;
      multiples.append(operation, indices[k], factor * values[indices[k]]);
      users.append(indices[k], operation, 0);
    }
  }

  /** Carries out those of the operations that a nonzero of the vector reaches. */
  apply(vector: SparseVector): void {
    const { count, isDue, users, targets } = this;
    const { starts, ends, indices, values } = this.multiples;
    const x = vector.values;
    for (let u = 0, noted = 0; u < count; u++) {
      for (; noted < vector.count; noted++) {
        const row = vector.indices[noted];
        for (let k = users.starts[row], end = users.ends[row]; k < end; k++) isDue[users.indices[k]] = 1;
      }
      while (u < count && isDue[u] === 0) u++;
      if (u === count) break;
      let total = 0;
      for (let k = starts[u], end = ends[u]; k < end; k++) total += values[k] * x[indices[k]];
      if (total !== 0) vector.add(targets[u], -total);
    }
    isDue.fill(0);
  }

  applyTransposed(vector: SparseVector): void {
    const { targets } = this;
    const { starts, ends, indices, values } = this.multiples;
    const x = vector.values;
    for (let u = this.count - 1; u >= 0; u--) {
      const value = x[targets[u]];
      if (value !== 0) for (let k = starts[u], end = ends[u]; k < end; k++) vector.add(indices[k], -value * values[k]);
    }
  }
}
