import type { LinearModel } from '../../model/linear-model.js';
import { sequence } from '../../model/vectors.js';
import { BASIC, type LpSolver, type LpStatus, type Solvers } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { FEASIBILITY, type Box } from '../messages/fields.js';
import { cutValue } from '../shared/cuts.js';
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

  constructor(
    private readonly first: LinearModel,
    private readonly pool: CutPool,
    private readonly solvers: Solvers,
  ) {}

  /** After `optimal`: the first stage, then the thetas. */
  get primal(): Float64Array {
    return this.lp?.primal ?? new Float64Array(0);
  }

  get objective(): number {
    return this.lp?.objective ?? NaN;
  }

  solve(box: Box, withCosts: boolean): LpStatus {
    const pooled = new Set(this.pool.cuts);
    const stale = this.rows.some(({ cut }) => !pooled.has(cut));
    let added = newestOfOtherGroups(
      this.pool.cuts,
      this.rows.filter(({ cut }) => pooled.has(cut)),
    );
    this.solves++;
    // Slack rows go only with the first change in a solve, so that its rounds cannot cycle.
    for (let mayDrop = true; ;) {
      if (!this.lp || added.length > 0 || (stale && mayDrop)) {
        const idleBefore = mayDrop ? this.solves - SLACK_SOLVES : -Infinity;
        this.lp = this.changeRows(added, ({ cut, tightAt }) => pooled.has(cut) && tightAt >= idleBefore);
        mayDrop = false;
      }
      const { model } = this.lp;
      model.columnLower.set(box.lower);
      model.columnUpper.set(box.upper);
      if (!withCosts) model.cost.fill(0);
      const status = this.lp.solve();
      if (status === 'infeasible') return status;
      const present = new Set(this.rows.map(({ cut }) => cut));
      const absent = this.pool.cuts.filter((cut) => !present.has(cut));
      if (status === 'optimal') this.markTightRows(this.lp);
      added = status === 'optimal' ? this.mostViolated(absent, withCosts) : absent;
      if (added.length === 0) return status;
      if (status === 'unbounded') mayDrop = false;
    }
  }

  /** Every group that has cuts keeps a row: without one its theta would be zero, and the LP's value no bound. */
  private changeRows(added: readonly PooledCut[], keep: (row: Row) => boolean): LpSolver {
    const fixedRows = this.first.matrix.rows;
    const kept = sequence(0, this.rows.length).filter((k) => keep(this.rows[k]));
    const asRow = (cut: PooledCut): Row => ({ cut, tightAt: this.solves });
    this.rows = [...kept.map((k) => this.rows[k]), ...added.map(asRow)];
    this.rows = this.rows.concat(newestOfOtherGroups(this.pool.cuts, this.rows).map(asRow));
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

/** The newest optimality cut of each group that has none among the rows. */
function newestOfOtherGroups(cuts: readonly PooledCut[], rows: readonly Row[]): PooledCut[] {
  const seen = new Set([FEASIBILITY, ...rows.map(({ cut }) => cut.group)]);
  return cuts.toReversed().filter(({ group }) => !seen.has(group) && seen.add(group));
}
