import type { LinearModel } from '../../model/linear-model.js';
import { rowEntries } from '../../model/matrix.js';
import { addScaled } from '../../model/vectors.js';
import type { DenseRow, LpStatus, Solvers, TallSolver } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { type Box, FEASIBILITY } from '../messages/fields.js';
import { CutLp } from './cut-lp.js';
import type { CutPool, PooledCut } from './cut-pool.js';
import { masterModel } from './master-model.js';

/** A row that is slack at one node often binds at the next, so rows stay longer than in the relaxation. */
const SLACK_SOLVES = 12;
/** Past these, a sparse simplex method is quicker than one whose rows are all dense. */
const TALL_LP = { columns: 300, firstStageRows: 1000 };
/** The tall LP is given up once it has left this many solves to the other, and this share of all. */
const FAILURES = { least: 10, share: 0.2 };
/** A sparse master with more rows is solved too slowly for strong branching. */
const STRONG_BRANCHING_ROWS = 500;

/** The master's LP at the nodes of a tree. A narrow one holds the whole pool as a tall LP, and so never rebuilds. */
export class NodeLp {
  private readonly sparse: CutLp;
  private tall?: TallSolver;
  private readonly rows = new Map<PooledCut, DenseRow>();
  private syncedAt = -1;
  private tallAnswered = false;
  private readonly tally = { solves: 0, failures: 0 };

  constructor(
    private readonly first: LinearModel,
    private readonly pool: CutPool,
    private readonly solvers: Solvers,
  ) {
    this.sparse = new CutLp(first, pool, solvers, SLACK_SOLVES);
  }

  get objective(): number {
    return this.answerer.objective;
  }

  /** After `optimal` below the cutoff: the first stage, then the thetas. */
  get primal(): Float64Array {
    return this.answerer.primal;
  }

  get affordsStrongBranching(): boolean {
    return this.tallAnswered || this.sparse.rowCount <= STRONG_BRANCHING_ROWS;
  }

  private get answerer(): TallSolver | CutLp {
    return (this.tallAnswered && this.tall) || this.sparse;
  }

  private get suitsTall(): boolean {
    const { first, pool, tally } = this;
    const narrow = first.cost.length + pool.groups <= TALL_LP.columns && first.matrix.rows <= TALL_LP.firstStageRows;
    return narrow && !pool.covered.includes(0) && tally.failures <= FAILURES.least + FAILURES.share * tally.solves;
  }

  reducedCosts(): Float64Array {
    return this.tallAnswered && this.tall
      ? this.tall.reducedCosts.subarray(0, this.first.cost.length)
      : this.sparse.reducedCosts();
  }

  solve(box: Box, withCosts: boolean, cutoff: number): LpStatus {
    const tall = withCosts && this.suitsTall ? this.tallWithin(box) : undefined;
    const status = tall?.solve(cutoff);
    // An integral point may close its node, and then every digit of the bound counts.
    this.tallAnswered =
      status !== undefined &&
      !(status === 'optimal' && tall?.isRough && tall.objective < cutoff && this.isIntegral(tall.primal));
    if (tall) this.tally[status ? 'solves' : 'failures']++;
    return (this.tallAnswered && status) || this.sparse.solve(box, withCosts, cutoff);
  }

  /** A quick value from below, for choosing a branch. */
  estimate(box: Box, cutoff: number): number {
    return this.tallAnswered ? this.tallWithin(box).estimate(cutoff) : this.sparse.valueWithRowsAtHand(box);
  }

  private isIntegral(point: Float64Array): boolean {
    return (
      this.first.integer?.every(
        (flag, j) => !flag || Math.abs(point[j] - Math.round(point[j])) <= TOLERANCES.integrality,
      ) ?? true
    );
  }

  private tallWithin({ lower, upper }: Box): TallSolver {
    const tall = (this.tall ??= this.createTall());
    if (this.syncedAt !== this.pool.queries) this.followPool(tall);
    tall.lower.set(lower);
    tall.upper.set(upper);
    return tall;
  }

  private createTall(): TallSolver {
    const { first, pool } = this;
    const model = masterModel(first, pool.groups, pool.cuts);
    const tall = this.solvers.tall(model);
    first.rowLower.forEach((lower, i) => {
      const row = new Float64Array(model.cost.length);
      for (const [column, value] of rowEntries(first.matrix, i)) row[column] = value;
      tall.addRow(row, lower, first.rowUpper[i]);
    });
    return tall;
  }

  private followPool(tall: TallSolver): void {
    const { pool, rows } = this;
    this.syncedAt = pool.queries;
    for (const cut of pool.cuts) {
      const known = rows.get(cut);
      if (known && tall.isInUse(known)) cut.usedAt = pool.queries;
      if (known) continue;
      const row = new Float64Array(tall.primal.length);
      addScaled(row.subarray(0, cut.gradient.length), -1, cut.gradient);
      if (cut.group !== FEASIBILITY) row[cut.gradient.length + cut.group] = 1;
      rows.set(cut, tall.addRow(row, cut.constant, Infinity));
    }
    if (rows.size === pool.cuts.length) return;
    const pooled = new Set(pool.cuts);
    for (const [cut, row] of rows) if (!pooled.has(cut) && rows.delete(cut)) tall.removeRow(row);
  }
}
