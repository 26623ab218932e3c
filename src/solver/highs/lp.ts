import type { LinearModel } from '../../model/linear-model.js';
import { dualBound, hasCrossedBounds } from '../duality.js';
import { hazardOf, widestRow } from '../hazard.js';
import { basisWithRows, SolverError, type Basis, type LpSolver, type LpStatus } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import {
  HighsModel,
  INFEASIBLE,
  OPTIMAL,
  UNBOUNDED,
  UNBOUNDED_OR_INFEASIBLE,
  type Highs,
  type HighsOptions,
} from './model.js';
import { optimumWhenRescaled } from './rescaled.js';

/** Tried in turn, each from scratch, after the first run has ended without a verdict. */
export const RETRIES: readonly HighsOptions[] = [
  { presolve: 'on' },
  { presolve: 'off' },
  { presolve: 'off', simplex_strategy: 4 },
  { solver: 'ipm' },
  { presolve: 'off', simplex_scale_strategy: 0 },
];

/** The least that HiGHS allows. */
export const STRICT_OPTIONS: HighsOptions = { dual_feasibility_tolerance: 1e-10 };

export class HighsLp implements LpSolver {
  objective = NaN;
  primal: Float64Array = new Float64Array(0);
  duals: Float64Array = new Float64Array(0);
  private readonly highsModel: HighsModel;
  private status?: LpStatus;
  private lastRay?: Float64Array;

  constructor(
    private readonly highs: Highs,
    readonly model: LinearModel,
    private readonly options?: HighsOptions,
  ) {
    this.highsModel = new HighsModel(highs, { ...model, integer: undefined }, options);
  }

  solve(): LpStatus {
    this.status = this.lastRay = undefined;
    if (hasCrossedBounds(this.model)) return 'infeasible';
    const { highsModel } = this;
    let status = highsModel.run();
    for (const retry of RETRIES) {
      if (status === INFEASIBLE && !this.confirmInfeasible()) status = UNBOUNDED_OR_INFEASIBLE;
      if (status === OPTIMAL || status === INFEASIBLE || status === UNBOUNDED) break;
      highsModel.native.clearSolver();
      status = highsModel.run(retry);
    }
    if (status === OPTIMAL && !this.takeOptimum()) status = this.runStrictly();
    if (status !== OPTIMAL && this.isInDoubt(status) && this.takeRescaledOptimum()) return 'optimal';
    if (status === UNBOUNDED_OR_INFEASIBLE) status = highsModel.runWithoutCosts() === OPTIMAL ? UNBOUNDED : INFEASIBLE;
    if (status === INFEASIBLE) return (this.status = 'infeasible');
    if (status === UNBOUNDED) return (this.status = 'unbounded');
    if (status !== OPTIMAL) throw new SolverError(`HiGHS failed on a linear program (status ${status})`, this.model);
    return (this.status = 'optimal');
  }

  ray(): Float64Array | undefined {
    return this.status === 'infeasible' ? this.lastRay : undefined;
  }

  matrixChanged(): void {
    this.highsModel.matrixChanged();
  }

  getBasis(reuse?: Basis): Basis | undefined {
    return this.status && this.highsModel.basis(reuse);
  }

  setBasis(basis: Basis): void {
    const statuses = Int32Array.from(basis);
    const { columns } = this.model.matrix;
    this.highsModel.native.raw.setBasis({
      colStatus: statuses.subarray(0, columns),
      rowStatus: statuses.subarray(columns),
    });
  }

  withRows(model: LinearModel, kept: readonly number[]): LpSolver {
    const successor = new HighsLp(this.highs, model, this.options);
    const basis = this.getBasis();
    if (basis) successor.setBasis(basisWithRows(basis, model, kept));
    this.dispose();
    return successor;
  }

  dispose(): void {
    this.highsModel.native.dispose();
  }

  /** Returns whether the duals prove it. HiGHS takes a cost below 1e-7 for zero, however far its column can go. */
  private takeOptimum(): boolean {
    const { native, costScale } = this.highsModel;
    const solution = native.getSolution();
    this.primal = solution.colValue;
    this.duals = solution.rowDual.map((dual) => dual / costScale);
    this.objective = native.getObjectiveValue() / costScale;
    return this.isProven();
  }

  /** A failure is, and so is a verdict without proof on extreme ranges. */
  private isInDoubt(status: number): boolean {
    const { model, lastRay } = this;
    if (status === INFEASIBLE && lastRay && dualBound(model, lastRay) > 0) return false;
    return (status !== INFEASIBLE && status !== UNBOUNDED) || hazardOf(widestRow(model), model.cost) === 'extreme';
  }

  /** Such an optimum counts if its duals prove it in the model's own units. It leaves no basis. */
  private takeRescaledOptimum(): boolean {
    const found = optimumWhenRescaled(this.highs, this.model);
    if (found) ({ objective: this.objective, primal: this.primal, duals: this.duals } = found);
    return found !== undefined && this.isProven();
  }

  private isProven(): boolean {
    const gap = this.objective - dualBound(this.model, this.duals, this.model.cost);
    return gap <= TOLERANCES.dualZero * (1 + Math.abs(this.objective));
  }

  /** Goes on from an optimum, which stands if this brings no verdict. */
  private runStrictly(): number {
    const status = this.highsModel.run(STRICT_OPTIONS);
    if (status === OPTIMAL) this.takeOptimum();
    return status === UNBOUNDED ? status : OPTIMAL;
  }

  /** Presolve can call an unbounded model infeasible, so that takes a ray that proves it, or a run without costs. */
  private confirmInfeasible(): boolean {
    const ray = (this.lastRay = this.highsModel.native.raw.getDualRay().value?.values);
    return (ray !== undefined && dualBound(this.model, ray) > 0) || this.highsModel.runWithoutCosts() !== OPTIMAL;
  }
}
