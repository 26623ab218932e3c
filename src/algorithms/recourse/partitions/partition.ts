import type { DiscreteFactor } from '../../../model/distribution.js';
import { copyModel, hasIntegers } from '../../../model/linear-model.js';
import { addTransposed, multiply } from '../../../model/matrix.js';
import { coreValue, type Problem } from '../../../model/problem.js';
import { ScenarioCursor } from '../../../model/stages.js';
import { addScaled, filled, maxNorm, type Span } from '../../../model/vectors.js';
import type { LpSolver, Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { boxesOf } from './boxes.js';
import { type EntryTable, FactorShifts, type Spread } from './factor-shifts.js';

/** A cell's solve must stand for this many scenarios, on average, to repay the work of finding the cell. */
const SCENARIOS_PER_SOLVE = 2;
/** A try may fall behind that pace by so many solves at first, and later by a share of all the scenarios asked for. */
const CREDIT = { first: 32, perScenario: 0.02, afterFailures: 0.004, least: 8 };
/**
 * A shift is a difference from the core's value. It has too few digits if that is this many times the largest outcome,
 * or so large that its rounding would show in any one.
 */
const LARGEST_CORE_RATIO = 1e5;

/** Whether the scenarios' costs are one convex function of shifts in the rows' sides, as the partitions need. */
export function suitsPartitions({ core, distribution, firstColumns }: Problem): boolean {
  const { entries, discrete } = distribution;
  const sizes = Float64Array.from(entries, (entry) => Math.abs(coreValue(core, entry)));
  const hasDigits = (factor: DiscreteFactor): boolean => {
    const { indices, values } = factor.outcomes;
    const largest = maxNorm(values);
    const fits = (value: number, k: number): boolean =>
      sizes[indices[k]] <= LARGEST_CORE_RATIO * largest &&
      Number.EPSILON * sizes[indices[k]] <= TOLERANCES.kernelResidual * (1 + Math.abs(value));
    return largest < Infinity && values.every(fits);
  };
  return (
    !hasIntegers(core) &&
    entries.every(({ kind, column }) => kind === 'rhs' || (kind === 'matrix' && column < firstColumns)) &&
    discrete.every((factor) => !factor.probabilities.includes(0) && hasDigits(factor))
  );
}

/**
 * Adaptive partitions (Song and Luedtke). Scenarios that share a dual solution cost what their mean costs, so a cell
 * of them is solved once. Ranging shows whether that basis is optimal throughout the cell, without a look at each
 * scenario; a cell where it is not is split. The sums are exact.
 */
export class Partition {
  /** The solves for each scenario in the last try, or Infinity if that was given up. */
  effort = 0;
  /** After a `sum`: the probability-weighted value. */
  value = 0;
  private credit = CREDIT.first;
  private rate = CREDIT.perScenario;
  private readonly core: ScenarioCursor;
  private readonly lp: LpSolver;
  private readonly entries: EntryTable;
  private readonly factors: readonly FactorShifts[];
  /** The rows of all factors, one factor after the other; whose each is; and where each factor's begin. */
  private readonly rows: Int32Array;
  private readonly owners: Int32Array;
  private readonly offsets: number[] = [];
  private readonly tender: Float64Array;
  private readonly duals: Float64Array;
  /** The cell in hand: for each factor a stretch of its outcomes, and their probability. */
  private readonly cell: Readonly<Record<'from' | 'to' | 'mass', number[]>> = { from: [], to: [], mass: [] };
  private readonly spread: Spread;

  constructor(
    private readonly problem: Problem,
    private readonly solvers: Solvers,
  ) {
    const { entries, discrete } = problem.distribution;
    this.core = new ScenarioCursor(problem);
    this.lp = solvers.lp(copyModel(this.core.recourse));
    this.entries = {
      rows: Int32Array.from(entries, ({ row }) => row - problem.firstRows),
      columns: Int32Array.from(entries, ({ column }) => column),
      coreValues: Float64Array.from(entries, (entry) => coreValue(problem.core, entry)),
      places: new Int32Array(entries.length),
      multipliers: filled(entries.length, 1),
    };
    this.factors = discrete.map((factor) => new FactorShifts(factor, this.entries));
    this.rows = Int32Array.from(this.factors.flatMap(({ rows }) => [...rows]));
    this.owners = Int32Array.from(this.factors.flatMap(({ rows }, f) => Array.from(rows, () => f)));
    this.factors.reduce((offset, { rows }, f) => (this.offsets[f] = offset) + rows.length, 0);
    const [mean, least, most] = [0, 0, 0].map(() => new Float64Array(this.rows.length));
    this.spread = { mean, least, most };
    [this.tender, this.duals] = [0, 0].map(() => new Float64Array(this.lp.duals.length));
  }

  setPoint(point: Float64Array): void {
    const { columns, multipliers } = this.entries;
    for (let e = 0; e < columns.length; e++) if (columns[e] >= 0) multipliers[e] = -point[columns[e]];
    multiply(this.core.technologyMatrix, point, this.tender);
  }

  /**
   * Adds the scenarios' probability-weighted gradient to zeros. Returns false, and leaves the zeros, if the scenarios
   * differ too much, or if one may be infeasible or unbounded.
   */
  sum(span: Span, gradient: Float64Array): boolean {
    const { factors, duals, solvers } = this;
    const count = span[1] - span[0];
    this.credit = Math.min(this.credit, CREDIT.first + count) + this.rate * count;
    if (this.credit < CREDIT.least || !this.lp.firstLimit) return false;
    const before = solvers.solves;
    this.value = 0;
    duals.fill(0);
    const sizes = this.problem.distribution.discrete.map(({ probabilities }) => probabilities.length);
    const done = boxesOf(sizes, span).every((box) => {
      box.forEach(([from, to], f) => {
        factors[f].load(from, to);
        this.narrow(f, from, to);
      });
      return this.solveCell(gradient);
    });
    this.rate = done ? CREDIT.perScenario : Math.max(this.rate / 2, CREDIT.afterFailures);
    this.effort = done ? (solvers.solves - before) / count : Infinity;
    if (done) addTransposed(gradient, -1, this.core.technologyMatrix, duals);
    else gradient.fill(0);
    return done;
  }

  private narrow(f: number, from: number, to: number): void {
    const { cell } = this;
    cell.from[f] = from;
    cell.to[f] = to;
    cell.mass[f] = this.factors[f].describe(from, to, this.spread, this.offsets[f]);
  }

  /** Leaves the cell as it found it. */
  private solveCell(gradient: Float64Array): boolean {
    const { lp, rows, cell } = this;
    const { mean, least, most } = this.spread;
    if (--this.credit < 0 || !this.solveMean()) return false;
    const limit = lp.firstLimit?.(rows, least, most);
    if (!limit) return this.take(gradient);

    const { place, shift } = limit;
    const f = this.owners[place];
    const [from, to] = [cell.from[f], cell.to[f]];
    const threshold = mean[place] + (shift > least[place] && shift < most[place] ? shift : 0);
    const middle = this.factors[f]?.split(from, to, place - this.offsets[f], threshold);
    if (!(middle > from && middle < to)) return false;
    this.narrow(f, from, middle);
    if (!this.solveCell(gradient)) return false;
    this.narrow(f, middle, to);
    if (!this.solveCell(gradient)) return false;
    this.narrow(f, from, to);
    return true;
  }

  private solveMean(): boolean {
    const { lp, rows, tender } = this;
    const { recourse } = this.core;
    const { rowLower, rowUpper } = lp.model;
    const { mean } = this.spread;
    for (let i = 0; i < tender.length; i++) {
      rowLower[i] = recourse.rowLower[i] - tender[i];
      rowUpper[i] = recourse.rowUpper[i] - tender[i];
    }
    for (let k = 0; k < rows.length; k++) {
      rowLower[rows[k]] += mean[k];
      rowUpper[rows[k]] += mean[k];
    }
    this.solvers.solves++;
    return lp.solve() === 'optimal';
  }

  private take(gradient: Float64Array): true {
    const { lp, factors } = this;
    const { from, to, mass } = this.cell;
    let probability = 1;
    let count = 1;
    for (let f = 0; f < factors.length; f++) {
      probability *= mass[f];
      count *= to[f] - from[f];
    }
    this.credit += count / SCENARIOS_PER_SOLVE;
    this.value += probability * lp.objective;
    addScaled(this.duals, probability, lp.duals);
    for (let f = 0; f < factors.length; f++)
      factors[f].addGradient(from[f], to[f], probability / mass[f], lp.duals, gradient);
    return true;
  }
}
