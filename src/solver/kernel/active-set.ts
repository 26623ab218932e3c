import { addScaled, dot, maxNorm } from '../../model/vectors.js';
import { TOLERANCES } from '../tolerances.js';
import { Constraints } from './constraints.js';
import { BasisInverse } from './inverse.js';
import { Pieces } from './pieces.js';
import { jitter } from './tableau.js';

const { kernelPrimal: PRIMAL_TOLERANCE, kernelDual: DUAL_TOLERANCE, pivot: SMALLEST_PIVOT } = TOLERANCES;
/**
 * An infinite bound that the multipliers need is stood in for by one this far from the finite side, relatively, or
 * from zero. It is kept near, since a far vertex has few digits left, and moves out for as long as it stays active.
 */
const ARTIFICIAL = { first: 16, growth: 1000, most: 1e12 };
/** A run that takes more pivots than this is taken to cycle. */
const PIVOT_BUDGET = { base: 200, perColumn: 30 };
/** At most this share of the columns' number in rows are promoted at once, since the worst often mend the others. */
const PROMOTED_SHARE = 0.25;

/** So many degenerate pivots in a row show that the costs tie too often. */
const STALLS_BEFORE_PERTURBING = 60;
/** Relative to 1 + |cost|: far enough above the dual tolerance to break ties. */
const PERTURBATION = 3e-7;

/** `cut-off` is for an objective that has passed the cutoff. */
export type ActiveSetEnding = 'optimal' | 'cut-off' | 'infeasible' | 'unbounded' | 'stuck';

/**
 * The dual simplex method in row form, with Devex pricing. A vertex is as many active constraints as there are
 * columns, so a pivot costs the same however many rows there are, and rows come and go without touching the inverse.
 * Row p of the inverse is the edge that leaves the p-th active constraint and stays on the others.
 */
export class ActiveSet {
  readonly constraints: Constraints;
  readonly pieces: Pieces;
  /** The slot of each active constraint, and its multiplier: positive on a lower bound, and negative on an upper. */
  readonly active: Int32Array;
  readonly multipliers: Float64Array;
  objective = NaN;
  /** After `infeasible`: the constraint that no edge can mend. The multipliers are then the rest of the proof. */
  blocked = { slot: 0, sign: 0 };
  /** Whether `cost` has been changed to break ties, which it then stays. */
  perturbed = false;
  /** By how much. */
  readonly tilts: Float64Array;
  private stalls = 0;
  private reach = ARTIFICIAL.first;
  private readonly sides: Int8Array;
  private readonly inverse: BasisInverse;
  private readonly weights: Float64Array;
  private readonly columns: Int32Array;
  private readonly unit = { index: new Int32Array(1), value: Float64Array.of(1) };

  constructor(
    readonly cost: Float64Array,
    envelopes: number,
    unit: number,
  ) {
    const n = cost.length;
    this.inverse = new BasisInverse(n);
    this.constraints = new Constraints(this.inverse.stride);
    this.pieces = new Pieces(envelopes, unit, this.constraints, cost);
    this.tilts = new Float64Array(n);
    this.columns = Int32Array.from(cost, (_, j) => j);
    this.active = this.columns.slice();
    this.multipliers = new Float64Array(n);
    this.sides = new Int8Array(n);
    this.weights = new Float64Array(this.constraints.workingEnd);
    this.reset();
  }

  private get isArtificial(): boolean {
    const { lower, upper } = this.constraints;
    return this.active.some((slot, p) => !Number.isFinite((this.sides[p] > 0 ? lower : upper)[slot]));
  }

  /** Starts again from the corner of the box that the costs favour. */
  reset(): void {
    const { inverse, active, sides } = this;
    const { position } = this.constraints;
    position.fill(-1);
    for (let j = 0; j < active.length; j++) {
      inverse.clearSum();
      inverse.sum[j] = sides[j] = 1;
      inverse.storeSum(j);
      active[j] = position[j] = j;
    }
  }

  /** Pivots until all rows hold. */
  run(cutoff: number): ActiveSetEnding {
    const { constraints } = this;
    this.reach = ARTIFICIAL.first;
    this.chooseSides();
    this.locate(constraints.workingEnd);
    this.weights.fill(1);
    const most = PIVOT_BUDGET.base + PIVOT_BUDGET.perColumn * (this.active.length + this.pieces.keys.length);
    for (let pivots = 0; pivots < most; pivots++) {
      if (this.objective > cutoff && !this.isArtificial) return 'cut-off';
      let entering = this.chooseEntering();
      if (entering < 0) {
        this.locate(constraints.end);
        this.promoteViolated();
        entering = this.chooseEntering();
      }

      if (entering >= 0 && this.pivot(entering)) {
        if (this.stalls === STALLS_BEFORE_PERTURBING && !this.perturbed) this.perturb();
        continue;
      }
      if (!this.isArtificial) return entering < 0 ? 'optimal' : 'infeasible';
      if (entering < 0 && this.findRay()) return 'unbounded';
      if ((this.reach *= ARTIFICIAL.growth) > ARTIFICIAL.most) break;
      this.chooseSides();
      this.locate(constraints.workingEnd);
    }
    return 'stuck';
  }

  dispose(): void {
    this.inverse.dispose();
    this.constraints.dispose();
  }

  /** Whether the cost falls without end as the artificial bounds move out. The direction then replaces the point. */
  private findRay(): boolean {
    const { inverse, active, sides, constraints, cost } = this;
    const { lower, upper, activity, end } = constraints;
    inverse.clearSum();
    active.forEach(
      (slot, p) => Number.isFinite((sides[p] > 0 ? lower : upper)[slot]) || inverse.addRowToSum(-sides[p], p),
    );
    const size = maxNorm(inverse.sum);
    const ray = inverse.sum.map((value) => (Math.abs(value) > TOLERANCES.noise * size ? value / size : 0));
    activity.set(ray);
    constraints.evaluate(end);
    for (let slot = 0; slot < end; slot++) {
      const rate = activity[slot];
      if (Math.abs(rate) > TOLERANCES.rayNoise && Number.isFinite((rate > 0 ? upper : lower)[slot])) return false;
    }
    return dot(cost, ray) < -DUAL_TOLERANCE * maxNorm(cost);
  }

  /** Only columns with two bounds, for which the multipliers still prove nearly as much of the true costs. */
  private perturb(): void {
    const { cost, constraints } = this;
    this.perturbed = true;
    cost.forEach((value, j) => {
      if (constraints.upper[j] - constraints.lower[j] < Infinity)
        cost[j] += this.tilts[j] = PERTURBATION * jitter(j) * (1 + Math.abs(value));
    });
    this.chooseSides();
    this.locate(constraints.workingEnd);
  }

  /** Bounds change between runs. Each active constraint takes the side that keeps its multiplier's sign right. */
  private chooseSides(): void {
    const { inverse, active, multipliers, sides, cost } = this;
    const { lower, upper } = this.constraints;
    inverse.times(this.columns, cost, 0, cost.length);
    for (let p = 0; p < active.length; p++) {
      const slot = active[p];
      const multiplier = (multipliers[p] = inverse.column[p]);
      const wanted = Math.abs(multiplier) > DUAL_TOLERANCE ? Math.sign(multiplier) : 0;
      sides[p] = wanted || (lower[slot] === -Infinity ? -1 : upper[slot] === Infinity ? 1 : sides[p]);
    }
  }

  /** Computes the vertex afresh, and the activities up to slot `end`. */
  private locate(end: number): void {
    const { inverse, active, sides, constraints } = this;
    const { lower, upper } = constraints;
    inverse.clearSum();
    for (let p = 0; p < active.length; p++) {
      const bound = (sides[p] > 0 ? lower : upper)[active[p]];
      const other = (sides[p] > 0 ? upper : lower)[active[p]];
      const from = Number.isFinite(other) ? other : 0;
      const value = Number.isFinite(bound) ? bound : from - sides[p] * this.reach * (1 + Math.abs(from));
      if (value !== 0) inverse.addRowToSum(value, p);
    }
    constraints.activity.set(inverse.sum);
    constraints.evaluate(end);
    this.objective = this.pieces.constant + dot(this.cost, inverse.sum);
  }

  private chooseEntering(): number {
    const { weights } = this;
    const { lower, upper, activity, position, workingEnd } = this.constraints;
    let best = -1;
    let bestScore = 0;
    for (let slot = 0; slot < workingEnd; slot++) {
      const value = activity[slot];
      const below = lower[slot] - value;
      const above = value - upper[slot];
      const violation = below > above ? below : above;
      if (violation <= 0 || violation * violation <= bestScore * weights[slot]) continue;
      if (position[slot] >= 0 || violation <= PRIMAL_TOLERANCE * (1 + Math.abs(value))) continue;
      bestScore = (violation * violation) / weights[slot];
      best = slot;
    }
    return best;
  }

  private promoteViolated(): void {
    const { constraints } = this;
    const { lower, upper, activity, workingEnd, end } = constraints;
    const most = Math.ceil(PROMOTED_SHARE * this.active.length);
    const worst: { slot: number; violation: number }[] = [];
    for (let slot = workingEnd, least = 0; slot < end; slot++) {
      const value = activity[slot];
      const below = lower[slot] - value;
      const above = value - upper[slot];
      const violation = below > above ? below : above;
      if (violation <= least || violation <= PRIMAL_TOLERANCE * (1 + Math.abs(value))) continue;
      let at = Math.min(worst.length, most - 1);
      for (; at > 0 && worst[at - 1].violation < violation; at--) worst[at] = worst[at - 1];
      worst[at] = { slot, violation };
      if (worst.length === most) least = worst[most - 1].violation;
    }
    for (const { slot } of worst) this.weights[constraints.promote(slot)] = 1;
  }

  /** Makes a violated constraint active, or its envelope's key. Returns false if no edge leads towards it. */
  private pivot(entering: number, forced?: number): boolean {
    const { inverse, active, multipliers, sides, constraints, weights, unit } = this;
    const { lower, upper, activity, position, rate, width, workingEnd } = constraints;
    const { column } = inverse;
    const sign = activity[entering] < lower[entering] ? 1 : -1;
    const shortfall = (sign > 0 ? lower : upper)[entering] - activity[entering];
    unit.index[0] = entering;
    if (entering < width) inverse.times(unit.index, unit.value, 0, 1);
    else inverse.timesVectorAt(constraints.addressOfRow(entering));
    const leaving = forced ?? this.chooseLeaving(entering, sign);
    if (leaving >= active.length) return this.replaceKey(leaving - active.length, entering, shortfall);
    if (leaving < 0) {
      for (let p = 0; p < active.length; p++) multipliers[p] = -sign * column[p];
      this.blocked = { slot: entering, sign };
      return false;
    }
    const dualStep = sides[leaving] * multipliers[leaving] > 0 ? multipliers[leaving] / column[leaving] : 0;
    for (let p = 0; p < active.length; p++) multipliers[p] -= dualStep * column[p];
    multipliers[leaving] = dualStep;
    this.objective += dualStep * shortfall;
    this.stalls = Math.abs(dualStep) <= DUAL_TOLERANCE ? this.stalls + 1 : 0;
    inverse.takeRow(leaving);
    inverse.pivot(leaving);
    constraints.advance(inverse.addressOfRow(leaving), shortfall);
    const weight = weights[entering];
    weights[active[leaving]] = 1;
    for (let slot = 0; slot < workingEnd; slot++) {
      const grown = rate[slot] * rate[slot] * weight;
      if (grown > weights[slot]) weights[slot] = grown;
    }
    position[active[leaving]] = -1;
    position[(active[leaving] = entering)] = leaving;
    constraints.used[entering] = 1;
    sides[leaving] = sign;
    return true;
  }

  /** An active piece takes over from the key, which can then leave as any other row. Without one, the entering piece does. */
  private replaceKey(envelope: number, entering: number, shortfall: number): boolean {
    const { inverse, active, multipliers, pieces } = this;
    const { envelopeOf, used } = this.constraints;
    let heir = -1;
    let left = 1 / pieces.unit;
    inverse.clearSum();
    for (let p = 0; p < active.length; p++) {
      if (envelopeOf[active[p]] !== envelope) continue;
      inverse.addRowToSum(-1, p);
      left -= multipliers[p];
      if (heir < 0 || multipliers[p] > multipliers[heir]) heir = p;
    }
    if (heir >= 0) {
      inverse.storeSum(heir);
      multipliers[heir] = left;
      pieces.rekey(active[heir]);
      return this.pivot(entering, heir);
    }
    addScaled(multipliers, -left, inverse.column);
    this.objective += left * shortfall;
    this.stalls = 0;
    used[entering] = 1;
    pieces.rekey(entering);
    return true;
  }

  /**
   * Harris's ratio test: of the multipliers that are about first to reach zero, the one with the largest pivot.
   * The positions after those of the active constraints stand for the envelopes' keys.
   */
  private chooseLeaving(entering: number, sign: number): number {
    const { active, multipliers, sides } = this;
    const { lower, upper } = this.constraints;
    const { column } = this.inverse;
    const { falling } = this.pieces;
    this.pieces.measure(entering, sign, active, multipliers, column);
    let reach = Infinity;
    for (const { room, rate } of falling) reach = Math.min(reach, (Math.max(0, room) + DUAL_TOLERANCE) / rate);
    for (let p = 0; p < active.length; p++) {
      const size = sign * sides[p] * column[p];
      if (size <= SMALLEST_PIVOT || lower[active[p]] === upper[active[p]]) continue;
      const slack = Math.max(0, sides[p] * multipliers[p]) + DUAL_TOLERANCE;
      if (slack < reach * size) reach = slack / size;
    }
    let best = -1;
    let largest: number = SMALLEST_PIVOT;
    for (const { envelope, room, rate } of falling) {
      if (rate > largest && room <= reach * rate) [largest, best] = [rate, active.length + envelope];
    }
    for (let p = 0; p < active.length; p++) {
      const size = sign * sides[p] * column[p];
      if (size <= largest || sides[p] * multipliers[p] > reach * size || lower[active[p]] === upper[active[p]])
        continue;
      largest = size;
      best = p;
    }
    return best;
  }
}
