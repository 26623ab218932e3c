import { relaxed, type LinearModel } from '../../model/linear-model.js';
import type { Backend, Found, RunSettings, RunStatus, Session } from '../backends/backend.js';
import { dualBound, hasCrossedBounds } from '../duality.js';
import { basisWithRows, SolverError, type Basis, type LpSolver, type LpStatus } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { hazardOf, widestRow } from './hazard.js';
import { optimumWhenRescaled } from './rescaled.js';

/** Tried in turn, each from scratch, after the first run has ended without a verdict. */
export const RETRIES: readonly RunSettings[] = [
  { presolve: true },
  { presolve: false },
  { presolve: false, algorithm: 'primal-simplex' },
  { algorithm: 'ipm' },
  { presolve: false, scaling: false },
];

const isVerdict = (status: RunStatus): status is LpStatus =>
  status === 'optimal' || status === 'infeasible' || status === 'unbounded';

/** A backend's LP, whose verdicts are checked, and which is tried in other ways before it fails. */
export class GuardedLp implements LpSolver {
  objective = NaN;
  primal: Float64Array = new Float64Array(0);
  duals: Float64Array = new Float64Array(0);
  private readonly session: Session;
  private status?: LpStatus;
  private lastRay?: Float64Array;

  constructor(
    private readonly backend: Backend,
    readonly model: LinearModel,
    private readonly settings?: RunSettings,
  ) {
    this.session = backend.open(relaxed(model), settings);
  }

  solve(): LpStatus {
    this.status = this.lastRay = undefined;
    if (hasCrossedBounds(this.model)) return 'infeasible';
    let status = this.session.run();
    for (const retry of RETRIES) {
      if (status === 'infeasible' && !this.confirmInfeasible()) status = 'infeasible-or-unbounded';
      if (isVerdict(status)) break;
      status = this.session.run({ ...retry, afresh: true });
    }
    if (status === 'optimal' && !this.take(this.session.optimum())) status = this.runStrictly();
    // Such an optimum counts if its duals prove it in the model's own units. It leaves no basis.
    if (status !== 'optimal' && this.isInDoubt(status) && this.take(optimumWhenRescaled(this.backend, this.model)))
      return 'optimal';
    if (status === 'infeasible-or-unbounded') status = this.isFeasible() ? 'unbounded' : 'infeasible';
    if (!isVerdict(status))
      throw new SolverError(`${this.backend.name} failed on a linear program (${status})`, this.model);
    return (this.status = status);
  }

  ray(): Float64Array | undefined {
    return this.status === 'infeasible' ? this.lastRay : undefined;
  }

  matrixChanged(): void {
    this.session.matrixChanged();
  }

  getBasis(reuse?: Basis): Basis | undefined {
    return this.status && this.session.getBasis?.(reuse);
  }

  setBasis(basis: Basis): void {
    this.session.setBasis?.(basis);
  }

  withRows(model: LinearModel, kept: readonly number[]): LpSolver {
    const successor = new GuardedLp(this.backend, model, this.settings);
    const basis = this.getBasis();
    if (basis) successor.setBasis(basisWithRows(basis, model, kept));
    this.dispose();
    return successor;
  }

  dispose(): void {
    this.session.dispose();
  }

  /** Returns whether the duals prove it. HiGHS takes a cost below 1e-7 for zero, however far its column can go. */
  private take(found: Found | undefined): boolean {
    if (!found) return false;
    ({ objective: this.objective, primal: this.primal, duals: this.duals } = found);
    const gap = this.objective - dualBound(this.model, this.duals, this.model.cost);
    return gap <= TOLERANCES.dualZero * (1 + Math.abs(this.objective));
  }

  /** A failure is, and so is a verdict without proof on extreme ranges. */
  private isInDoubt(status: RunStatus): boolean {
    const { model, lastRay } = this;
    if (status === 'infeasible' && lastRay && dualBound(model, lastRay) > 0) return false;
    return !isVerdict(status) || hazardOf(widestRow(model), model.cost) === 'extreme';
  }

  /** Goes on from an optimum, which stands if this brings no verdict. */
  private runStrictly(): RunStatus {
    const status = this.session.run({ fineCosts: true });
    if (status === 'optimal') this.take(this.session.optimum());
    return status === 'unbounded' ? status : 'optimal';
  }

  /** Presolve can call an unbounded model infeasible, so that takes a ray that proves it, or a run without costs. */
  private confirmInfeasible(): boolean {
    const ray = (this.lastRay = this.session.ray?.());
    return (ray !== undefined && dualBound(this.model, ray) > 0) || !this.isFeasible();
  }

  private isFeasible(): boolean {
    return this.session.run({ withoutCosts: true }) === 'optimal';
  }
}
