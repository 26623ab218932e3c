import { extendModel } from '../../model/extend-model.js';
import { recessionCone, relaxed, type LinearModel } from '../../model/linear-model.js';
import { MatrixBuilder } from '../../model/matrix.js';
import { concatenate, filled, gather, sequence } from '../../model/vectors.js';
import { BASIC, SolverError, type LpSolver, type LpStatus, type Solvers } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { Box } from '../contracts/fields.js';
import { TUNING } from '../tuning.js';
import { CUT_KINDS, type CostCuts, type CutKind, type PooledCut } from './pool.js';

/** An LP has rows for about this many cuts in all, and at least so many for each theta. Further cuts take the rows of idle ones. */
const CUT_ROWS = { base: 8, perState: 2, leastPerTheta: 3 };
/** In an LP that is rebuilt, only the most violated enter at once, since they often make the others needless. */
const FEASIBILITY_CUTS_A_ROUND = 20;

/** A column that stands for a cost, which is a function of some of the model's columns. */
export interface Theta {
  readonly cuts: CostCuts;
  /** If not the leading ones. */
  readonly columns?: Int32Array;
  readonly weight: number;
}

export interface SolveMode {
  /** Finite bounds are zero and the state is a direction, which gives the slope at infinity. */
  readonly receding: boolean;
  /** Only feasibility is asked about. */
  readonly costless: boolean;
  /** Cuts that have long been idle are not looked at. The cost may then come out too low, but is still a bound. */
  readonly selective?: boolean;
  /** It may stop short of the optimum once its value has reached this. */
  readonly cutoff?: number;
}

export interface CutRow {
  readonly theta: number;
  readonly kind: CutKind;
  readonly cut: PooledCut;
  readonly constant: number;
  usedAt: number;
}

/**
 * The master of every cutting-plane method, be it the first stage or a node: an LP with thetas, which answers as if it
 * held all their cuts, but takes in only those that its solutions break. A theta without any cut is held at zero.
 * Callers change the leading costs and bounds of `model` in place.
 */
export class MasterLp {
  lp: LpSolver;
  /** In the order of the rows after the base's. */
  rows: CutRow[] = [];
  /** After `unbounded`: a direction in which the cost falls, under all known cuts. */
  ray?: Float64Array;
  /** The cuts that are rows, by theta: several may have one pool. */
  private readonly held: Set<PooledCut>[];
  private readonly state: Float64Array;
  private solves = 0;
  private bounded = false;

  /**
   * By default a cut overwrites an idle one's row, which suits a few states and very many solves. With `slackSolves`
   * the rows are sparse instead, and go once they have been slack in so many solves.
   */
  constructor(
    private readonly base: LinearModel,
    readonly thetas: readonly Theta[],
    private readonly solvers: Solvers,
    private readonly slackSolves?: number,
    lpOf: Solvers['lp'] = (model) => solvers.lp(model),
  ) {
    this.lp = lpOf(
      extendModel(
        relaxed(base),
        thetas.map(() => ({ cost: 0, lower: 0, upper: 0 })),
        [],
      ),
    );
    this.held = thetas.map(() => new Set());
    this.state = new Float64Array(thetas.reduce((most, { cuts }) => Math.max(most, cuts.optimality.width), 0));
  }

  get model(): LinearModel {
    return this.lp.model;
  }

  /** Whether the objective bounds the true cost from below. */
  get isBound(): boolean {
    return (this.bounded ||= this.thetas.every(({ cuts, weight }) => weight === 0 || cuts.optimality.count > 0));
  }

  /** `whenInfeasible` may move rows that are missed only by rounding, and solve again. `onlyRows` is as for any LP. */
  solve(mode: SolveMode, whenInfeasible: () => LpStatus = () => 'infeasible', onlyRows = false): LpStatus {
    this.solves++;
    this.prepare(mode);
    for (; ; onlyRows = true) {
      let status = this.lp.solve(onlyRows);
      if (status === 'infeasible') status = whenInfeasible();
      if (status === 'infeasible') return status;
      if (status === 'unbounded') this.ray = steepestRay(this.model, this.base.cost.length, this.solvers);
      else this.noteUse();
      const ray = status === 'unbounded' ? this.ray : undefined;
      if (!ray && this.lp.objective >= (mode.cutoff ?? Infinity)) return status;
      if (!this.takeCutsAt(ray ?? this.lp.primal, mode, ray !== undefined)) return status;
    }
  }

  /** Gives the leading columns the base's costs or none, and the bounds of a box. */
  place(costless: boolean, box?: Box): void {
    const { cost, columnLower, columnUpper } = this.model;
    if (costless) cost.fill(0);
    else cost.set(this.base.cost);
    columnLower.set(box?.lower ?? []);
    columnUpper.set(box?.upper ?? []);
  }

  /** Takes in, for each theta, the cut that a point or a ray breaks most. Returns whether there was any. */
  takeCutsAt(point: Float64Array, mode: SolveMode, isRay = false): boolean {
    const broken: CutRow[] = [];
    for (let theta = 0; theta < this.thetas.length; theta++)
      this.findBroken(theta, point, isRay || mode.receding, mode, broken);
    if (broken.length === 0) return false;
    const appended = this.slackSolves ? broken : broken.filter((row) => !this.replaceIdle(row, mode));
    if (appended.length > 0) this.append(appended, mode);
    return true;
  }

  /** Takes in every cut, for a solver that cannot do so bit by bit. */
  includeAll(mode: SolveMode): void {
    this.prepare(mode);
    const missing = this.thetas.flatMap(({ cuts }, theta) =>
      CUT_KINDS.flatMap((kind) =>
        cuts[kind].cuts.filter((cut) => !this.held[theta].has(cut)).map((cut) => this.rowFor(theta, kind, cut)),
      ),
    );
    if (missing.length > 0) this.append(missing, mode);
  }

  /** Gives the cuts their constants, or along a direction none. */
  placeCuts(receding: boolean): void {
    const { rows, model } = this;
    const first = this.base.rowLower.length;
    for (let r = 0; r < rows.length; r++) {
      model.rowLower[first + r] = receding ? 0 : rows[r].constant;
      model.rowUpper[first + r] = Infinity;
    }
  }

  /** Each cut's multiplier among those of all rows, where that is positive. */
  multipliersOfCuts(duals: Float64Array): [CutRow, number][] {
    const first = this.base.rowLower.length;
    return this.rows.flatMap((row, r): [CutRow, number][] => (duals[first + r] > 0 ? [[row, duals[first + r]]] : []));
  }

  dispose(): void {
    this.lp.dispose();
  }

  private rowsFor({ cuts }: Theta): number {
    const { base, perState, leastPerTheta } = CUT_ROWS;
    return this.slackSolves
      ? 1
      : Math.max(leastPerTheta, (base + perState * cuts.optimality.width) / this.thetas.length);
  }

  private prepare(mode: SolveMode): void {
    const { thetas, model } = this;
    const first = this.base.cost.length;
    const opening: CutRow[] = [];
    for (let theta = 0; theta < thetas.length; theta++) {
      const { cuts, weight } = thetas[theta];
      model.cost[first + theta] = mode.costless ? 0 : weight;
      if (model.columnUpper[first + theta] > 0 || cuts.optimality.count === 0) continue;
      model.columnLower[first + theta] = -Infinity;
      model.columnUpper[first + theta] = Infinity;
      for (const cut of cuts.optimality.cuts.slice(-Math.ceil(this.rowsFor(thetas[theta]))))
        opening.push({ ...this.rowFor(theta, 'optimality', cut), usedAt: 0 });
    }
    this.placeCuts(mode.receding);
    if (opening.length > 0) this.append(opening, mode);
  }

  /** A row that may be dropped is in use for as long as its slack is out of the basis, whatever its dual. */
  private noteUse(): void {
    const { rows, solves, lp } = this;
    const first = this.base.rowLower.length;
    const slacks = this.slackSolves ? lp.getBasis()?.subarray(lp.primal.length) : undefined;
    for (let r = 0; r < rows.length; r++)
      if (lp.duals[first + r] !== 0 || (slacks && slacks[first + r] !== BASIC)) rows[r].usedAt = solves;
  }

  /** A cut that the LP has already is broken only by rounding. */
  private findBroken(
    theta: number,
    point: Float64Array,
    receding: boolean,
    { costless, selective }: SolveMode,
    broken: CutRow[],
  ): void {
    const {
      cuts: { feasibility, optimality },
      columns,
    } = this.thetas[theta];
    const state = columns ? this.state : point;
    for (let j = 0; columns && j < columns.length; j++) state[j] = point[columns[j]];
    if (feasibility.count > 0 && feasibility.highestAt(state, receding) > TOLERANCES.cutViolation) {
      const worst = feasibility.cuts
        .map((cut) => ({ cut, value: feasibility.valueAt(cut, state, receding) }))
        .filter(({ cut, value }) => value > TOLERANCES.cutViolation && !this.held[theta].has(cut))
        .sort((a, b) => b.value - a.value)
        .slice(0, this.slackSolves ? FEASIBILITY_CUTS_A_ROUND : 1);
      broken.push(...worst.map(({ cut }) => this.rowFor(theta, 'feasibility', cut)));
      if (worst.length > 0) return;
    }
    if (
      costless ||
      !exceeds(optimality.highestAt(state, receding, selective && !receding), point[this.base.cost.length + theta])
    )
      return;
    if (optimality.highest && !this.held[theta].has(optimality.highest))
      broken.push(this.rowFor(theta, 'optimality', optimality.highest));
  }

  private rowFor(theta: number, kind: CutKind, cut: PooledCut): CutRow {
    return { theta, kind, cut, constant: this.thetas[theta].cuts[kind].table[cut.offset], usedAt: this.solves };
  }

  /** Writes a cut over the one of its kind that has been idle longest. None that has bound in this solve goes, so that it ends. */
  private replaceIdle(row: CutRow, { receding }: SolveMode): boolean {
    const { rows, lp } = this;
    let [count, idlest, since] = [0, -1, this.solves];
    for (let r = 0; r < rows.length; r++) {
      if (rows[r].theta !== row.theta || rows[r].kind !== row.kind) continue;
      count++;
      if (rows[r].usedAt < since) since = rows[(idlest = r)].usedAt;
    }
    if (idlest < 0 || count < this.rowsFor(this.thetas[row.theta])) return false;
    const i = this.base.rowLower.length + idlest;
    const { table, width } = this.thetas[row.theta].cuts[row.kind];
    const { starts, values } = lp.model.matrix;
    for (let k = 0; k < width; k++) values[starts[i] + k] = -table[row.cut.offset + 1 + k];
    lp.model.rowLower[i] = receding ? 0 : row.constant;
    this.held[row.theta].delete(rows[idlest].cut);
    this.held[row.theta].add(row.cut);
    rows[idlest] = row;
    if (lp.rowChanged) lp.rowChanged(i);
    else lp.matrixChanged();
    return true;
  }

  /** The rows that stay when others come. Each theta keeps one, without which it would fall without limit. */
  private keptRows(): number[] {
    const { rows, slackSolves = Infinity } = this;
    const isRecent = ({ usedAt }: CutRow): boolean => usedAt >= this.solves - slackSolves;
    const covered = new Set(rows.filter((row) => row.kind === 'optimality' && isRecent(row)).map(({ theta }) => theta));
    const stays = (row: CutRow): boolean => isRecent(row) || (row.kind === 'optimality' && !covered.has(row.theta));
    const first = this.base.rowLower.length;
    const kept = sequence(0, first + rows.length).filter((i) => i < first || stays(rows[i - first]));
    for (const row of rows) if (!stays(row)) this.held[row.theta].delete(row.cut);
    this.rows = rows.filter(stays);
    return kept;
  }

  private append(added: readonly CutRow[], { receding }: SolveMode): void {
    const { model, thetas, base } = this;
    const matrix = new MatrixBuilder(model.matrix.values.length + added.length * (this.state.length + 1));
    const kept = this.keptRows();
    for (const i of kept) {
      matrix.addRowOf(model.matrix, i);
      matrix.endRow();
    }
    for (const row of added) {
      const { cuts, columns } = thetas[row.theta];
      const { table, width } = cuts[row.kind];
      for (let k = 0; k < width; k++) {
        const slope = table[row.cut.offset + 1 + k];
        // A row that may be overwritten keeps its zeros, so that any other cut fits it.
        if (slope !== 0 || !this.slackSolves) matrix.add(columns ? columns[k] : k, -slope);
      }
      if (row.kind === 'optimality') matrix.add(base.cost.length + row.theta, 1);
      matrix.endRow();
      this.rows.push(row);
      this.held[row.theta].add(row.cut);
    }
    const rowLower = concatenate(
      gather(model.rowLower, kept),
      added.map(({ constant }) => (receding ? 0 : constant)),
    );
    const rowUpper = concatenate(gather(model.rowUpper, kept), filled(added.length, Infinity));
    this.lp = this.lp.withRows({ ...model, rowLower, rowUpper, matrix: matrix.build(model.cost.length) }, kept);
  }
}

/** Whether one estimate of a cost is above another by more than rounding. */
export function exceeds(value: number, other: number): boolean {
  return other === -Infinity
    ? value > other
    : value - other > TOLERANCES.nodeCut * (TOLERANCES.gapFloor + Math.abs(other));
}

/** The direction of an unbounded LP that gains most, with its leading columns in the unit box. */
function steepestRay(model: LinearModel, leading: number, solvers: Solvers): Float64Array {
  const cone = recessionCone(model, (j) => (j < leading ? 1 : Infinity));
  const { solution, objective = 0 } =
    leading > TUNING.widestKernelRay ? solvers.solveOnce(cone, { relativeGap: 0 }) : {};
  if (solution && objective < 0) return solution;
  const lp = solvers.lp(cone);
  try {
    if (lp.solve() === 'optimal' && lp.objective < 0) return lp.primal.slice();
    throw new SolverError('HiGHS calls a node unbounded, but finds no ray', model);
  } finally {
    lp.dispose();
  }
}
