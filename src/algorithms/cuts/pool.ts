import { concatenate, evenlySpread, maxDistance } from '../../model/vectors.js';

/**
 * A cut falls asleep once it has not been the highest in this many looks for each cut that there is. A look at all
 * cuts wakes the one that it finds.
 */
const IDLE_LOOKS_PER_CUT = 20;

/** A cut's handle in its pool. */
export interface PooledCut {
  /** Where its row lies in the table, and its place among the cuts when those that are awake come first. */
  readonly offset: number;
  place: number;
  foundAt: number;
}

/** What is known of one convex cost: theta >= each optimality cut, and 0 >= each feasibility cut. */
export type CostCuts = Readonly<Record<CutKind, CutPool>>;

/** Affine functions of a state, each a row of its constant and then its gradient. Every method keeps its cuts in these. */
export class CutPool {
  /** The oldest first. */
  cuts: PooledCut[] = [];
  table: Float64Array = new Float64Array(0);
  /** After `highestAt`: the cut that it found. */
  highest?: PooledCut;
  private readonly byHash = new Map<number, PooledCut>();
  /** The cuts and their offsets, those that are awake first. */
  private readonly order: PooledCut[] = [];
  private readonly offsets: number[] = [];
  private readonly freeOffsets: number[] = [];
  private awake = 0;
  private looks = 0;
  private reviewAt = 0;

  constructor(readonly width: number) {}

  get count(): number {
    return this.cuts.length;
  }

  /** It holds until the next cut is added. */
  row({ offset }: PooledCut): Float64Array {
    return this.table.subarray(offset, offset + this.width + 1);
  }

  /** The cut with just this row, if there is one. */
  find(row: Float64Array): PooledCut | undefined {
    const twin = this.byHash.get(hashOf(row));
    return twin && maxDistance(this.row(twin), row) === 0 ? twin : undefined;
  }

  /** Returns the cut if it is new. */
  add(row: Float64Array): PooledCut | undefined {
    if (this.find(row)) return undefined;
    const offset = this.freeOffsets.pop() ?? this.count * row.length;
    if (this.table.length === offset) this.table = concatenate(this.table, this.table, row);
    this.table.set(row, offset);
    const cut = { offset, place: this.count, foundAt: 0 };
    this.byHash.set(hashOf(row), cut);
    this.cuts.push(cut);
    this.order.push(cut);
    this.offsets.push(offset);
    this.wake(cut);
    return cut;
  }

  keepOnly(keep: (cut: PooledCut) => boolean): void {
    this.cuts = this.cuts.filter((cut) => {
      if (keep(cut)) return true;
      if (cut.place < this.awake) this.swap(cut.place, --this.awake);
      this.swap(cut.place, this.order.length - 1);
      this.order.pop();
      this.offsets.pop();
      this.freeOffsets.push(cut.offset);
      this.byHash.delete(hashOf(this.row(cut)));
      return false;
    });
  }

  /** One cut's value at a state, or its slope along a direction. */
  valueAt({ offset }: PooledCut, state: Float64Array, receding = false): number {
    const { table, width } = this;
    let value = receding ? 0 : table[offset];
    for (let j = 1; j <= width; j++) value += table[offset + j] * state[j - 1];
    return value;
  }

  /** The highest cut's value at a state, or its slope along a direction. Without cuts that is -Infinity. */
  highestAt(state: Float64Array, receding: boolean, onlyAwake = false): number {
    if (onlyAwake && ++this.looks > this.reviewAt) this.putIdleToSleep();
    const { table, width, offsets } = this;
    const share = receding ? 0 : 1;
    const last = (onlyAwake ? this.awake : this.count) - 1;
    let most = -Infinity;
    let highest = -1;
    // Four sums at a time do not wait for each other, which halves the time.
    for (let place = 0; place <= last; place += 4) {
      const a = offsets[place];
      const b = offsets[Math.min(place + 1, last)];
      const c = offsets[Math.min(place + 2, last)];
      const d = offsets[Math.min(place + 3, last)];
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
      highest = Math.min(place + (most === atA ? 0 : most === atB ? 1 : most === atC ? 2 : 3), last);
    }
    this.highest = highest < 0 ? undefined : this.order[highest];
    if (this.highest) this.wake(this.highest);
    return most;
  }

  /** The row of the highest cut at a state, in a pool that has any. */
  highestRow(state: Float64Array): Float64Array {
    this.highestAt(state, false);
    return this.row(this.highest ?? this.cuts[0]);
  }

  private wake(cut: PooledCut): void {
    cut.foundAt = this.looks;
    if (cut.place >= this.awake) this.swap(cut.place, this.awake++);
  }

  private putIdleToSleep(): void {
    const since = this.looks - IDLE_LOOKS_PER_CUT * this.count;
    for (let place = this.awake - 1; place >= 0; place--)
      if (this.order[place].foundAt < since) this.swap(place, --this.awake);
    this.reviewAt = this.looks + this.count;
  }

  private swap(a: number, b: number): void {
    const { order, offsets } = this;
    [order[a], order[b]] = [order[b], order[a]];
    [offsets[a], offsets[b]] = [offsets[b], offsets[a]];
    order[a].place = a;
    order[b].place = b;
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

export const CUT_KINDS = ['optimality', 'feasibility'] as const;
export type CutKind = (typeof CUT_KINDS)[number];
