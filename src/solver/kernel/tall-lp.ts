import type { LinearModel } from '../../model/linear-model.js';
import { typicalMagnitude } from '../../model/sizes/typical-magnitude.js';
import { clamp, dot, filled, sequence } from '../../model/vectors.js';
import type { DenseRow, LpStatus, TallSolver } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { ActiveSet } from './active-set.js';
import type { PieceRow } from './pieces.js';
import { costScale, scalesOfColumns } from './scaling.js';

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
  private readonly columnScale: Float64Array;
  /** For each column, the sum of the magnitudes that its reduced cost is made of. */
  private readonly terms: Float64Array;

  /** The model's last columns are the envelopes' values, and its rows only show what scales will suit. */
  constructor(model: LinearModel, envelopes: number) {
    const columns = model.cost.length - envelopes;
    const cost = model.cost.subarray(0, columns);
    const columnScale = (this.columnScale = scalesOfColumns(model).slice(0, columns));
    const { sizes, norm } = gradientSizes(model, columnScale);
    this.costScale = costScale(
      cost.map((value, j) => Math.abs(value) + sizes[j]),
      columnScale,
    );
    this.cost = cost.map((value, j) => value * columnScale[j] * this.costScale);
    this.simplex = new ActiveSet(this.cost.slice(), envelopes, unitOf(norm * this.costScale));
    [this.lower, this.upper, this.primal, this.reducedCosts, this.terms] = sequence(0, 5).map(
      () => new Float64Array(cost.length),
    );
  }

  get isRough(): boolean {
    return this.simplex.perturbed;
  }

  addRow(coefficients: Float64Array, lower: number, upper: number): DenseRow {
    const scaled = coefficients.map((value, j) => value * this.columnScale[j]);
    const factor = unitOf(Math.sqrt(dot(scaled, scaled)));
    const { constraints } = this.simplex;
    const row = { slot: -1 };
    constraints.row(constraints.place(row, factor * lower, factor * upper)).set(scaled.map((value) => factor * value));
    return row;
  }

  addPiece(envelope: number, constant: number, gradient: Float64Array): DenseRow {
    const { columnScale, costScale } = this;
    const scaled = gradient.slice();
    for (let j = 0; j < scaled.length; j++) scaled[j] *= columnScale[j] * costScale;
    return this.simplex.pieces.add(envelope, costScale * constant, scaled);
  }

  removeRow(row: DenseRow): void {
    if (this.simplex.constraints.position[row.slot] >= 0) this.simplex.reset();
    if (isPiece(row)) this.simplex.pieces.forget(row);
    this.simplex.constraints.remove(row);
  }

  isInUse({ slot }: DenseRow): boolean {
    const { used, position } = this.simplex.constraints;
    return slot < 0 || used[slot] === 1 || position[slot] >= 0;
  }

  solve(cutoff = Infinity): LpStatus | undefined {
    if (!this.loadBounds()) return 'infeasible';
    const status = this.attempt(this.costScale * cutoff);
    if (status) return status;
    this.simplex.reset();
    return this.attempt(Infinity);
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
      lower[j] = this.lower[j] > -TOLERANCES.farBound ? this.lower[j] / columnScale[j] : -Infinity;
      upper[j] = this.upper[j] < TOLERANCES.farBound ? this.upper[j] / columnScale[j] : Infinity;
    }
    return ordered;
  }

  private attempt(cutoff: number): LpStatus | undefined {
    const { simplex, columnScale, primal, reducedCosts } = this;
    const ending = simplex.run(cutoff + TOLERANCES.cutoffMargin * (1 + Math.abs(cutoff)) + this.perturbation());
    if (ending === 'stuck') return undefined;
    for (let j = 0; j < primal.length; j++) primal[j] = simplex.constraints.activity[j] * columnScale[j];
    if (ending === 'unbounded') return this.recedesInBox() && this.fallsAlongRay() ? ending : undefined;
    const { bound, noise } = this.dualBound(ending === 'infeasible');
    if (ending === 'infeasible') return bound > noise + TOLERANCES.kernelResidual ? ending : undefined;
    const holds =
      ending === 'cut-off'
        ? bound >= cutoff
        : simplex.objective - bound <= noise + this.perturbation() && this.isOnActiveSet();
    if (!holds) return undefined;
    this.objective = bound / this.costScale;
    for (let j = 0; j < primal.length; j++) reducedCosts[j] /= columnScale[j] * this.costScale;
    return ending === 'cut-off' || this.liesInBox() ? 'optimal' : undefined;
  }

  /** The most that the perturbed costs can be off by, near the current point. */
  private perturbation(): number {
    const { tilts, constraints, perturbed } = this.simplex;
    const { lower, upper, activity } = constraints;
    let total = 0;
    for (let j = 0; perturbed && j < tilts.length; j++) {
      const range = upper[j] - lower[j];
      total += tilts[j] * (Math.abs(activity[j]) + (range < Infinity ? range : 0));
    }
    return total;
  }

  /** A far bound, which the simplex method does not see, may end its ray. */
  private recedesInBox(): boolean {
    return this.primal.every((rate, j) => rate === 0 || !Number.isFinite((rate > 0 ? this.upper : this.lower)[j]));
  }

  /** From the cost and the keys as they were given, since the simplex method's sum of them may be all rounding. */
  private fallsAlongRay(): boolean {
    const { constraints, pieces } = this.simplex;
    let slope = 0;
    let magnitude = 0;
    for (const gradient of [this.cost, ...pieces.keys.flatMap((key) => (key ? [key.gradient] : []))]) {
      for (let j = 0; j < gradient.length; j++) {
        slope += gradient[j] * constraints.activity[j];
        magnitude += Math.abs(gradient[j] * constraints.activity[j]);
      }
    }
    return slope < -TOLERANCES.dualZero * magnitude;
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

  /** The pieces as they were given, with shares that sum to one in each envelope. */
  private shares(): [PieceRow, number][] {
    const { constraints, active, multipliers, pieces } = this.simplex;
    const left = filled(pieces.keys.length, 1);
    const shares: [PieceRow, number][] = [];
    active.forEach((slot, p) => {
      const row = constraints.handleAt(slot);
      if (!row || !isPiece(row)) return;
      const share = clamp(pieces.unit * multipliers[p], 0, left[row.envelope]);
      left[row.envelope] -= share;
      shares.push([row, share]);
    });
    for (const key of pieces.keys) if (key) shares.push([key, left[key.envelope]]);
    return shares;
  }

  /** y'b + min (c - A'y)'x over the box, for the rows' multipliers y; along a ray, without c. It holds for any y. */
  private dualBound(ray: boolean): { bound: number; noise: number } {
    const { reducedCosts: reduced, terms, simplex, cost } = this;
    const { constraints, active, multipliers, blocked } = simplex;
    const { lower, upper, activity, width, envelopeOf } = constraints;
    for (let j = 0; j < cost.length; j++) terms[j] = Math.abs((reduced[j] = ray ? 0 : cost[j]));
    let bound = 0;
    let magnitude = 0;
    const add = (factor: number, side: number, row: Float64Array): void => {
      bound += factor * side;
      magnitude += Math.abs(factor * side);
      for (let j = 0; j < cost.length; j++) {
        reduced[j] -= factor * row[j];
        terms[j] += Math.abs(factor * row[j]);
      }
    };
    for (let p = ray ? -1 : 0; p < active.length; p++) {
      const [slot, multiplier] = p < 0 ? [blocked.slot, blocked.sign] : [active[p], multipliers[p]];
      const side = (multiplier > 0 ? lower : upper)[slot];
      if (slot >= width && envelopeOf[slot] < 0 && Number.isFinite(side)) add(multiplier, side, constraints.row(slot));
    }
    if (!ray) for (const [{ constant, gradient }, share] of this.shares()) add(-share, -constant, gradient);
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

function isPiece(row: DenseRow): row is PieceRow {
  return 'envelope' in row;
}

/** The power of two that brings a size to about one. */
function unitOf(size: number): number {
  return 2 ** -Math.round(Math.log2(size || 1));
}

/** Of the rows that are pieces: how much the envelopes add to each column's cost, and a typical scaled norm. */
function gradientSizes({ matrix }: LinearModel, columnScale: Float64Array): { sizes: Float64Array; norm: number } {
  const { starts, indices, values } = matrix;
  const columns = columnScale.length;
  const pieces = sequence(0, matrix.rows).filter(
    (i) => starts[i] < starts[i + 1] && indices[starts[i + 1] - 1] >= columns,
  );
  const sizes = new Float64Array(columns);
  const norms = pieces.map((i) => {
    let squares = 0;
    for (let k = starts[i]; k < starts[i + 1] - 1; k++) {
      sizes[indices[k]] += (Math.abs(values[k]) * (matrix.columns - columns)) / pieces.length;
      squares += (values[k] * columnScale[indices[k]]) ** 2;
    }
    return Math.sqrt(squares);
  });
  return { sizes, norm: typicalMagnitude(norms) };
}
