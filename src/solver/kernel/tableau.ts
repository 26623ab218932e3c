import type { LinearModel } from '../../model/linear-model.js';
import { evenlySpread } from '../../model/vectors.js';
import { AT_LOWER, AT_UPPER, BASIC, type Basis } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { DenseBlock, findAbove } from './dense.js';
import { costScale, ScaledMatrix } from './scaling.js';
import { SparseVector } from './sparse-vector.js';

/** How a nonbasic variable may move. A basic or fixed one may not. */
export const UP = 1;
export const DOWN = -1;
export const NEITHER = 0;

const DUAL_TOLERANCE = TOLERANCES.kernelDual;
/** Relative to 1 + |cost|: far enough above the dual tolerance to break ties, and small enough to be undone quickly. */
export const PERTURBATION = 1e-6;
const TERM_SHARE = TOLERANCES.kernelTermShare;
/** A reduced cost with the wrong sign by this much is not just the ratio test's slack. */
export const EVIDENT_GAIN = 10 * DUAL_TOLERANCE;
/** A shift leaves a reduced cost this far on the right side, since zeros would tie in the ratio test. */
const SHIFTED_COST = 1e-3;
/** Inverting afresh takes up to one update a row, so it sheds little error until there have been more. */
const FRESH_UPDATES = { base: 20, perRow: 2 };
/** A simplex run that takes more pivots than this is taken to cycle. */
const PIVOT_BUDGET = { base: 200, perVariable: 10 };

/**
 * A basic solution of the scaled model A x - s = 0, with the operations that simplex methods are made of.
 * Variables 0..n-1 are the columns x, and n..n+m-1 the slacks s, whose reduced costs are the row duals.
 */
export abstract class Tableau {
  readonly m: number;
  readonly n: number;
  readonly matrix: ScaledMatrix;

  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly cost: Float64Array;
  readonly value: Float64Array;
  readonly reduced: Float64Array;
  readonly move: Float64Array;
  /** The nonbasic variables that are free. Their `move` is NEITHER, although they may go either way. */
  free: number[] = [];
  /** Where `findBlocking` and `findAttractive` list variables. */
  readonly found: Int32Array;
  /** The basic variable at each position of the basis, and each variable's position or -1. */
  readonly basic: Int32Array;
  readonly position: Int32Array;
  /** The pivot row over all variables, and the pivot column over the basis. */
  readonly row: Float64Array;
  abstract readonly column: Float64Array;
  /** The positions at which the pivot column may not be zero. */
  abstract readonly support: { readonly indices: Int32Array; readonly count: number };
  costScale = 1;
  /** Whether `cost` differs from the model's, to make the basis dual feasible or to break ties. */
  shifted = true;
  pivots = 0;

  protected invertedAt = 0;
  /** What nonbasic moves have added to the rows since the basic values were last brought up to date. */
  protected readonly imbalance: SparseVector;
  private readonly block: DenseBlock;
  protected readonly bytes: number;
  protected readonly addresses: Record<'reduced' | 'row' | 'move' | 'found', number>;
  private readonly loadedCost: Float64Array;

  constructor(
    readonly model: LinearModel,
    columnScale?: Float64Array,
  ) {
    const m = (this.m = model.matrix.rows);
    const n = (this.n = model.matrix.columns);
    this.matrix = new ScaledMatrix(model, columnScale);

    this.lower = new Float64Array(n + m);
    this.upper = new Float64Array(n + m);
    this.cost = new Float64Array(n + m);
    this.value = new Float64Array(n + m);
    const bytes = (this.bytes = 32 * Math.ceil((n + m + 1) / 4));
    this.block = new DenseBlock(4 * bytes);
    this.reduced = this.block.floats(0, n + m);
    this.row = this.block.floats(bytes, n + m);
    this.move = this.block.floats(2 * bytes, n + m);
    this.found = this.block.integers(3 * bytes, n + m);
    const at = (vector: number): number => this.block.address + vector * bytes;
    this.addresses = { reduced: at(0), row: at(1), move: at(2), found: at(3) };
    this.position = new Int32Array(n + m);
    this.basic = new Int32Array(m);

    this.loadedCost = new Float64Array(n);
    this.imbalance = new SparseVector(m);
  }

  /** Brings the basic values up to date with the nonbasic ones. */
  abstract updateBasics(): void;
  /** The position of the basic variable that lies furthest outside its bounds for its weight, or -1 if none does. */
  abstract chooseLeaving(): number;
  abstract computeRow(position: number): void;
  abstract computeColumn(variable: number): void;
  /** Moves a nonbasic variable, whose column was computed last, and the basic ones with it. */
  abstract advance(entering: number, step: number): void;
  /** Makes basic the variables that `basis` has basic, as far as they are independent. */
  abstract adoptBasis(basis: Basis): void;
  /** Computes the basis's inverse or factors afresh, which sheds the error of past updates. */
  abstract reinvert(): void;
  /** Lists the variables with sign * move * row above the smallest pivot. */
  protected abstract findMoving(sign: number): number;
  /** The basic costs times the inverse. */
  protected abstract computeDuals(): Float64Array;
  /** reduced -= step * row */
  protected abstract stepDuals(step: number): void;
  /** Follows an exchange on the row and column computed last. Returns false if the basis has turned out singular. */
  protected abstract updateInverse(position: number, leaving: number): boolean;

  /** Whether the inverse has been through few updates since it was computed. */
  get isFresh(): boolean {
    return this.pivots - this.invertedAt <= FRESH_UPDATES.base + FRESH_UPDATES.perRow * this.m;
  }

  get pivotBudget(): number {
    return PIVOT_BUDGET.base + PIVOT_BUDGET.perVariable * (this.m + this.n);
  }

  /** Returns false if some bounds cross. */
  loadBounds(onlyRows = false): boolean {
    const { m, n, lower, upper } = this;
    const { columnLower, columnUpper, rowLower, rowUpper } = this.model;
    const { rowScale, columnScale } = this.matrix;
    let ordered = true;
    for (let j = onlyRows ? n : 0; j < n; j++) {
      const factor = 1 / columnScale[j];
      if ((lower[j] = columnLower[j] * factor) > (upper[j] = columnUpper[j] * factor)) ordered = false;
    }
    for (let i = 0; i < m; i++) {
      if ((lower[n + i] = rowLower[i] * rowScale[i]) > (upper[n + i] = rowUpper[i] * rowScale[i])) ordered = false;
    }
    return ordered;
  }

  /** Takes over the model's costs, if they have changed or were shifted. Returns whether it did. */
  loadCosts(mayTilt = false): boolean {
    const { m, n, cost, loadedCost } = this;
    const source = this.model.cost;
    let j = 0;
    while (j < n && source[j] === loadedCost[j]) j++;
    if (j === n && !this.shifted) return false;
    const { columnScale } = this.matrix;
    if (j < n) this.costScale = costScale(source, columnScale);
    for (j = 0; j < n; j++) cost[j] = (loadedCost[j] = source[j]) * columnScale[j] * this.costScale;

    for (let i = 0; i < m; i++) cost[n + i] = 0;
    this.shifted = mayTilt && this.tiltCosts();
    const duals = this.computeDuals();
    for (let i = 0; i < m; i++) this.reduced[n + i] = this.position[n + i] < 0 ? duals[i] : 0;

    this.priceColumns();
    return true;
  }

  /** Recomputes the columns' reduced costs from the row duals. Returns the largest relative one of a basic column. */
  priceColumns(): number {
    const { n, cost, reduced, position } = this;
    const { starts, indices, values } = this.matrix.byColumn;
    let residual = 0;
    for (let j = 0, k = 0; j < n; j++) {
      let value = cost[j];
      for (const end = starts[j + 1]; k < end; k++) value -= values[k] * reduced[(n + indices[k]) | 0];
      if (position[j] < 0) reduced[j] = value;
      else {
        residual = Math.max(residual, Math.abs(value) / (1 + Math.abs(cost[j])));
        reduced[j] = 0;
      }
    }
    return residual;
  }

  /** The largest relative difference between a row's activity, recomputed from the matrix, and its slack. */
  primalResidual(): number {
    const { m, n, value } = this;
    const { starts, indices, values } = this.matrix.byRow;
    let residual = 0;
    for (let i = 0, k = 0; i < m; i++) {
      let activity = 0;
      let magnitude = 0;
      for (const end = starts[i + 1]; k < end; k++) {
        const term = values[k] * value[indices[k]];
        activity += term;
        magnitude += Math.abs(term);
      }
      residual = Math.max(residual, Math.abs(activity - value[n + i]) / (1 + TERM_SHARE * magnitude));
    }
    return residual;
  }

  /** Puts each nonbasic variable on the bound that its reduced cost favours, or shifts its cost if that is infinite. */
  placeNonbasics(from = 0): void {
    const { lower, upper, value, reduced, move, position } = this;
    if (this.free.length > 0) this.free = this.free.filter((j) => j < from);
    for (let j = from, count = this.n + this.m; j < count; j++) {
      if (position[j] >= 0) continue;
      const low = lower[j];
      const high = upper[j];
      const cost = reduced[j];
      let target = low;
      if (low === high) move[j] = NEITHER;
      else if (low === -Infinity && high === Infinity) {
        move[j] = NEITHER;
        this.free.push(j);
        target = 0;
        if (Math.abs(cost) > DUAL_TOLERANCE) this.shiftCost(j, 0);
      } else {
        const favoursUpper = cost < -DUAL_TOLERANCE || (cost <= DUAL_TOLERANCE && move[j] === DOWN);
        const direction = low === -Infinity || (favoursUpper && high < Infinity) ? DOWN : UP;
        move[j] = direction;
        if (direction === DOWN) target = high;
        if (direction * cost < -EVIDENT_GAIN) this.shiftCost(j, direction * SHIFTED_COST * jitter(j));
      }
      if (target !== value[j]) this.setNonbasic(j, target);
    }
    this.updateBasics();
  }

  shiftCost(variable: number, reducedCost: number): void {
    this.cost[variable] += reducedCost - this.reduced[variable];
    this.reduced[variable] = reducedCost;
    this.shifted = true;
  }

  /** The basic values follow at the next `updateBasics`. */
  setNonbasic(variable: number, target: number): void {
    const step = target - this.value[variable];
    this.value[variable] = target;
    if (variable >= this.n) {
      this.imbalance.add(variable - this.n, step);
      return;
    }
    const { starts, indices, values } = this.matrix.byColumn;
    for (let k = starts[variable]; k < starts[variable + 1]; k++) this.imbalance.add(indices[k], -step * values[k]);
  }

  /** Lists the nonbasic variables whose move would bring the leaving one back: down for `sign` +1, up for -1. */
  findBlocking(sign: number): number {
    let count = this.findMoving(sign);
    for (const j of this.free)
      if (this.position[j] < 0 && Math.abs(this.row[j]) > TOLERANCES.pivot) this.found[count++] = j;
    return count;
  }

  /** Lists the nonbasic variables whose reduced cost has the wrong sign by over `floor`. With none, the basis is dual feasible. */
  findAttractive(floor: number): number {
    const { addresses, reduced } = this;
    let count = findAbove(addresses.found, -1, addresses.move, addresses.reduced, floor, this.bytes);
    for (const j of this.free) if (this.position[j] < 0 && Math.abs(reduced[j]) > floor) this.found[count++] = j;
    return count;
  }

  /** A full pivot on the row and column computed last: `entering` moves until the leaving variable is at `bound`. */
  pivot(position: number, entering: number, bound: number): boolean {
    const { reduced, row } = this;
    const leaving = this.basic[position];
    this.advance(entering, (this.value[leaving] - bound) / this.column[position]);
    this.value[leaving] = bound;
    const dualStep = reduced[entering] / row[entering];
    if (dualStep !== 0) this.stepDuals(dualStep);
    reduced[entering] = 0;
    reduced[leaving] = -dualStep;

    if (this.lower[leaving] < this.upper[leaving]) this.move[leaving] = bound === this.lower[leaving] ? UP : DOWN;
    return this.exchange(position, entering);
  }

  getBasis(basis: Basis = new Int8Array(this.n + this.m)): Basis {
    const { position, move } = this;
    for (let j = 0; j < basis.length; j++) basis[j] = position[j] >= 0 ? BASIC : move[j] === DOWN ? AT_UPPER : AT_LOWER;
    return basis;
  }

  /** Starts again from the slack basis, at the origin. */
  resetBasis(): void {
    const { m, n, position, value, move } = this;

    this.invertedAt = this.pivots;
    for (let j = 0; j < n + m; j++) {
      position[j] = j < n ? -1 : j - n;
      value[j] = move[j] = 0;
    }
    for (let i = 0; i < m; i++) this.basic[i] = n + i;
    this.shifted = true;
  }

  dispose(): void {
    this.block.release();
  }

  /** May change the costs a little, the same way each time, and returns whether it has. */
  protected tiltCosts(): boolean {
    return false;
  }

  protected exchange(position: number, entering: number): boolean {
    const leaving = this.basic[position];
    this.position[leaving] = -1;
    this.position[entering] = position;
    this.basic[position] = entering;
    this.move[entering] = NEITHER;
    this.pivots++;
    return this.updateInverse(position, leaving);
  }
}

/** A fixed number in [1, 2) that looks random, to break ties between variables. */
export function jitter(variable: number): number {
  return 1 + evenlySpread(variable);
}
