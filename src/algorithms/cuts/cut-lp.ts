import type { LinearModel } from '../../model/linear-model.js';
import { addTransposed } from '../../model/matrix.js';
import { addScaled, rowOf, sequence } from '../../model/vectors.js';
import { BASIC, type LpSolver, type LpStatus, resultOfLp, type Solvers } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { type Box, type Cut, FEASIBILITY } from '../contracts/fields.js';
import { cutValue, wholeGradient } from '../contracts/cuts.js';
import type { CutPool, PooledCut } from './cut-pool.js';
import { masterModel } from './master-model.js';

/** A row leaves the LP, for the pool, after being slack in this many solves. */
const SLACK_SOLVES = 3;
/** Only the most violated enter at once, since they often make the others needless. */
const FEASIBILITY_CUTS_A_ROUND = 20;
/** An optimality cut becomes a row once it passes theta by this share, well below the smallest gap of a run. */
const ROW_VIOLATION = TOLERANCES.cutViolation * 0.01;

interface Row {
  readonly cut: PooledCut;
  tightAt: number;
}

/** The master LP over a pool of cuts, solved by row generation so that it stays small and warm. */
export class CutLp {
  private lp?: LpSolver;
  private rows: Row[] = [];
  private solves = 0;
  /** The pool's cuts that are not rows, as of this query; nothing while that must be found again. */
  private absent?: { readonly query: number; readonly cuts: PooledCut[] };

  constructor(
    private readonly first: LinearModel,
    private readonly pool: CutPool,
    private readonly solvers: Solvers,
    private readonly slackSolves = SLACK_SOLVES,
  ) {}

  /** After `optimal`: the first stage, then the thetas. */
  get primal(): Float64Array {
    return this.lp?.primal ?? new Float64Array(0);
  }

  get objective(): number {
    return this.lp?.objective ?? NaN;
  }

  get rowCount(): number {
    return this.first.matrix.rows + this.rows.length;
  }

  /** After `optimal`: those of the first stage. */
  reducedCosts(): Float64Array {
    if (!this.lp) return new Float64Array(0);
    const reduced = this.lp.model.cost.slice();
    addTransposed(reduced, -1, this.lp.model.matrix, this.lp.duals);
    return reduced.subarray(0, this.first.cost.length);
  }

  /** After `optimal`: a row for each theta, the gradients of its cuts weighted by their duals, which sum to one. */
  slopes(): Float64Array {
    const { rows, columns } = this.first.matrix;
    const slopes = new Float64Array(this.pool.groups * columns);
    this.rows.forEach(({ cut }, k) => {
      if (cut.group !== FEASIBILITY)
        addScaled(rowOf(slopes, cut.group, columns), this.lp?.duals[rows + k] ?? 0, wholeGradient(cut, columns));
    });
    return slopes;
  }

  /** It may stop short of the pool's optimum once its value has reached `cutoff`. */
  solve(box: Box, withCosts: boolean, cutoff = Infinity): LpStatus {
    const poolHasChanged = this.absent?.query !== this.pool.queries;
    const pooled = poolHasChanged ? new Set(this.pool.cuts) : undefined;
    const living = pooled ? this.rows.filter(({ cut }) => pooled.has(cut)) : this.rows;
    const stale = living.length < this.rows.length;
    let added = poolHasChanged
      ? newestOfOtherGroups(
          this.pool.cuts,
          living.map(({ cut }) => cut),
        )
      : [];
    this.solves++;
    // Slack rows go only with the first change in a solve, so that its rounds cannot cycle.
    for (let mayDrop = true; ;) {
      if (!this.lp || added.length > 0 || (stale && mayDrop)) {
        const idleBefore = mayDrop ? this.solves - this.slackSolves : -Infinity;
        this.lp = this.changeRows(added, ({ cut, tightAt }) => (pooled?.has(cut) ?? true) && tightAt >= idleBefore);
        this.absent = undefined;
        mayDrop = false;
      }
      const absent = this.absentCuts();
      if (!withCosts) this.lp.model.cost.fill(0);
      const status = solveWithin(this.lp, box);
      if (status === 'infeasible') return status;
      if (status === 'optimal') this.markTightRows(this.lp);
      if (status === 'optimal' && this.lp.objective >= cutoff) return status;
      added = status === 'optimal' ? this.mostViolated(absent, withCosts) : absent;
      if (added.length === 0) return status;
      if (status === 'unbounded') mayDrop = false;
    }
  }

  /** A quick lower bound, without looking at the pool. */
  valueWithRowsAtHand(box: Box): number {
    return this.lp ? resultOfLp(this.lp, solveWithin(this.lp, box)).bound : -Infinity;
  }

  private absentCuts(): PooledCut[] {
    if (this.absent?.query !== this.pool.queries) {
      const present = new Set(this.rows.map(({ cut }) => cut));
      this.absent = { query: this.pool.queries, cuts: this.pool.cuts.filter((cut) => !present.has(cut)) };
    }
    return this.absent.cuts;
  }

  /** Every group that has cuts keeps a row: without one its theta would be zero, and the LP's value no bound. */
  private changeRows(added: readonly PooledCut[], keep: (row: Row) => boolean): LpSolver {
    const fixedRows = this.first.matrix.rows;
    const kept = sequence(0, this.rows.length).filter((k) => keep(this.rows[k]));
    const asRow = (cut: PooledCut): Row => ({ cut, tightAt: this.solves });
    this.rows = [...kept.map((k) => this.rows[k]), ...added.map(asRow)];
    this.rows = this.rows.concat(
      newestOfOtherGroups(
        this.pool.cuts,
        this.rows.map(({ cut }) => cut),
      ).map(asRow),
    );
    const model = masterModel(
      this.first,
      this.pool.groups,
      this.rows.map(({ cut }) => cut),
    );
    return (
      this.lp?.withRows(model, [...sequence(0, fixedRows), ...kept.map((k) => fixedRows + k)]) ?? this.solvers.lp(model)
    );
  }

  private markTightRows(lp: LpSolver): void {
    const basis = lp.getBasis();
    const offset = lp.model.matrix.columns + this.first.matrix.rows;
    this.rows.forEach((row, k) => {
      row.cut.usedAt = this.pool.queries;
      if (basis?.[offset + k] !== BASIC) row.tightAt = this.solves;
    });
  }

  /** Each group's most violated cut, and the most violated feasibility cuts. */
  private mostViolated(cuts: readonly PooledCut[], withCosts: boolean): PooledCut[] {
    const { primal } = this;
    const columns = this.first.cost.length;
    const highest = new Map<number, { cut: PooledCut; value: number }>();
    const infeasible: { cut: PooledCut; value: number }[] = [];
    for (const cut of cuts) {
      if (cut.group !== FEASIBILITY && !withCosts) continue;
      const value = cutValue(cut, primal);
      if (cut.group === FEASIBILITY) {
        if (value > TOLERANCES.cutViolation) infeasible.push({ cut, value });
        continue;
      }
      const theta = primal[columns + cut.group];
      const toBeat = highest.get(cut.group)?.value ?? theta + ROW_VIOLATION * Math.abs(theta);
      if (value > toBeat) highest.set(cut.group, { cut, value });
    }
    infeasible.sort((a, b) => b.value - a.value);
    return [...infeasible.slice(0, FEASIBILITY_CUTS_A_ROUND), ...highest.values()].map(({ cut }) => cut);
  }
}

function solveWithin(lp: LpSolver, { lower, upper }: Box): LpStatus {
  lp.model.columnLower.set(lower);
  lp.model.columnUpper.set(upper);
  return lp.solve();
}

/** The newest optimality cut of each group that has none among the rows. */
export function newestOfOtherGroups(cuts: readonly PooledCut[], rows: readonly Cut[]): PooledCut[] {
  const seen = new Set([FEASIBILITY, ...rows.map(({ group }) => group)]);
  return cuts.toReversed().filter(({ group }) => !seen.has(group) && seen.add(group));
}
