import type { LinearModel } from '../../model/linear-model.js';
import { submatrix, type SparseMatrix } from '../../model/matrix.js';
import { filled, sequence } from '../../model/vectors.js';
import type { Basis, LpSolver, LpStatus } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import type { RowReduction } from './row-reduction.js';

/**
 * Solves an LP through its reduction, and answers for the whole model. Rows after those that the reduction knows are
 * kept as they are. A variable here is a column, or the activity of a row that remains.
 */
export class PresolvedLp implements LpSolver {
  readonly primal: Float64Array;
  readonly duals: Float64Array;
  private readonly inner: LpSolver;
  private readonly rows: readonly number[];
  /** Row i says rowLower <= factors[i] * variable targets[i] <= rowUpper. */
  private readonly targets: Int32Array;
  private readonly factors: Float64Array;
  /** Each variable's tightest bounds, and the row that gives each, or -1 for a column's own. */
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly lowerRows: Int32Array;
  private readonly upperRows: Int32Array;
  private readonly prices: Float64Array;
  /** The magnitudes of the terms that each column's price is summed from. */
  private readonly magnitudes: Float64Array;
  /** Set if the bounds alone contradict each other. */
  private contradiction?: Float64Array;

  constructor(
    readonly model: LinearModel,
    private readonly reduction: RowReduction,
    createInner: (reduced: LinearModel) => LpSolver,
  ) {
    const { rows, columns } = model.matrix;
    const known = reduction.targets.length;
    this.rows = [...reduction.rows, ...sequence(known, rows)];
    this.targets = new Int32Array(rows).map(
      (_, i) => reduction.targets[i] ?? columns + reduction.rows.length + i - known,
    );
    [this.primal, this.magnitudes] = sequence(0, 2).map(() => new Float64Array(columns));
    [this.duals, this.factors] = sequence(0, 2).map(() => new Float64Array(rows));
    const variables = columns + this.rows.length;
    [this.lower, this.upper, this.prices] = sequence(0, 3).map(() => new Float64Array(variables));
    [this.lowerRows, this.upperRows] = sequence(0, 2).map(() => new Int32Array(variables));
    this.readFactors();
    const [cost, columnLower, columnUpper] = sequence(0, 3).map(() => new Float64Array(reduction.columns.length));
    const [rowLower, rowUpper] = sequence(0, 2).map(() => new Float64Array(this.rows.length));
    const reduced = { cost, columnLower, columnUpper, rowLower, rowUpper, matrix: this.reducedMatrix() };
    this.tighten();
    this.copyInto(reduced);
    this.inner = createInner(reduced);
  }

  get objective(): number {
    return this.inner.objective;
  }

  solve(): LpStatus {
    const { inner, primal } = this;
    this.tighten();
    if (this.contradiction) return 'infeasible';
    this.copyInto(inner.model);
    const status = inner.solve();
    if (status !== 'optimal') return status;
    const { columns } = this.reduction;
    for (let k = 0; k < columns.length; k++) primal[columns[k]] = inner.primal[k];
    this.restore(inner.duals, this.duals, this.model.cost);
    return status;
  }

  ray(): Float64Array | undefined {
    if (this.contradiction) return this.contradiction;
    const ray = this.inner.ray();
    return ray && this.restore(ray, new Float64Array(this.duals.length));
  }

  matrixChanged(): void {
    this.readFactors();
    this.inner.model.matrix.values.set(this.reducedMatrix().values);
    this.inner.matrixChanged();
  }

  /** A basis is that of the reduced model. */
  getBasis(reuse?: Basis): Basis | undefined {
    return this.inner.getBasis(reuse);
  }

  setBasis(basis: Basis): void {
    this.inner.setBasis(basis);
  }

  /** All rows that the reduction knows must be kept. */
  withRows(model: LinearModel, kept: readonly number[]): LpSolver {
    const { targets, rows } = this.reduction;
    const further = kept.slice(targets.length).map((row) => rows.length + row - targets.length);
    return new PresolvedLp(model, this.reduction, (reduced) =>
      this.inner.withRows(reduced, [...sequence(0, rows.length), ...further]),
    );
  }

  dispose(): void {
    this.inner.dispose();
  }

  private reducedMatrix(): SparseMatrix {
    return submatrix(this.model.matrix, this.rows, this.reduction.columns);
  }

  private readFactors(): void {
    const { columns, starts, values } = this.model.matrix;
    this.targets.forEach((target, i) => {
      const remaining = this.rows[target - columns];
      if (target < columns) this.factors[i] = target < 0 ? 0 : values[starts[i]];
      else this.factors[i] = remaining === i ? 1 : values[starts[i]] / values[starts[remaining]];
    });
  }

  private tighten(): void {
    const { targets, factors, lower, upper, lowerRows, upperRows } = this;
    const { rowLower, rowUpper, columnLower, columnUpper } = this.model;
    this.contradiction = undefined;
    lower.fill(-Infinity).set(columnLower);
    upper.fill(Infinity).set(columnUpper);
    lowerRows.fill(-1);
    upperRows.fill(-1);
    for (let i = 0; i < targets.length; i++) {
      const factor = factors[i];
      if (factor === 0) {
        if (rowLower[i] > TOLERANCES.kernelPrimal) this.contradiction = filled(targets.length, 0).with(i, 1);
        if (rowUpper[i] < -TOLERANCES.kernelPrimal) this.contradiction = filled(targets.length, 0).with(i, -1);
        continue;
      }
      const v = targets[i];
      const low = (factor > 0 ? rowLower[i] : rowUpper[i]) / factor;
      const high = (factor > 0 ? rowUpper[i] : rowLower[i]) / factor;
      if (low > lower[v]) {
        lower[v] = low;
        lowerRows[v] = i;
      }
      if (high < upper[v]) {
        upper[v] = high;
        upperRows[v] = i;
      }
    }
    for (let v = 0; v < lower.length; v++) if (lower[v] > upper[v]) this.settleCrossing(v);
  }

  /**
   * Bounds that cross by a master's rounding meet, at the column's own if one is; to forgive that later would take a
   * phase one from scratch. Otherwise their rows prove infeasibility.
   */
  private settleCrossing(v: number): void {
    const { lower, upper, factors } = this;
    const [lowerRow, upperRow] = [this.lowerRows[v], this.upperRows[v]];
    const scale = Math.max(Math.abs(factors[lowerRow] ?? 1), Math.abs(factors[upperRow] ?? 1), 1);
    if (scale * (lower[v] - upper[v]) <= TOLERANCES.forgiven + TOLERANCES.kernelPrimal * Math.abs(lower[v])) {
      if (lowerRow < 0) upper[v] = lower[v];
      else lower[v] = upper[v];
      return;
    }
    const ray = (this.contradiction = new Float64Array(factors.length));
    if (lowerRow >= 0) ray[lowerRow] += 1 / factors[lowerRow];
    if (upperRow >= 0) ray[upperRow] -= 1 / factors[upperRow];
  }

  private copyInto({ cost, columnLower, columnUpper, rowLower, rowUpper }: LinearModel): void {
    const { lower, upper, model } = this;
    const { columns } = this.reduction;
    for (let k = 0; k < columns.length; k++) {
      cost[k] = model.cost[columns[k]];
      columnLower[k] = lower[columns[k]];
      columnUpper[k] = upper[columns[k]];
    }
    rowLower.set(lower.subarray(model.cost.length));
    rowUpper.set(upper.subarray(model.cost.length));
  }

  /** A variable's price, its reduced cost or its multiplier, goes to the row that gives the bound which it presses on. */
  private restore(reduced: Float64Array, multipliers: Float64Array, cost?: Float64Array): Float64Array {
    const { prices, factors, lowerRows, upperRows } = this;
    this.priceColumns(reduced, cost);
    prices.set(reduced, this.primal.length);
    multipliers.fill(0);
    for (let v = 0; v < prices.length; v++) {
      const row = prices[v] > 0 ? lowerRows[v] : upperRows[v];
      if (row >= 0 && prices[v] !== 0) multipliers[row] = prices[v] / factors[row];
    }
    return multipliers;
  }

  /**
   * Terms that cancel must leave an exact zero. Their rounding would become the multiplier of a slack row, and so a
   * slope of a Benders cut that is all noise, by which the master would then be scaled.
   */
  private priceColumns(reduced: Float64Array, cost?: Float64Array): void {
    const { prices, magnitudes, rows } = this;
    const { columns, starts, indices, values } = this.model.matrix;
    for (let j = 0; j < columns; j++) magnitudes[j] = Math.abs((prices[j] = cost ? cost[j] : 0));
    for (let r = 0; r < rows.length; r++) {
      if (reduced[r] === 0) continue;
      for (let k = starts[rows[r]], end = starts[rows[r] + 1]; k < end; k++) {
        const term = reduced[r] * values[k];
        prices[indices[k]] -= term;
        magnitudes[indices[k]] += Math.abs(term);
      }
    }
    for (let j = 0; j < columns; j++)
      if (Math.abs(prices[j]) <= TOLERANCES.presolveCancelled * magnitudes[j]) prices[j] = 0;
  }
}
