import { type DiscreteFactor, factorEntries } from '../../../model/distribution.js';
import { clamp } from '../../../model/vectors.js';

/**
 * One factor's outcomes as shifts in the sides of the rows that it touches: h - T x, less what the core has there.
 * A subset of the outcomes is a stretch of `order`, which is rearranged to split it.
 */
export class FactorShifts {
  /** Of the recourse. */
  readonly rows: Int32Array;
  readonly movesTechnology: boolean;
  private readonly order: Int32Array;
  /** A row for each outcome in hand, from outcome `first` on. */
  private shifts = new Float64Array(0);
  private first = 0;

  constructor(
    private readonly factor: DiscreteFactor,
    private readonly entries: EntryTable,
  ) {
    const places = new Map<number, number>();
    const own = factorEntries(factor);
    for (const entry of own) {
      entries.places[entry] = places.get(entries.rows[entry]) ?? places.size;
      places.set(entries.rows[entry], entries.places[entry]);
    }
    this.rows = Int32Array.from(places.keys());
    this.movesTechnology = own.some((entry) => entries.columns[entry] >= 0);
    this.order = new Int32Array(factor.probabilities.length);
  }

  /** Takes these outcomes in hand, under the entries' current multipliers. */
  load(from: number, to: number): void {
    const { starts, indices, values } = this.factor.outcomes;
    const { places, multipliers, coreValues } = this.entries;
    const width = this.rows.length;
    if (this.shifts.length < (to - from) * width) this.shifts = new Float64Array((to - from) * width);
    const { shifts, order } = this;
    this.first = from;
    for (let outcome = from, base = 0; outcome < to; outcome++, base += width) {
      order[outcome] = outcome;
      for (let r = 0; r < width; r++) shifts[base + r] = 0;
      for (let k = starts[outcome], end = starts[outcome + 1]; k < end; k++) {
        const entry = indices[k];
        shifts[base + places[entry]] += multipliers[entry] * (values[k] - coreValues[entry]);
      }
    }
  }

  /** Writes a subset's mean shifts from place `at` on, and how far its shifts lie from those. Returns its probability. */
  describe(from: number, to: number, { mean, least, most }: Spread, at: number): number {
    const { shifts, order, first } = this;
    const { probabilities } = this.factor;
    const width = this.rows.length;
    let mass = 0;
    for (let k = from; k < to; k++) mass += probabilities[order[k]];
    for (let r = 0; r < width; r++) {
      let total = 0;
      let lowest = Infinity;
      let highest = -Infinity;
      for (let k = from; k < to; k++) {
        const shift = shifts[(order[k] - first) * width + r];
        total += probabilities[order[k]] * shift;
        if (shift < lowest) lowest = shift;
        if (shift > highest) highest = shift;
      }
      mean[at + r] = clamp(total / mass, lowest, highest);
      least[at + r] = lowest - mean[at + r];
      most[at + r] = highest - mean[at + r];
    }
    return mass;
  }

  /** Puts first the outcomes that shift the row at `place` by no more than `threshold`. Returns where the others begin. */
  split(from: number, to: number, place: number, threshold: number): number {
    const { shifts, order, first } = this;
    let middle = from;
    for (let k = from; k < to; k++) {
      const outcome = order[k];
      if (shifts[(outcome - first) * this.rows.length + place] > threshold) continue;
      order[k] = order[middle];
      order[middle++] = outcome;
    }
    return middle;
  }

  /** gradient -= weight * (the sum over a subset of p (T - the core's T))' duals */
  addGradient(from: number, to: number, weight: number, duals: Float64Array, gradient: Float64Array): void {
    if (!this.movesTechnology || this.rows.every((row) => duals[row] === 0)) return;
    const { probabilities, outcomes } = this.factor;
    const { starts, indices, values } = outcomes;
    const { rows, columns, coreValues } = this.entries;
    for (let at = from; at < to; at++) {
      const outcome = this.order[at];
      const share = weight * probabilities[outcome];
      for (let k = starts[outcome], end = starts[outcome + 1]; k < end; k++) {
        const entry = indices[k];
        if (columns[entry] >= 0)
          gradient[columns[entry]] -= share * duals[rows[entry]] * (values[k] - coreValues[entry]);
      }
    }
  }
}

/** For each random entry: its row of the recourse, its first-stage column or -1, and so on. */
export interface EntryTable {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly coreValues: Float64Array;
  /** Where its row is among its factor's. */
  readonly places: Int32Array;
  /** What a unit of it shifts its row by: 1, or minus its column's value. */
  readonly multipliers: Float64Array;
}

/** For each row of each factor, over a cell: the mean shift, and the least and the most that a shift differs from it. */
export type Spread = Readonly<Record<'mean' | 'least' | 'most', Float64Array>>;
