import { isMixedInteger } from '../../../model/stages.js';
import { clamp, maxDistance, maxNorm } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box, Cut } from '../../contracts/fields.js';
import { gapScale } from '../../contracts/gap.js';
import type { DualSolution } from '../../contracts/queries.js';
import type { Reply } from '../../contracts/tasks.js';
import { mixedPoints, type ColumnPool, type Mixture, type Priced } from '../../cuts/dual/column-pool.js';
import { CUTTING_PLANE } from '../../cuts/stabilizers/cutting-plane.js';
import type { ColumnScales, DualStabilizer } from '../../cuts/stabilizers/dual-stabilizer.js';
import { costScales } from '../../recourse/bundles/shared-columns.js';
import type { Run } from '../run.js';
import { Pricing } from './pricing.js';

/** What a node hands down to its children. */
export interface DualNode {
  readonly box: Box;
  /** The sides that it has taken of planes between slices. */
  readonly sides?: readonly Cut[];
  readonly depth: number;
  bound: number;
  pool: ColumnPool;
  /** The best multipliers so far, with the bundles' bounds under them. */
  center: Priced;
  stride: number;
}

/** Sets of multipliers that an asynchronous run may have out at once. */
const BASKET = 4;
/** A node stops when the next step promises less than this share of the rise that would prune it. */
const TAILING_SHARE = 0.2;
const ROOT_TAILING_SHARE = 0.03;
/** Where only the root bound is wanted, it stops at this share of the run's gap. */
const THOROUGH_SHARE = 0.02;
/**
 * Steps are sized by the rise wanted. With a poor incumbent or none that would be vast, so it is at most a share of
 * the bound; just below the cutoff it would vanish, so it is at least a share of the run's gap.
 */
const RISE_WANTED = { mostOfBound: 0.05, leastOfGap: 0.1 };
/** The master need resolve no less than this share of the rise wanted. */
const LEAST_ALLOWANCE = 0.01;
/** Strides stay within this factor of one, where the master is still well conditioned. */
const STRIDE_RANGE = 1e8;
/** A stride is lengthened until so many tries in a row leave this share of the rise still wanted. */
const LENGTHENING = { tries: 6, fruitlessFrom: 0.99 };
/** A column on which the bundles happen to agree at first counts as this share of the widest disagreement. */
const LEAST_SPREAD = 0.1;
/** Dual iterations after which a node that cannot be branched on is given up. */
export const MOST_ITERATIONS = 2000;

/** Maximises the Lagrangian dual function over one node's box. */
export class NodeDual {
  iterations = 0;
  /** The Dantzig-Wolfe primal solution, or for a search without a master the last solutions. */
  mixture?: Mixture;
  private centerValue = -Infinity;
  latest?: Pricing;
  private next: Float64Array;
  private promised = Infinity;

  private asked?: ColumnPool;
  /** Rays can leave the multipliers no interior, and then only the simplex method meets them exactly. */
  private needsVertices = false;
  private lengthenings = 0;
  private wantedWhenLengthened = Infinity;
  private readonly open = new Map<number, { pricing: Pricing; reference: number; promised: number }>();

  constructor(
    private readonly run: Run,

    private readonly search: DualStabilizer,
    readonly node: DualNode,
  ) {
    this.next = node.center.multipliers;
  }

  get isPruned(): boolean {
    return this.node.bound >= this.cutoff;
  }

  get hasQuorum(): boolean {
    const { latest } = this;
    if (!latest || latest.finished || this.isPruned) return true;
    const canGoOn =
      this.node.pool.complete && this.open.size < BASKET && latest.foundColumns && this.centerValue > -Infinity;
    return latest.answeredShare >= this.run.settings.quorum && canGoOn;
  }

  get needsMaster(): boolean {
    return !this.search.ownStep || this.centerValue === -Infinity;
  }

  get canLengthenStride(): boolean {
    return this.needsMaster && this.lengthenings < LENGTHENING.tries && this.iterations < MOST_ITERATIONS;
  }

  get hasOpenPricings(): boolean {
    return this.open.size > 0;
  }

  /** Whether the next step promises too little, against the rise wanted, to be worth its subproblems. */
  tailsOff(thoroughly: boolean): boolean {
    if (this.latest?.timedOut) return false;
    if (thoroughly)
      return (
        this.promised <= THOROUGH_SHARE * this.run.ledger.gap * gapScale(this.node.bound) && this.node.bound > -Infinity
      );
    return this.promised <= (this.node.depth === 0 ? ROOT_TAILING_SHARE : TAILING_SHARE) * this.riseWanted;
  }

  /** Each bundle's best known point under the centre's multipliers. */
  get solutions(): Mixture {
    return this.node.pool.bestOfEach(this.node.center.multipliers);
  }

  /** Without costs the dual function is zero on a feasible node, so anything above that proves it infeasible. */
  private get cutoff(): number {
    return this.run.unboundedBecause ? this.run.constant + TOLERANCES.lagrangianInfeasibility : this.run.ledger.cutoff;
  }

  /** cutoff - bound, the rise that would prune the node, held within `RISE_WANTED`. */
  private get riseWanted(): number {
    const { bound } = this.node;
    if (bound === -Infinity) return 1;
    const least = RISE_WANTED.leastOfGap * this.run.ledger.gap * gapScale(bound);
    return Math.max(Math.min(this.cutoff - bound, RISE_WANTED.mostOfBound * gapScale(bound)), least);
  }

  price(cuts: readonly Cut[]): void {
    const { run, node } = this;
    const pricing = new Pricing(
      run,
      this.next,
      node.pool,
      { box: node.box, cuts: [...cuts, ...(node.sides ?? [])], relativeGap: 0 },
      node.center,
    );
    this.latest = pricing;
    this.open.set(pricing.request, { pricing, reference: this.centerValue, promised: this.promised });
    if (pricing.finished) this.settle(pricing);
  }

  absorb(reply: Reply): void {
    const pricing = this.open.get(reply.request)?.pricing;
    pricing?.absorb(reply);
    if (pricing && (pricing.finished || pricing.value >= this.cutoff)) this.settle(pricing);
  }

  askMaster(scales: ColumnScales): void {
    const { node } = this;
    const { probabilities, tree } = this.run.shared.sharing;
    const allowance = clamp(this.promised, LEAST_ALLOWANCE * this.riseWanted, this.riseWanted);
    const step = (this.needsVertices ? CUTTING_PLANE : this.search).step(node.stride, { ...scales, allowance });
    this.asked = node.pool.copy();
    this.run.outbox.askMaster({
      kind: 'dual',
      columns: node.pool.pack(),
      probabilities,
      tree,
      center: node.center.multipliers,
      ...step,
    });
  }

  absorbMaster({ multipliers, mixture, unbounded }: DualSolution): void {
    const { node, run } = this;
    const { sharing } = run.shared;
    const { probabilities } = sharing;
    if (unbounded) return run.noteUnboundedDirection();
    if (!this.asked || !multipliers.every(Number.isFinite)) {
      this.promised = 0;
      return;
    }
    this.next = sharing.centered(multipliers);
    this.mixture = this.asked.unpack(
      mixture,
      isMixedInteger(run.problem) ? TOLERANCES.mixtureShare.integer : TOLERANCES.mixtureShare.continuous,
    );
    // Columns that came late can undo a promise, which would end a scenario tree's search: it has no branching to go on with.
    const model = run.isNested ? this.asked : node.pool;
    // Against the model and not the bound, which lies lower by the gaps that the bundles' MIPs leave open.
    const atCenter =
      this.centerValue > -Infinity ? model.modelValue(node.center.multipliers, probabilities) : -Infinity;
    this.promised = model.modelValue(this.next, probabilities) - atCenter;
    node.pool.prune(this.mixture, this.next);
  }

  stepWithoutMaster(): void {
    const { latest, node, riseWanted } = this;
    const center = { ...node.center, value: this.centerValue };
    const step =
      latest &&
      this.search.ownStep?.({
        latest,
        center,
        pool: node.pool,
        sharing: this.run.shared.sharing,
        mixture: this.mixture,
        stride: node.stride,
        riseWanted,
      });
    if (step) ({ multipliers: this.next, mixture: this.mixture, promised: this.promised } = step);
  }

  /** For when the step promises little only because it is short. */
  lengthenStride(): void {
    this.lengthenings =
      this.riseWanted < LENGTHENING.fruitlessFrom * this.wantedWhenLengthened ? 1 : this.lengthenings + 1;
    this.wantedWhenLengthened = this.riseWanted;
    this.node.stride = this.search.widened(this.node.stride);
  }

  mean(mixture: Mixture): Float64Array {
    const { sharing } = this.run.shared;
    return sharing.mean(mixedPoints(mixture, sharing.width));
  }

  scales(): ColumnScales {
    const { cost, sharing } = this.run.shared;
    const spreads = sharing.mean(sharing.centered(mixedPoints(this.solutions, sharing.width)).map(Math.abs));
    const widest = maxNorm(spreads) || 1;
    return { costs: costScales(cost), spreads: spreads.map((spread) => Math.max(spread, LEAST_SPREAD * widest)) };
  }

  abandon(): void {
    for (const { pricing } of this.open.values()) pricing.cancel();
    this.open.clear();
  }

  private settle(pricing: Pricing): void {
    const { node } = this;
    const { reference = -Infinity, promised = Infinity } = this.open.get(pricing.request) ?? {};
    const { value } = pricing;
    pricing.cancel();
    this.open.delete(pricing.request);
    this.iterations++;
    if (value === -Infinity && !pricing.foundColumns && !pricing.timedOut) this.needsVertices = true;
    if (Number.isFinite(reference)) {
      const ratio = value > -Infinity ? (value - reference) / promised : 0;
      const distance = maxDistance(pricing.multipliers, node.center.multipliers);
      const stride = this.search.nextSize(node.stride, { ratio, distance });
      node.stride = Math.min(Math.max(stride, 1 / STRIDE_RANGE), STRIDE_RANGE);
    }
    if (value > this.centerValue) {
      this.centerValue = value;
      node.center = { multipliers: pricing.multipliers, bounds: pricing.bounds };
      node.bound = Math.max(node.bound, value);
    }
  }
}
