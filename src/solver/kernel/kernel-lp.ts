import type { LinearModel } from '../../model/linear-model.js';
import { basisWithRows, type Basis, type LpSolver, type LpStatus, type ShiftLimit } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { DenseTableau } from './dense-tableau.js';
import { DualSimplex } from './dual-simplex.js';
import { primalSimplex } from './primal-simplex.js';
import { Ranging } from './ranging.js';
import { replaceSlackRow, tableauWithRows } from './row-change.js';
import { hasSmallDualInfeasibility } from './small-infeasibility.js';
import { SparseTableau } from './sparse-tableau.js';
import { EVIDENT_GAIN, type Tableau } from './tableau.js';

/** The first starts from the basis as it is, the last from the slack basis, and the others from a fresh inverse. */
const ATTEMPTS = 4;
/** How often an attempt runs the dual simplex method, with primal pivots between that undo its cost shifts. */
const ROUNDS = 3;

export interface KernelSetting {
  createFallback(model: LinearModel): LpSolver;
  /** Whether a model is better served by sparse factors than by a dense inverse. */
  isSparse(model: LinearModel): boolean;
  /** The kernels that have not been disposed of, whose memory garbage collection would not free. */
  readonly living: Set<KernelLp>;
}

/**
 * Solves small LPs without HiGHS's set-up cost. An optimum counts only once its primal and dual residuals have been
 * recomputed from the matrix, and infeasibility only with a ray that proves it. All else goes to the fallback.
 */
export class KernelLp implements LpSolver {
  objective = NaN;
  readonly primal: Float64Array;
  readonly duals: Float64Array;
  /** How many solves the fallback has had to take. */
  fallbacks = 0;
  private readonly dualSimplex: DualSimplex;
  private fallback?: LpSolver;
  private ranging?: Ranging;
  private fallbackAnswered = false;
  private fallbackMatrixIsStale = false;
  private hasRay = false;
  private retrying = false;
  /** Whether the columns are still where the last optimum has left them. */
  private settled = false;
  /** The pivot count at which the duals were last checked. */
  private dualsCheckedAt = -1;

  constructor(
    readonly model: LinearModel,
    private readonly setting: KernelSetting,
    private readonly tableau: Tableau = setting.isSparse(model) ? new SparseTableau(model) : new DenseTableau(model),
  ) {
    this.primal = new Float64Array(model.matrix.columns);
    this.duals = new Float64Array(model.matrix.rows);
    this.dualSimplex = new DualSimplex(tableau);
    setting.living.add(this);
  }

  solve(onlyRows = false): LpStatus {
    const columnsStay = onlyRows && this.settled;
    this.fallbackAnswered = this.hasRay = this.settled = false;
    if (!this.tableau.loadBounds(columnsStay)) return 'infeasible';
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      this.retrying = attempt > 1;
      if (columnsStay && attempt === 1) this.tableau.placeNonbasics(this.tableau.n);
      else this.prepare();
      const status = this.attempt();
      this.settled = status === 'optimal' && !this.tableau.shifted;
      if (status) return status;
      if (attempt === ATTEMPTS - 1) this.tableau.resetBasis();
      else this.tableau.reinvert();
    }
    return this.solveByFallback();
  }

  /** A column's reduced cost at the last optimum, or 0 where it is not known. */
  reducedCost(column: number): number {
    const { reduced, matrix, costScale } = this.tableau;
    return this.fallbackAnswered ? 0 : reduced[column] / (matrix.columnScale[column] * costScale);
  }

  ray(): Float64Array | undefined {
    if (this.fallbackAnswered) return this.fallback?.ray();
    if (!this.hasRay) return undefined;
    const { row, n, matrix } = this.tableau;
    return matrix.rowScale.map((scale, i) => -this.dualSimplex.raySign * row[n + i] * scale);
  }

  firstLimit(rows: Int32Array, least: Float64Array, most: Float64Array): ShiftLimit | undefined {
    if (this.fallbackAnswered) return { place: 0, shift: NaN };
    if (this.ranging?.rows !== rows) this.ranging = new Ranging(this.tableau, rows);
    return this.ranging.firstLimit(least, most);
  }

  matrixChanged(): void {
    this.settled = false;
    this.tableau.matrix.reload();
    this.tableau.reinvert();
    this.fallbackMatrixIsStale = true;
  }

  rowChanged(row: number): void {
    const { tableau } = this;
    if (tableau instanceof DenseTableau && replaceSlackRow(tableau, row)) this.fallbackMatrixIsStale = true;
    else {
      tableau.matrix.reloadRow(row);
      this.matrixChanged();
    }
  }

  getBasis(reuse?: Basis): Basis | undefined {
    return this.fallbackAnswered ? this.fallback?.getBasis(reuse) : this.tableau.getBasis(reuse);
  }

  setBasis(basis: Basis): void {
    this.settled = false;
    this.tableau.adoptBasis(basis);
  }

  withRows(model: LinearModel, kept: readonly number[]): LpSolver {
    const { tableau, setting } = this;
    const staysDense = tableau instanceof DenseTableau && !setting.isSparse(model);
    const successor = new KernelLp(
      model,
      setting,
      staysDense ? tableauWithRows(tableau, model, kept) : new SparseTableau(model, tableau.matrix.columnScale),
    );
    if (!staysDense) successor.setBasis(basisWithRows(tableau.getBasis(), model, kept));
    this.dispose();
    return successor;
  }

  dispose(): void {
    this.fallback?.dispose();
    this.tableau.dispose();
    this.setting.living.delete(this);
  }

  private attempt(): LpStatus | undefined {
    const { tableau } = this;
    for (let round = 0; round < ROUNDS; round++) {
      const ending = this.dualSimplex.run();
      if (ending === 'stuck') return undefined;
      if (ending === 'infeasible') {
        this.hasRay = this.rayProvesInfeasibility();
        return this.hasRay ? 'infeasible' : undefined;
      }
      if (tableau.shifted || tableau.pivots !== this.dualsCheckedAt) {
        if (tableau.shifted) tableau.loadCosts();
        if (!this.accepts(tableau.priceColumns())) return undefined;
        const evident = tableau.findAttractive(EVIDENT_GAIN) > 0;
        if (evident || hasSmallDualInfeasibility(tableau)) {
          if (!primalSimplex(tableau, evident ? EVIDENT_GAIN : TOLERANCES.kernelFineDual)) return undefined;
          continue;
        }
        this.dualsCheckedAt = tableau.pivots;
      }
      if (!this.accepts(tableau.primalResidual())) return undefined;
      this.unscale();
      return 'optimal';
    }
    return undefined;
  }

  private prepare(): void {
    if (this.tableau.loadCosts(true)) this.dualsCheckedAt = -1;
    this.tableau.placeNonbasics();
  }

  /** A residual that updates have built up is shed by inverting afresh. Only a fresh inverse gets the looser limit. */
  private accepts(residual: number): boolean {
    return residual <= (this.tableau.isFresh || this.retrying ? TOLERANCES.kernelResidual : TOLERANCES.kernelDrift);
  }

  /** The pivot row is a combination of the equations A x - s = 0. No point within the bounds may satisfy it. */
  private rayProvesInfeasibility(): boolean {
    const { row, lower, upper } = this.tableau;
    const sign = this.dualSimplex.raySign;
    let largest = 0;
    let magnitude = 0;
    for (let j = 0; j < row.length; j++) {
      const weight = sign * row[j];
      const bound = weight > 0 ? upper[j] : lower[j];
      if (Math.abs(bound) === Infinity) {
        if (Math.abs(weight) > TOLERANCES.rayNoise || !this.isNoise(j)) return false;
      } else {
        largest += weight * bound;
        magnitude += Math.abs(weight * bound);
      }
    }
    return largest < -TOLERANCES.kernelResidual * (1 + TOLERANCES.kernelTermShare * magnitude);
  }

  /** A tiny entry of the pivot row is real if nothing has cancelled in it, as for a theta beside a very steep cut. */
  private isNoise(variable: number): boolean {
    const { row, n, matrix } = this.tableau;
    const { starts, indices, values } = matrix.byColumn;
    if (variable >= n) return true;
    let [entry, terms] = [0, 0];
    for (let k = starts[variable]; k < starts[variable + 1]; k++) {
      const multiplier = row[n + indices[k]];
      if (Math.abs(multiplier) <= TOLERANCES.rayNoise) continue;
      entry -= multiplier * values[k];
      terms += Math.abs(multiplier * values[k]);
    }
    const limit = (entry * this.dualSimplex.raySign > 0 ? this.tableau.upper : this.tableau.lower)[variable];
    return Math.abs(limit) < Infinity || Math.abs(entry) <= TOLERANCES.kernelTermShare * terms;
  }

  private unscale(): void {
    const { primal, duals } = this;
    const { m, n, value, reduced, costScale } = this.tableau;
    const { rowScale, columnScale } = this.tableau.matrix;
    const { cost } = this.model;
    let objective = 0;
    for (let j = 0; j < n; j++) objective += cost[j] * (primal[j] = value[j] * columnScale[j]);
    for (let i = 0, factor = 1 / costScale; i < m; i++) duals[i] = reduced[n + i] * rowScale[i] * factor;
    this.objective = objective;
  }

  private solveByFallback(): LpStatus {
    if (this.fallbackMatrixIsStale) this.fallback?.matrixChanged();
    const fallback = (this.fallback ??= this.setting.createFallback(this.model));
    this.fallbackMatrixIsStale = false;
    this.fallbackAnswered = true;
    this.fallbacks++;
    const status = fallback.solve();
    if (status !== 'optimal') return status;
    this.objective = fallback.objective;
    this.primal.set(fallback.primal);
    this.duals.set(fallback.duals);
    return status;
  }
}
