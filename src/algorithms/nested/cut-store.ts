import { concatenate, evenlySpread, maxDistance, rowOf, sequence } from '../../model/vectors.js';
import { CutPacker, unpackCuts, type NodeCuts } from '../messages/node-cuts.js';

/** Some of a future's branches. Their probability-weighted cost is one convex function of the state, with its own cuts. */
export interface BranchRun {
  readonly future: number;
  readonly from: number;
  readonly to: number;
}

/** Affine functions of a state, each a row of its constant and then its gradient. */
export class CutList {
  count = 0;
  table: Float64Array = new Float64Array(0);
  /** After `highestAt`: the cut that it found. */
  highest = -1;
  private readonly byHash = new Map<number, number>();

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
    this.byHash.set(hash, this.count);
    this.table.set(row, row.length * this.count++);
    return true;
  }

  /** The highest cut's value at a state, or its slope along a direction. Without cuts that is -Infinity. */
  highestAt(state: Float64Array, receding: boolean): number {
    const { table, width, count } = this;
    const share = receding ? 0 : 1;
    let most = -Infinity;
    let highest = -1;
    for (let cut = 0, k = 0; cut < count; cut++) {
      let value = share * table[k++];
      for (let j = 0; j < width; j++) value += table[k++] * state[j];
      if (value <= most) continue;
      most = value;
      highest = cut;
    }
    this.highest = highest;
    return most;
  }
}

/** The same for equal vectors, and seldom for others. */
export function hashOf(values: Float64Array): number {
  let hash = 0;
  for (let j = 0; j < values.length; j++) hash += values[j] * (1 + evenlySpread(j + 1));
  return hash;
}

/** What is known of a run's cost: theta >= each optimality cut, and 0 >= each feasibility cut. */
export interface Pool extends BranchRun {
  readonly optimality: CutList;
  readonly feasibility: CutList;
}

export const CUT_KINDS = ['optimality', 'feasibility'] as const;
export type CutKind = (typeof CUT_KINDS)[number];

/** A host's cuts for every future: those that it has found, and those that other hosts have. Any subset is valid. */
export class CutStore {
  /** The number of cuts, so that a change can be told. */
  size = 0;
  private readonly pools = new Map<string, Pool>();
  private outgoing = new CutPacker();

  pool({ future, from, to }: BranchRun, width: number): Pool {
    const key = `${future} ${from} ${to}`;
    let pool = this.pools.get(key);
    if (!pool)
      this.pools.set(
        key,
        (pool = { future, from, to, optimality: new CutList(width), feasibility: new CutList(width) }),
      );
    return pool;
  }

  /** Adds a cut that this host has found. If it is `vital` it goes out again even if known, since its reply may have been lost. */
  learn(pool: Pool, kind: CutKind, row: Float64Array, vital = false): void {
    const isNew = pool[kind].add(row);
    if (isNew) this.size++;
    if (isNew || vital) this.outgoing.add(pool, kind === 'feasibility', row);
  }

  /** The cuts found since the last call. */
  takeLearnt(): NodeCuts {
    const packed = this.outgoing.pack();
    this.outgoing = new CutPacker();
    return packed;
  }

  /** The same cuts in an order that depends on them alone. */
  sorted(): CutStore {
    const store = new CutStore();
    for (const pool of this.pools.values()) {
      for (const kind of CUT_KINDS) {
        const rows = sequence(0, pool[kind].count).map((cut) => pool[kind].row(cut));
        const own = store.pool(pool, pool[kind].width)[kind];
        for (const row of rows.sort(compareRows)) store.size += Number(own.add(row));
      }
    }
    return store;
  }

  absorb(cuts: NodeCuts): void {
    for (const { feasibility, row, ...run } of unpackCuts(cuts))
      if (this.pool(run, row.length - 1)[feasibility ? 'feasibility' : 'optimality'].add(row)) this.size++;
  }
}

function compareRows(left: Float64Array, right: Float64Array): number {
  const k = left.findIndex((value, j) => value !== right[j]);
  return k < 0 ? 0 : left[k] - right[k];
}
