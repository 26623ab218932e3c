/** Keeps an element that has cancelled from being listed twice. It is far below any noise. */
export const PLACEHOLDER = 1e-150;

/** A dense array with a list of the places where it may not be zero. */
export class SparseVector {
  readonly values: Float64Array;
  readonly indices: Int32Array;
  count = 0;

  constructor(size: number) {
    this.values = new Float64Array(size);
    this.indices = new Int32Array(size);
  }

  add(index: number, term: number): void {
    const old = this.values[index];
    if (old === 0) this.indices[this.count++] = index;
    const value = old + term;
    this.values[index] = value === 0 ? PLACEHOLDER : value;
  }

  copy(source: SparseVector): void {
    this.clear();
    const { values, indices } = this;
    for (let k = 0; k < source.count; k++) {
      const index = (indices[k] = source.indices[k]);
      values[index] = source.values[index];
    }
    this.count = source.count;
  }

  clear(): void {
    const { values, indices, count } = this;
    for (let k = 0; k < count; k++) values[indices[k]] = 0;
    this.count = 0;
  }
}
