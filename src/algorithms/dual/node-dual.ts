import { hasIntegers } from '../../model/linear-model.js';
import { clamp } from '../../model/vectors.js';
import { mixedPoints, type ColumnPool, type Mixture } from '../bundles/column-pool.js';
import { costScales } from '../bundles/cost-scales.js';
import { Pricing, type Priced } from '../bundles/pricing.js';
import { centered, weightedMean } from '../bundles/probabilities.js';
import type { Box, Cut } from '../messages/fields.js';
import type { DualSolution } from '../messages/queries.js';
import type { Reply } from '../messages/tasks.js';
import { gapScale } from '../shared/gap.js';
import type { Run } from '../shared/run.js';
import { boxStep } from './cutting-plane.js';
import type { ColumnScales, DualSearch } from './dual-search.js';
import { proximalStep } from './proximal-bundle.js';
import { subgradientStep } from './subgradient.js';

/** What a node hands down to its children. */
export interface DualNode {
  readonly box: Box;
  readonly depth: number;
  bound: number;
  pool: ColumnPool;
  /** The best multipliers so far, with the bundles' bounds under them. */
  center: Priced;
  stride: number;
}

/** Sets of multipliers that an asynchronous run may have out at once. */
const BASKET = 4;
/** A node stops when the next step promises less than this share of what it lacks to be pruned. */
const TAILING_SHARE = 0.2;
const ROOT_TAILING_SHARE = 0.03;
const STRIDE_RANGE = 1e8;
const LENGTHENINGS = 6;
/** Dual iterations after which a node that cannot be branched on is given up. */
export const MOST_ITERATIONS = 2000;
/** The least share at which a column counts in the mixture. Branching must not see noise, and an LP needs every digit. */
const LEAST_SHARE = { integer: 1e-4, continuous: 1e-10 };

/** Maximises the Lagrangian dual function over one node's box. */
export class NodeDual {
  iterations = 0;
  /** The Dantzig-Wolfe primal solution, or for a search without a master the last solutions. */
  mixture?: Mixture;
  private centerValue = -Infinity;
  private next: Float64Array;
  private promised = Infinity;
  private latest?: Pricing;
  private asked?: ColumnPool;
  /** Rays can leave the multipliers no interior, and then only the simplex method meets them exactly. */
  private needsVertices = false;
  private lengthenings = 0;
  private lackWhenLengthened = Infinity;
  private readonly open = new Map<number, { pricing: Pricing; reference: number; promised: number }>();

  constructor(
    private readonly run: Run,
    private readonly weights: Float64Array,
    private readonly search: DualSearch,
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

  /** Until the dual function has a finite value, only a master can find multipliers that respect the rays. */
  get needsMaster(): boolean {
    return this.search.masterStep !== undefined || this.centerValue === -Infinity;
  }

  get canLengthenStride(): boolean {
    return this.needsMaster && this.lengthenings < LENGTHENINGS && this.iterations < MOST_ITERATIONS;
  }

  get hasOpenPricings(): boolean {
    return this.open.size > 0;
  }

  /** Whether the next step promises too little, against what the node lacks, to be worth its subproblems. */
  tailsOff(thoroughly: boolean): boolean {
    if (thoroughly)
      return this.promised <= 0.02 * this.run.ledger.gap * gapScale(this.node.bound) && this.node.bound > -Infinity;
    return this.promised <= (this.node.depth === 0 ? ROOT_TAILING_SHARE : TAILING_SHARE) * this.lack;
  }

  /** Each bundle's best known point under the centre's multipliers. */
  get solutions(): Mixture {
    return this.node.pool.bestOfEach(this.node.center.multipliers);
  }

  /** Without costs the dual function is zero on a feasible node, so anything above that proves it infeasible. */
  private get cutoff(): number {
    return this.run.unboundedBecause ? this.run.constant + 1e-5 : this.run.ledger.cutoff;
  }

  private get lack(): number {
    const { bound } = this.node;
    if (bound === -Infinity) return 1;
    return Math.max(Math.min(this.cutoff - bound, 0.05 * gapScale(bound)), 0.1 * this.run.ledger.gap * gapScale(bound));
  }

  price(cuts: readonly Cut[]): void {
    const { run, node } = this;
    const pricing = new Pricing(
      run,
      this.weights,
      this.next,
      node.pool,
      { box: node.box, cuts, relativeGap: 0 },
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
    const { node, weights } = this;
    const step = (this.needsVertices ? boxStep : (this.search.masterStep ?? proximalStep))(
      node.stride,
      scales,
      clamp(this.promised, 0.01 * this.lack, this.lack),
    );
    this.asked = node.pool.copy();
    this.run.outbox.askMaster({
      kind: 'dual',
      columns: node.pool.pack(),
      weights,
      center: node.center.multipliers,
      ...step,
    });
  }

  absorbMaster({ multipliers, mixture, unbounded }: DualSolution): void {
    const { node, run, weights } = this;
    if (unbounded) return run.noteUnboundedDirection();
    if (!this.asked || !multipliers.every(Number.isFinite)) {
      this.promised = 0;
      return;
    }
    this.next = centered(multipliers, weights);
    this.mixture = this.asked.unpack(
      mixture,
      hasIntegers(run.problem.core) ? LEAST_SHARE.integer : LEAST_SHARE.continuous,
    );
    // Against the model and not the bound, which lies lower by the gaps that the bundles' MIPs leave open.
    const atCenter = this.centerValue > -Infinity ? node.pool.modelValue(node.center.multipliers, weights) : -Infinity;
    this.promised = node.pool.modelValue(this.next, weights) - atCenter;
    node.pool.prune(this.mixture, this.next);
  }

  /** The step of a search without a master, from the last multipliers; or halfway back, if a bundle was unbounded. */
  stepAlongSubgradient(): void {
    const { latest, node, weights } = this;
    if (!latest) return;
    this.mixture = node.pool.bestOfEach(latest.multipliers);
    const points = mixedPoints(this.mixture, this.run.first.cost.length);
    this.next =
      latest.value > -Infinity
        ? subgradientStep(latest, points, weights, node.stride * (this.lack + this.centerValue - latest.value))
        : latest.multipliers.map((value, k) => (value + node.center.multipliers[k]) / 2);
    this.promised = this.next === latest.multipliers ? 0 : node.stride * this.lack;
  }

  /** For when the step promises little only because it is short. */
  lengthenStride(): void {
    this.lengthenings = this.lack < 0.99 * this.lackWhenLengthened ? 1 : this.lengthenings + 1;
    this.lackWhenLengthened = this.lack;
    this.node.stride *= 10;
  }

  mean(mixture: Mixture): Float64Array {
    return weightedMean(mixedPoints(mixture, this.run.first.cost.length), this.weights);
  }

  scales(): ColumnScales {
    const { solutions, weights } = this;
    const { cost } = this.run.first;
    const deviations = centered(mixedPoints(solutions, cost.length), weights).map(Math.abs);
    const spreads = weightedMean(deviations, weights);
    const widest = Math.max(...spreads) || 1;
    return { costs: costScales(cost), spreads: spreads.map((spread) => Math.max(spread, 0.1 * widest)) };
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
    if (value === -Infinity && !pricing.foundColumns) this.needsVertices = true;
    if (Number.isFinite(reference)) {
      const stride = this.search.nextStride(node.stride, value > -Infinity ? (value - reference) / promised : 0);
      node.stride = Math.min(Math.max(stride, 1 / STRIDE_RANGE), STRIDE_RANGE);
    }
    if (value > this.centerValue) {
      this.centerValue = value;
      node.center = { multipliers: pricing.multipliers, bounds: pricing.bounds };
      node.bound = Math.max(node.bound, value);
    }
  }
}
