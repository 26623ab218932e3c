import { maxDistance, maxNorm } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { FEASIBILITY } from '../contracts/fields.js';
import type { NumberedCut } from '../contracts/queries.js';
import { cutValue } from '../contracts/cuts.js';

export interface PooledCut extends NumberedCut {
  /** The last query in which it was a row of a master LP. */
  usedAt: number;
}

/** Idle optimality cuts are dropped once the pool holds more than this many, or this many per group. */
const POOL_SIZE = 2000;
const POOL_SIZE_PER_GROUP = 100;
/** A cut is idle once it has not been a row for this many queries. */
const IDLE_QUERIES = 30;
/** A few units in the last place, which is what cancellation leaves of a zero. */
const ROUNDING = 4 * Number.EPSILON;

/** Every cut that the master knows. Only a few of them are rows of an LP at any time. */
export class CutPool {
  cuts: PooledCut[] = [];
  queries = 0;
  /** The optimality cuts with lower ids no longer hold. */
  forgetBefore = 0;
  /** Whether each group has an optimality cut. */
  readonly covered: Uint8Array;
  private dropped: number[] = [];

  constructor(readonly groups: number) {
    this.covered = new Uint8Array(groups);
  }

  update(added: readonly NumberedCut[], forgetBefore: number): void {
    this.queries++;
    this.forgetBefore = forgetBefore;
    // A gradient that should be zero is all noise, which shows only against the others.
    const steepest = maxNorm(added.map(({ group, gradient }) => (group === FEASIBILITY ? 0 : maxNorm(gradient))));
    const byConstant = new Map(this.cuts.map((cut) => [cut.constant + cut.group, cut]));
    for (const cut of added) {
      const noise = Math.max(
        TOLERANCES.noise * maxNorm(cut.gradient),
        cut.group === FEASIBILITY ? 0 : ROUNDING * steepest,
      );
      const gradient = cut.gradient.map((value) => (Math.abs(value) > noise ? value : 0));
      // Late in a run, and where scenarios are alike, most cuts have been seen before.
      const twin = byConstant.get(cut.constant + cut.group);
      if (
        twin &&
        twin.id >= forgetBefore &&
        twin.group === cut.group &&
        twin.constant === cut.constant &&
        maxDistance(twin.gradient, gradient) === 0
      ) {
        twin.usedAt = this.queries;
        this.dropped.push(cut.id);
      } else
        this.cuts.push({
          id: cut.id,
          group: cut.group,
          constant: cut.constant,
          gradient,
          columns: cut.columns,
          usedAt: this.queries,
        });
    }
    const crowded = this.cuts.length > Math.max(POOL_SIZE, POOL_SIZE_PER_GROUP * this.groups);
    this.covered.fill(0);
    this.cuts = this.cuts.filter(({ id, group, usedAt }) => {
      if (group === FEASIBILITY) return true;
      const kept = id >= forgetBefore && !(crowded && usedAt < this.queries - IDLE_QUERIES);
      if (kept) this.covered[group] = 1;
      else this.dropped.push(id);
      return kept;
    });
  }

  takeDropped(): Int32Array {
    return Int32Array.from(this.dropped.splice(0));
  }

  /** Each group's highest cut at a point. */
  thetas(point: Float64Array): Float64Array {
    const thetas = new Float64Array(this.groups).fill(-Infinity);
    for (const cut of this.cuts) {
      if (cut.group !== FEASIBILITY) thetas[cut.group] = Math.max(thetas[cut.group], cutValue(cut, point));
    }
    return thetas;
  }

  /** Marks as used the cuts that cut a point off or set its thetas. Returns whether any was idle since `query`. */
  touchDeciding(point: Float64Array, query: number): boolean {
    const thetas = this.thetas(point);
    const deciding = this.cuts.filter(
      (cut) => cutValue(cut, point) >= (cut.group === FEASIBILITY ? -TOLERANCES.feasibility : thetas[cut.group]),
    );
    const anyIdle = deciding.some(({ usedAt }) => usedAt < query);
    for (const cut of deciding) cut.usedAt = this.queries;
    return anyIdle;
  }
}
