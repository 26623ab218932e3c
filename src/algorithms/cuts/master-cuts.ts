import { gather, maxNorm } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { cutValue } from '../contracts/cuts.js';
import { FEASIBILITY } from '../contracts/fields.js';
import type { NumberedCut } from '../contracts/queries.js';
import type { Theta } from './master-lp.js';
import { CutPool, type PooledCut } from './pool.js';

/** Idle optimality cuts are dropped once there are more than this many, or this many per group. */
const MOST_CUTS = { inAll: 2000, perGroup: 100 };
/** A cut is idle once it has not been a row for this many queries. */
const IDLE_QUERIES = 30;

/** A cut of the first stage's master. Its gradient is read from its pool. */
export class MasterCut implements NumberedCut {
  constructor(
    readonly id: number,
    readonly group: number,
    readonly columns: Int32Array | undefined,
    private readonly pool: CutPool,
    readonly pooled: PooledCut,
    /** The last query in which it was a row of an LP. */
    public usedAt: number,
  ) {}

  get constant(): number {
    return this.pool.table[this.pooled.offset];
  }

  get gradient(): Float64Array {
    return this.pool.row(this.pooled).subarray(1);
  }
}

/** The pools of the first stage's master, one for each group. It follows the coordinator's cuts, and drops idle ones. */
export class MasterCuts {
  queries = 0;
  /** The optimality cuts with lower ids no longer hold. */
  forgetBefore = 0;
  /** Those of the groups, and then one without a cost for the feasibility cuts. */
  readonly thetas: Theta[];
  private readonly byHandle = new Map<PooledCut, MasterCut>();
  private readonly none: CutPool;
  private dropped: number[] = [];

  constructor(
    readonly groups: number,
    width: number,
  ) {
    const none = (this.none = new CutPool(width));
    this.thetas = new Array<Theta>(groups + 1).fill({ cuts: { optimality: none, feasibility: none }, weight: 1 });
    this.thetas[groups] = { cuts: { optimality: none, feasibility: new CutPool(width) }, weight: 0 };
  }

  /** The oldest first. */
  get cuts(): MasterCut[] {
    return [...this.byHandle.values()];
  }

  /** Whether each group has an optimality cut. */
  get isComplete(): boolean {
    return this.thetas.every(({ cuts, weight }) => weight === 0 || cuts.optimality.count > 0);
  }

  get hasOnlyFeasibilityCuts(): boolean {
    return this.byHandle.size > 0 && this.thetas.every(({ cuts }) => cuts.optimality.count === 0);
  }

  /** The newest optimality cut of each group. */
  get newest(): MasterCut[] {
    return this.thetas.flatMap(({ cuts }) =>
      cuts.optimality.cuts.slice(-1).flatMap((cut) => this.byHandle.get(cut) ?? []),
    );
  }

  update(added: readonly NumberedCut[], forgetBefore: number): void {
    this.queries++;
    if (forgetBefore !== this.forgetBefore) this.drop(({ id }) => id < forgetBefore);
    this.forgetBefore = forgetBefore;
    // A gradient that should be zero is all noise, which shows only against the others.
    const steepest = maxNorm(added.map(({ group, gradient }) => (group === FEASIBILITY ? 0 : maxNorm(gradient))));
    for (const cut of added) {
      if (cut.group !== FEASIBILITY && cut.id < forgetBefore) this.dropped.push(cut.id);
      else this.add(cut, cut.group === FEASIBILITY ? 0 : TOLERANCES.lastDigits * steepest);
    }
    if (this.byHandle.size > Math.max(MOST_CUTS.inAll, MOST_CUTS.perGroup * this.groups))
      this.drop(({ usedAt }) => usedAt < this.queries - IDLE_QUERIES);
  }

  noteUse(handle: PooledCut): void {
    const cut = this.byHandle.get(handle);
    if (cut) cut.usedAt = this.queries;
  }

  takeDropped(): Int32Array {
    return Int32Array.from(this.dropped.splice(0));
  }

  /** Each group's highest cut at a point. */
  valuesAt(point: Float64Array): Float64Array {
    return new Float64Array(this.groups).map((_, group) => {
      const { cuts, columns } = this.thetas[group];
      return cuts.optimality.highestAt(columns ? gather(point, columns) : point, false);
    });
  }

  /** Marks as used the cuts that cut a point off or set its thetas. Returns whether any was idle since `query`. */
  touchDeciding(point: Float64Array, query: number): boolean {
    this.valuesAt(point);
    const deciding = this.cuts.filter((cut) =>
      cut.group === FEASIBILITY
        ? cutValue(cut, point) >= -TOLERANCES.feasibility
        : cut.pooled === this.thetas[cut.group].cuts.optimality.highest,
    );
    const anyIdle = deciding.some(({ usedAt }) => usedAt < query);
    for (const cut of deciding) cut.usedAt = this.queries;
    return anyIdle;
  }

  private add({ id, group, constant, gradient, columns }: NumberedCut, leastNoise: number): void {
    const { thetas, none } = this;
    if (thetas[group]?.cuts.optimality === none)
      thetas[group] = { cuts: { optimality: new CutPool(gradient.length), feasibility: none }, columns, weight: 1 };
    const pool = group === FEASIBILITY ? thetas[this.groups].cuts.feasibility : thetas[group].cuts.optimality;
    const noise = Math.max(TOLERANCES.noise * maxNorm(gradient), leastNoise);
    const row = new Float64Array(gradient.length + 1).fill(constant, 0, 1);
    for (let k = 0; k < gradient.length; k++) if (Math.abs(gradient[k]) > noise) row[k + 1] = gradient[k];
    const pooled = pool.add(row);
    if (pooled) return void this.byHandle.set(pooled, new MasterCut(id, group, columns, pool, pooled, this.queries));
    // Late in a run, and where scenarios are alike, most cuts have been seen before.
    this.noteUse(pool.find(row) as PooledCut);
    this.dropped.push(id);
  }

  /** Feasibility cuts always stay. */
  private drop(isDropped: (cut: MasterCut) => boolean): void {
    for (const { cuts } of this.thetas) {
      cuts.optimality.keepOnly((handle) => {
        const cut = this.byHandle.get(handle) as MasterCut;
        if (!isDropped(cut)) return true;
        this.dropped.push(cut.id);
        return !this.byHandle.delete(handle);
      });
    }
  }
}
