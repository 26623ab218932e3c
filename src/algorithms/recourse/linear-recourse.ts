import { relaxed } from '../../model/linear-model.js';
import { addTransposed } from '../../model/matrix.js';
import type { ScenarioCursor } from '../../model/stages.js';
import { dot, maxNorm } from '../../model/vectors.js';
import { dualBound, hasCrossedBounds } from '../../solver/duality.js';
import type { RowReduction } from '../../solver/presolve/row-reduction.js';
import {
  resultOfLp,
  SolverError,
  type Basis,
  type LpSolver,
  type LpStatus,
  type MipResult,
  type Solvers,
} from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { FEASIBILITY, type Cut } from '../messages/fields.js';
import { leastViolation } from './elastic.js';
import { RecourseAtPoint } from './recourse-at-point.js';
import { recourseLp, reduceRecourse } from './recourse-presolve.js';

/** A scenario that is short by this little counts as feasible. It is well within what a decision is held to. */
const FORGIVEN_VIOLATION = TOLERANCES.feasibility / 10;

/** Solves the recourse as an LP, scenario after scenario, on one solver model. */
export class LinearRecourse {
  readonly atPoint: RecourseAtPoint;
  readonly reduction: RowReduction;
  readonly lp: LpSolver;
  /** After `infeasible`: a cut that every feasible decision meets and the point does not. */
  feasibilityCut?: Cut;

  constructor(
    readonly cursor: ScenarioCursor,
    private readonly solvers: Solvers,
  ) {
    this.atPoint = new RecourseAtPoint(cursor);
    this.reduction = reduceRecourse(cursor);
    this.lp = recourseLp(relaxed(this.atPoint.model), this.reduction, solvers);
  }

  solve(scenario: number, basis?: Basis): LpStatus {
    const { lp } = this;
    if (this.atPoint.load(scenario)) lp.matrixChanged();
    if (basis) lp.setBasis(basis);
    this.solvers.solves++;
    const status = lp.solve();
    return status === 'infeasible' ? this.confirmInfeasible() : status;
  }

  result(scenario: number): MipResult {
    return resultOfLp(this.lp, this.solve(scenario));
  }

  /** -T'y: how the bound that row multipliers y prove changes with the first stage. */
  gradient(multipliers: Float64Array): Float64Array {
    const gradient = new Float64Array(this.cursor.technologyMatrix.columns);
    addTransposed(gradient, -1, this.cursor.technologyMatrix, multipliers);
    return gradient;
  }

  /**
   * A point on the edge of a feasibility cut may miss it by the master's rounding, and the same cut would come
   * back for ever. So a violation within the feasibility tolerance is forgiven, by moving the rows that far.
   */
  private confirmInfeasible(): LpStatus {
    const { lp, cursor } = this;
    if (hasCrossedBounds(cursor.recourse)) {
      return this.cutOff(new Float64Array(lp.model.rowLower.length), 1);
    }
    const ray = lp.ray();
    if (ray && maxNorm(ray) > 0) {
      const size = maxNorm(ray);
      const multipliers = ray.map((value) => value / size);
      if (dualBound(lp.model, multipliers) > this.forgivable(multipliers)) return this.cutOff(multipliers);
    }
    const { total, multipliers, shortfalls } = leastViolation(lp.model, this.solvers);
    if (total > this.forgivable(multipliers)) {
      const constant = dualBound(cursor.recourse, multipliers);
      return this.cutOff(multipliers, constant > -Infinity ? constant : total + dot(multipliers, this.atPoint.tender));
    }
    const { rowLower, rowUpper } = lp.model;
    // First the rows that the proof names, and then all, since that proof has tolerances of its own.
    for (const everyRow of [false, true]) {
      shortfalls.forEach((shortfall, i) => {
        if (!everyRow && shortfall === 0 && multipliers[i] === 0) return;
        const least = everyRow ? FORGIVEN_VIOLATION : TOLERANCES.kernelResidual;
        // Twice the shortfall, so that the point lies inside the row and not on its edge.
        const margin = 2 * Math.abs(shortfall) + least * (1 + Math.abs(this.atPoint.tender[i]));
        rowLower[i] -= margin;
        rowUpper[i] += margin;
      });
      const status = lp.solve();
      if (status !== 'infeasible') return status;
    }
    throw new SolverError('HiGHS cannot tell whether a scenario is feasible', lp.model);
  }

  private forgivable(multipliers: Float64Array): number {
    const magnitude = multipliers.reduce((total, value, i) => total + Math.abs(value * this.atPoint.tender[i]), 0);
    return FORGIVEN_VIOLATION + TOLERANCES.kernelResidual * magnitude;
  }

  private cutOff(multipliers: Float64Array, constant = dualBound(this.cursor.recourse, multipliers)): LpStatus {
    this.feasibilityCut = { group: FEASIBILITY, constant, gradient: this.gradient(multipliers) };
    return 'infeasible';
  }
}
