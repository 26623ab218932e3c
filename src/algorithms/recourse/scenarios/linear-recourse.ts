import { relaxed } from '../../../model/linear-model.js';
import { addTransposed, type SparseMatrix } from '../../../model/matrix.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { dot } from '../../../model/vectors.js';
import { dualBound } from '../../../solver/duality.js';
import type { RowReduction } from '../../../solver/presolve/row-reduction.js';
import {
  resultOfLp,
  type Basis,
  type LpSolver,
  type LpStatus,
  type MipResult,
  type Solvers,
} from '../../../solver/solver.js';
import { FEASIBILITY, type Cut } from '../../contracts/fields.js';
import { proveInfeasible } from './infeasibility.js';
import { RecourseAtPoint } from './recourse-at-point.js';
import { recourseLp, reduceRecourse } from './recourse-presolve.js';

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

  private confirmInfeasible(): LpStatus {
    const { tender } = this.atPoint;
    const proof = proveInfeasible(this.lp, tender, this.solvers);
    if (typeof proof === 'string') return proof;
    const { multipliers, violation } = proof;
    const proven = multipliers.some(Boolean) ? dualBound(this.cursor.recourse, multipliers) : -Infinity;
    const constant = proven > -Infinity ? proven : violation + dot(multipliers, tender);
    this.feasibilityCut = { group: FEASIBILITY, constant, gradient: this.gradient(multipliers) };
    return 'infeasible';
  }
}

/** An optimum of one scenario's recourse LP, whichever model it is from. */
export interface SolvedRecourse {
  readonly lp: LpSolver;
  /** T, with a row for each of the LP's. */
  readonly links: SparseMatrix;
  readonly constant: number;
}
