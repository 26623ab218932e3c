import type { LinearModel } from '../../model/linear-model.js';
import { rowEntries } from '../../model/matrix.js';
import type { DenseRow, LpStatus, Solvers, TallSolver } from '../../solver/solver.js';
import { wholeGradient } from '../contracts/cuts.js';
import { FEASIBILITY, type Box } from '../contracts/fields.js';
import { TUNING } from '../tuning.js';
import type { MasterCut, MasterCuts } from './master-cuts.js';
import { masterModel } from './master-model.js';

/** It is given up once it has left this many solves to another solver, and this share of all. */
const FAILURES = { least: 10, share: 0.2 };

/** The scales are chosen for the newest cut of each group, and so many of the newest of all. */
const SCALING_CUTS = 200;

/** Without any column the tall LP would make no step, and so look at no row. */
export function isNarrow({ matrix }: LinearModel): boolean {
  return (
    matrix.columns > 0 && matrix.columns <= TUNING.tallMaster.columns && matrix.rows <= TUNING.tallMaster.firstStageRows
  );
}

/** A narrow master that holds the whole pool as a tall LP. It never rebuilds, and its size is that of the first stage. */
export class TallMaster {
  private lp?: TallSolver;
  private readonly rows = new Map<MasterCut, DenseRow>();
  private synced = { query: -1, forgetBefore: 0 };
  private readonly tally = { solves: 0, failures: 0 };

  constructor(
    private readonly first: LinearModel,
    private readonly pool: MasterCuts,
    private readonly solvers: Solvers,
  ) {}

  get suits(): boolean {
    const { first, pool, tally } = this;
    return isNarrow(first) && pool.isComplete && tally.failures <= FAILURES.least + FAILURES.share * tally.solves;
  }

  /** Nothing, if it can prove no answer. */
  solve(box: Box, cutoff = Infinity): { status: LpStatus; lp: TallSolver } | undefined {
    const lp = this.within(box);
    const status = lp.solve(cutoff);

    this.tally[status ? 'solves' : 'failures']++;
    return status && { status, lp };
  }

  private within({ lower, upper }: Box): TallSolver {
    if (this.synced.forgetBefore !== this.pool.forgetBefore) this.discard();
    const lp = (this.lp ??= this.create());
    if (this.synced.query !== this.pool.queries) this.followPool(lp);
    lp.lower.set(lower);
    lp.upper.set(upper);
    return lp;
  }

  /** The next solve starts afresh. */
  discard(): void {
    this.lp?.dispose();
    this.lp = undefined;
    this.rows.clear();
    this.synced = { query: -1, forgetBefore: this.pool.forgetBefore };
  }

  private create(): TallSolver {
    const { first, pool } = this;
    const feasibilityCuts = pool.cuts.filter(({ group }) => group === FEASIBILITY);
    const typical = [...feasibilityCuts, ...pool.newest.reverse(), ...pool.cuts.slice(-SCALING_CUTS)];
    const lp = this.solvers.tall(masterModel(first, pool.groups, typical), pool.groups);
    first.rowLower.forEach((lower, i) => {
      const row = new Float64Array(first.cost.length);
      for (const [column, value] of rowEntries(first.matrix, i)) row[column] = value;
      lp.addRow(row, lower, first.rowUpper[i]);
    });
    return lp;
  }

  /** A cut that the pool has dropped as idle still holds, and stays for as long as it is in use here. */
  private followPool(lp: TallSolver): void {
    const { pool, rows } = this;
    this.synced.query = pool.queries;
    const { cuts } = pool;
    for (const cut of cuts) {
      const known = rows.get(cut);
      if (known && lp.isInUse(known)) cut.usedAt = pool.queries;
      if (known) continue;
      const { group, constant } = cut;
      const gradient = wholeGradient(cut, lp.primal.length);
      rows.set(
        cut,
        group === FEASIBILITY ? lp.addRow(gradient, -Infinity, -constant) : lp.addPiece(group, constant, gradient),
      );
    }
    if (rows.size === cuts.length) return;
    const pooled = new Set(cuts);
    for (const [cut, row] of rows) if (!pooled.has(cut) && !lp.isInUse(row) && rows.delete(cut)) lp.removeRow(row);
  }
}
