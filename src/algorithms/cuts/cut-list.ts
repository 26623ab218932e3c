import { concatenate, evenlySpread, maxDistance, rowOf } from '../../model/vectors.js';

/**
 * A cut falls asleep once it has not been the highest in this many looks for each cut that there is. A look at all
 * cuts wakes the one that it finds.
 */
const IDLE_LOOKS_PER_CUT = 20;

/** Affine functions of a state, each a row of its constant and then its gradient. */
export class CutList {
  count = 0;
  table: Float64Array = new Float64Array(0);
  /** After `highestAt`: the cut that it found. */
  highest = -1;
  private readonly byHash = new Map<number, number>();
  /** All cuts, those that are awake first, and each one's place among them. */
  private readonly order: number[] = [];
  private readonly places: number[] = [];
  private readonly foundAt: number[] = [];
  private awake = 0;
  private looks = 0;
  private reviewAt = 0;

  constructor(readonly width: number) {}

  row(cut: number): Float64Array {
    return rowOf(this.table, cut, this.width + 1);
  }

  /** Returns whether the cut is new. */
  add(row: Float64Array): boolean {
    const hash = hashOf(row);
    const twin = this.byHash.get(hash);
    if (twin !== undefined && maxDistance(this.row(twin), row) === 0) return false;
    if (this.table.length === this.count * row.length) this.table = concatenate(this.table, this.table, row);
    const cut = this.count++;
    this.byHash.set(hash, cut);
    this.table.set(row, row.length * cut);
    this.order[cut] = this.places[cut] = cut;
    this.wake(cut);
    return true;
  }

  /** The highest cut's value at a state, or its slope along a direction. Without cuts that is -Infinity. */
  highestAt(state: Float64Array, receding: boolean, onlyAwake = false): number {
    if (onlyAwake && ++this.looks > this.reviewAt) this.putIdleToSleep();
    const { table, width, order } = this;
    const share = receding ? 0 : 1;
    const last = (onlyAwake ? this.awake : this.count) - 1;
    let most = -Infinity;
    let highest = -1;
    // Four sums at a time do not wait for each other, which halves the time.
    for (let place = 0; place <= last; place += 4) {
      const a = order[place] * (width + 1);
      const b = order[Math.min(place + 1, last)] * (width + 1);
      const c = order[Math.min(place + 2, last)] * (width + 1);
      const d = order[Math.min(place + 3, last)] * (width + 1);
      let atA = share * table[a];
      let atB = share * table[b];
      let atC = share * table[c];
      let atD = share * table[d];
      for (let j = 1; j <= width; j++) {
        const x = state[j - 1];
        atA += table[a + j] * x;
        atB += table[b + j] * x;
        atC += table[c + j] * x;
        atD += table[d + j] * x;
      }
      if (atA <= most && atB <= most && atC <= most && atD <= most) continue;
      most = Math.max(atA, atB, atC, atD);
      highest = (most === atA ? a : most === atB ? b : most === atC ? c : d) / (width + 1);
    }
    if ((this.highest = highest) >= 0) this.wake(highest);
    return most;
  }

  private wake(cut: number): void {
    this.foundAt[cut] = this.looks;
    if (this.places[cut] >= this.awake) this.swap(this.places[cut], this.awake++);
  }

  private putIdleToSleep(): void {
    const since = this.looks - IDLE_LOOKS_PER_CUT * this.count;
    for (let place = this.awake - 1; place >= 0; place--)
      if (this.foundAt[this.order[place]] < since) this.swap(place, --this.awake);
    this.reviewAt = this.looks + this.count;
  }

  private swap(a: number, b: number): void {
    const { order, places } = this;
    [order[a], order[b]] = [order[b], order[a]];
    places[order[a]] = a;
    places[order[b]] = b;
  }
}

/** The same for equal vectors, and seldom for others. */
function hashOf(values: Float64Array): number {
  let hash = 0;
  for (let j = 0; j < values.length; j++) hash += values[j] * (1 + evenlySpread(j + 1));
  return hash;
}

/** Mostly the same for states that differ only by rounding. The 1 makes noise around zero vanish too. */
export function keyOf(state: Float64Array): number {
  return Math.fround(1 + hashOf(state));
}
