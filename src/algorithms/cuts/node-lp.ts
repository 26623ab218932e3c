import type { LinearModel } from '../../model/linear-model.js';
import type { LpStatus, Solvers, TallSolver } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { Box } from '../contracts/fields.js';
import { CutLp } from './cut-lp.js';
import type { CutPool } from './cut-pool.js';
import { TallMaster } from './tall-master.js';

/** A row that is slack at one node often binds at the next, so rows stay longer than in the relaxation. */
const SLACK_SOLVES = 12;
/** A sparse master with more rows is solved too slowly for strong branching. */
const STRONG_BRANCHING_ROWS = 500;

/** The master's LP at the nodes of a tree. */
export class NodeLp {
  private readonly sparse: CutLp;
  private readonly tall: TallMaster;
  /** Set if the last answer was the tall LP's. */
  private answerer?: TallSolver;

  constructor(
    private readonly first: LinearModel,
    pool: CutPool,
    solvers: Solvers,
  ) {
    this.sparse = new CutLp(first, pool, solvers, SLACK_SOLVES);
    this.tall = new TallMaster(first, pool, solvers);
  }

  get objective(): number {
    return (this.answerer ?? this.sparse).objective;
  }

  /** After `optimal` below the cutoff. It begins with the first stage. */
  get primal(): Float64Array {
    return (this.answerer ?? this.sparse).primal;
  }

  get affordsStrongBranching(): boolean {
    return this.answerer !== undefined || this.sparse.rowCount <= STRONG_BRANCHING_ROWS;
  }

  reducedCosts(): Float64Array {
    return this.answerer?.reducedCosts ?? this.sparse.reducedCosts();
  }

  solve(box: Box, withCosts: boolean, cutoff: number): LpStatus {
    const { status, lp } = (withCosts && this.tall.suits && this.tall.solve(box, cutoff)) || {};
    // An integral point may close its node, and then every digit of the bound counts.
    const tooRough = status === 'optimal' && lp?.isRough && lp.objective < cutoff && isIntegral(this.first, lp.primal);
    this.answerer = status === 'unbounded' || tooRough ? undefined : lp;
    return (this.answerer && status) ?? this.sparse.solve(box, withCosts, cutoff);
  }

  /** A quick value from below, for choosing a branch. */
  estimate(box: Box, cutoff: number): number {
    return this.answerer ? this.tall.within(box).estimate(cutoff) : this.sparse.valueWithRowsAtHand(box);
  }
}

function isIntegral({ integer }: LinearModel, point: Float64Array): boolean {
  return (
    integer?.every((flag, j) => !flag || Math.abs(point[j] - Math.round(point[j])) <= TOLERANCES.integrality) ?? true
  );
}
