import { dot, sequence } from '../../model/vectors.js';
import type { DenseRow, TallSolver } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { ActiveSet } from './active-set.js';
import { costScale } from './scaling.js';

/** A cutoff counts as reached once the objective is this far past it, relatively, so that the proof still reaches it. */
const CUTOFF_MARGIN = 1e-8;
/** A bound beyond this is left out, since it would multiply the noise in a reduced cost. The optimum must still meet it. */
const FAR = 1e9;

/** Scales a tall LP for the active-set method, and proves each of its answers from the rows themselves. */
export class TallLp implements TallSolver {
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  objective = NaN;
  readonly primal: Float64Array;
  readonly reducedCosts: Float64Array;
  private readonly simplex: ActiveSet;
  private readonly cost: Float64Array;
  private readonly costScale: number;
  /** For each column, the sum of the magnitudes that its reduced cost is made of. */
  private readonly terms: Float64Array;

  constructor(
    cost: Float64Array,
    private readonly columnScale: Float64Array,
  ) {
    this.costScale = costScale(cost, columnScale);
    this.cost = cost.map((value, j) => value * columnScale[j] * this.costScale);
    this.simplex = new ActiveSet(this.cost.slice());
    [this.lower, this.upper, this.primal, this.reducedCosts, this.terms] = sequence(0, 5).map(
      () => new Float64Array(cost.length),
    );
  }

  get isRough(): boolean {
    return this.simplex.perturbed;
  }

  addRow(coefficients: Float64Array, lower: number, upper: number): DenseRow {
    const scaled = coefficients.map((value, j) => value * this.columnScale[j]);
    const factor = 2 ** -Math.round(Math.log2(Math.sqrt(dot(scaled, scaled)) || 1));
    return this.simplex.constraints.add(
      scaled.map((value) => factor * value),
      factor * lower,
      factor * upper,
    );
  }

  removeRow(row: DenseRow): void {
    if (this.simplex.constraints.position[row.slot] >= 0) this.simplex.reset();
    this.simplex.constraints.remove(row);
  }

  isInUse({ slot }: DenseRow): boolean {
    const { used, position } = this.simplex.constraints;
    return used[slot] === 1 || position[slot] >= 0;
  }

  solve(cutoff = Infinity): 'optimal' | 'infeasible' | undefined {
    if (!this.loadBounds()) return 'infeasible';
    const status = this.attempt(this.costScale * cutoff);
    if (status) return status;
    this.simplex.reset();
    return this.attempt(Infinity);
  }

  estimate(cutoff: number): number {
    const ending = this.loadBounds() ? this.simplex.run(this.costScale * cutoff, false) : 'infeasible';
    return Math.min(cutoff, ending === 'infeasible' ? Infinity : this.simplex.objective / this.costScale);
  }

  dispose(): void {
    this.simplex.dispose();
  }

  private loadBounds(): boolean {
    const { lower, upper } = this.simplex.constraints;
    const { columnScale } = this;
    let ordered = true;
    for (let j = 0; j < columnScale.length; j++) {
      if (this.lower[j] > this.upper[j]) ordered = false;
      lower[j] = this.lower[j] > -FAR ? this.lower[j] / columnScale[j] : -Infinity;
      upper[j] = this.upper[j] < FAR ? this.upper[j] / columnScale[j] : Infinity;
    }
    return ordered;
  }

  private attempt(cutoff: number): 'optimal' | 'infeasible' | undefined {
    const { simplex, columnScale, primal, reducedCosts } = this;
    const ending = simplex.run(cutoff + CUTOFF_MARGIN * (1 + Math.abs(cutoff)) + this.perturbation(), true);
    if (ending === 'stuck') return undefined;
    const { bound, noise } = this.dualBound(ending === 'infeasible');
    if (ending === 'infeasible') return bound > noise + TOLERANCES.kernelResidual ? ending : undefined;
    const holds =
      ending === 'cut-off'
        ? bound >= cutoff
        : simplex.objective - bound <= noise + this.perturbation() && this.isOnActiveSet();
    if (!holds) return undefined;
    this.objective = bound / this.costScale;
    for (let j = 0; j < primal.length; j++) {
      primal[j] = simplex.constraints.activity[j] * columnScale[j];
      reducedCosts[j] /= columnScale[j] * this.costScale;
    }
    return ending === 'cut-off' || this.liesInBox() ? 'optimal' : undefined;
  }

  /** The most that the perturbed costs can be off by, near the current point. */
  private perturbation(): number {
    const { cost, constraints, perturbed } = this.simplex;
    const { lower, upper, activity } = constraints;
    let total = 0;
    for (let j = 0; perturbed && j < cost.length; j++) {
      const range = upper[j] - lower[j];
      total += Math.abs(cost[j] - this.cost[j]) * (Math.abs(activity[j]) + (range < Infinity ? range : 0));
    }
    return total;
  }

  private liesInBox(): boolean {
    const { lower, upper, primal } = this;
    return primal.every(
      (value, j) => Math.max(lower[j] - value, value - upper[j]) <= TOLERANCES.feasibility * (1 + Math.abs(value)),
    );
  }

  /** The simplex method has checked every constraint but the active ones, which an artificial bound also fails. */
  private isOnActiveSet(): boolean {
    const { lower, upper, activity } = this.simplex.constraints;
    return this.simplex.active.every((slot) => {
      const distance = Math.min(Math.abs(activity[slot] - lower[slot]), Math.abs(activity[slot] - upper[slot]));
      return distance <= TOLERANCES.kernelResidual * (1 + Math.abs(activity[slot]));
    });
  }

  /** y'b + min (c - A'y)'x over the box, for the rows' multipliers y; along a ray, without c. It holds for any y. */
  private dualBound(ray: boolean): { bound: number; noise: number } {
    const { reducedCosts: reduced, terms, simplex, cost } = this;
    const { constraints, active, multipliers, blocked } = simplex;
    const { lower, upper, activity, width } = constraints;
    for (let j = 0; j < cost.length; j++) terms[j] = Math.abs((reduced[j] = ray ? 0 : cost[j]));
    let bound = 0;
    let magnitude = 0;
    for (let p = ray ? -1 : 0; p < active.length; p++) {
      const [slot, multiplier] = p < 0 ? [blocked.slot, blocked.sign] : [active[p], multipliers[p]];
      const term = multiplier * (multiplier > 0 ? lower : upper)[slot];
      if (slot < width || !Number.isFinite(term)) continue;
      bound += term;
      magnitude += Math.abs(term);
      const row = constraints.row(slot);
      for (let j = 0; j < cost.length; j++) {
        reduced[j] -= multiplier * row[j];
        terms[j] += Math.abs(multiplier * row[j]);
      }
    }
    for (let j = 0; j < cost.length; j++) {
      const side = (reduced[j] > 0 ? lower : upper)[j];
      const cancels = Math.abs(reduced[j]) <= TOLERANCES.kernelDual * terms[j];
      const term = reduced[j] * (Number.isFinite(side) || !cancels ? side : ray ? 0 : activity[j]);
      bound += term;
      magnitude += Number.isFinite(term) ? Math.abs(term) : 0;
    }
    return { bound, noise: TOLERANCES.kernelDual * magnitude + TOLERANCES.noise };
  }
}
