import { extendModel, type NewRow } from '../../model/extend-model.js';
import { recessionCone, relaxed, type LinearModel } from '../../model/linear-model.js';
import { MatrixBuilder } from '../../model/matrix.js';
import { concatenate, filled, sequence } from '../../model/vectors.js';
import { SolverError, type LpSolver, type LpStatus, type Solvers } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { CutKind, Pool } from './cut-store.js';
import { CUT_KINDS } from './cut-store.js';

/** An LP has rows for about this many cuts in all, and at least so many for each theta. Further cuts take the rows of idle ones. */
const CUT_ROWS = { base: 8, perState: 2, leastPerTheta: 3 };

/** Where a model's state leaves it for a future. */
export interface Outlet {
  readonly pool: Pool;
  readonly columns: Int32Array;
  /** The cost of its theta. */
  readonly weight: number;
}

/** How to read a model. */
export interface Reading {
  /** Finite bounds are zero and the state is a direction, which gives the slope at infinity. */
  readonly receding: boolean;
  /** Only feasibility is asked about. */
  readonly costless: boolean;
  /** Cuts that have long been idle are not looked at. The cost may then come out too low, but is still a bound. */
  readonly selective?: boolean;
}

export interface CutRow {
  readonly outlet: number;
  readonly kind: CutKind;
  readonly cut: number;
  readonly constant: number;
  usedAt: number;
}

/**
 * An LP with a theta for each outlet, which answers as if it held all their pools' cuts, but takes in only those
 * that its solutions break. A theta without any cut is held at zero. Callers change the leading costs and bounds of
 * `model` in place.
 */
export class OutletLp {
  lp: LpSolver;
  /** In the order of the rows after the base's. */
  readonly cuts: CutRow[] = [];
  /** After `unbounded`: a direction in which the cost falls, under all known cuts. */
  ray?: Float64Array;
  private readonly states: Float64Array[];
  private readonly rowsPerTheta: number[];
  private solves = 0;
  private bounded = false;

  constructor(
    private readonly base: LinearModel,
    readonly outlets: readonly Outlet[],
    private readonly solvers: Solvers,
  ) {
    this.lp = solvers.lp(
      extendModel(
        relaxed(base),
        outlets.map(() => ({ cost: 0, lower: 0, upper: 0 })),
        [],
      ),
    );
    this.states = outlets.map(({ columns }) => new Float64Array(columns.length));
    const { base: least, perState, leastPerTheta } = CUT_ROWS;
    this.rowsPerTheta = outlets.map(({ columns }) =>
      Math.max(leastPerTheta, (least + perState * columns.length) / outlets.length),
    );
  }

  get model(): LinearModel {
    return this.lp.model;
  }

  /** Whether the objective bounds the true cost from below. */
  get isBound(): boolean {
    return (this.bounded ||= this.outlets.every(({ pool, weight }) => weight === 0 || pool.optimality.count > 0));
  }

  /** `whenInfeasible` may move rows that are missed only by rounding, and solve again. `onlyRows` is as for any LP. */
  solve(reading: Reading, whenInfeasible: () => LpStatus = () => 'infeasible', onlyRows = false): LpStatus {
    this.solves++;
    this.prepare(reading);
    for (; ; onlyRows = true) {
      let status = this.lp.solve(onlyRows);
      if (status === 'infeasible') status = whenInfeasible();
      if (status === 'infeasible') return status;
      if (status === 'unbounded') this.ray = steepestRay(this.model, this.base.cost.length, this.solvers);
      else this.noteUse();
      const ray = status === 'unbounded' ? this.ray : undefined;
      if (!this.takeCutsAt(ray ?? this.lp.primal, reading, ray !== undefined)) return status;
    }
  }

  /** Takes in, for each outlet, the cut that a point or a ray breaks most. Returns whether there was any. */
  takeCutsAt(point: Float64Array, reading: Reading, isRay = false): boolean {
    let appended: CutRow[] | undefined;
    let taken = false;
    for (let outlet = 0; outlet < this.outlets.length; outlet++) {
      const broken = this.brokenCut(outlet, point, isRay || reading.receding, reading);
      if (!broken) continue;
      taken = true;
      if (!this.replaceIdle(broken, reading)) (appended ??= []).push(broken);
    }
    if (appended) this.append(appended, reading);
    return taken;
  }

  /** Takes in every cut, for a solver that cannot do so bit by bit. */
  includeAll(reading: Reading): void {
    this.prepare(reading);

    const held = new Set(this.cuts.map(({ outlet, kind, cut }) => `${outlet} ${kind} ${cut}`));
    const missing = this.outlets.flatMap(({ pool }, outlet) =>
      CUT_KINDS.flatMap((kind) =>
        sequence(0, pool[kind].count)
          .filter((cut) => !held.has(`${outlet} ${kind} ${cut}`))
          .map((cut) => this.rowFor(outlet, kind, cut)),
      ),
    );
    if (missing.length > 0) this.append(missing, reading);
  }

  /** Gives the cuts their constants, or along a direction none. */
  placeCuts(receding: boolean): void {
    const { cuts, model } = this;
    const first = this.base.rowLower.length;
    for (let r = 0; r < cuts.length; r++) {
      model.rowLower[first + r] = receding ? 0 : cuts[r].constant;
      model.rowUpper[first + r] = Infinity;
    }
  }

  dispose(): void {
    this.lp.dispose();
  }

  private prepare(reading: Reading): void {
    const { outlets, model } = this;
    const first = this.base.cost.length;
    const opening: CutRow[] = [];
    for (let outlet = 0; outlet < outlets.length; outlet++) {
      const { pool, weight } = outlets[outlet];
      model.cost[first + outlet] = reading.costless ? 0 : weight;
      if (model.columnUpper[first + outlet] > 0 || pool.optimality.count === 0) continue;
      model.columnLower[first + outlet] = -Infinity;
      model.columnUpper[first + outlet] = Infinity;
      const { count } = pool.optimality;
      for (let cut = Math.max(0, count - Math.ceil(this.rowsPerTheta[outlet])); cut < count; cut++)
        opening.push({ ...this.rowFor(outlet, 'optimality', cut), usedAt: 0 });
    }
    this.placeCuts(reading.receding);
    if (opening.length > 0) this.append(opening, reading);
  }

  private noteUse(): void {
    const { cuts, solves } = this;
    const { duals } = this.lp;
    const first = this.base.rowLower.length;
    for (let r = 0; r < cuts.length; r++) if (duals[first + r] !== 0) cuts[r].usedAt = solves;
  }

  /** The cut that a point breaks most, unless the LP has it, and so has broken it only by rounding. */
  private brokenCut(
    outlet: number,
    point: Float64Array,
    receding: boolean,
    { costless, selective }: Reading,
  ): CutRow | undefined {
    const { pool, columns } = this.outlets[outlet];
    const state = this.states[outlet];
    for (let j = 0; j < state.length; j++) state[j] = point[columns[j]];
    const { feasibility, optimality } = pool;
    if (feasibility.count > 0 && feasibility.highestAt(state, receding) > TOLERANCES.cutViolation) {
      const row = this.unlessHeld(outlet, 'feasibility', feasibility.highest);
      if (row) return row;
    }
    const broken =
      !costless &&
      exceeds(optimality.highestAt(state, receding, selective && !receding), point[this.base.cost.length + outlet]);
    return broken ? this.unlessHeld(outlet, 'optimality', optimality.highest) : undefined;
  }

  private unlessHeld(outlet: number, kind: CutKind, cut: number): CutRow | undefined {
    for (const row of this.cuts) if (row.cut === cut && row.outlet === outlet && row.kind === kind) return undefined;
    return this.rowFor(outlet, kind, cut);
  }

  private rowFor(outlet: number, kind: CutKind, cut: number): CutRow {
    const { table, width } = this.outlets[outlet].pool[kind];
    return { outlet, kind, cut, constant: table[cut * (width + 1)], usedAt: this.solves };
  }

  /** Writes a cut over the one of its kind that has been idle longest. None that has bound in this solve goes, so that it ends. */
  private replaceIdle(row: CutRow, { receding }: Reading): boolean {
    const { cuts, lp } = this;
    let [held, idlest, since] = [0, -1, this.solves];
    for (let r = 0; r < cuts.length; r++) {
      if (cuts[r].outlet !== row.outlet || cuts[r].kind !== row.kind) continue;
      held++;
      if (cuts[r].usedAt < since) since = cuts[(idlest = r)].usedAt;
    }
    if (idlest < 0 || held < this.rowsPerTheta[row.outlet]) return false;
    const i = this.base.rowLower.length + idlest;
    const { table, width } = this.outlets[row.outlet].pool[row.kind];
    const { starts, values } = lp.model.matrix;
    for (let k = 0; k < width; k++) values[starts[i] + k] = -table[row.cut * (width + 1) + 1 + k];
    lp.model.rowLower[i] = receding ? 0 : row.constant;
    cuts[idlest] = row;
    if (lp.rowChanged) lp.rowChanged(i);
    else lp.matrixChanged();
    return true;
  }

  private append(added: readonly CutRow[], { receding }: Reading): void {
    const { model, outlets, base } = this;
    const matrix = new MatrixBuilder(model.matrix.values.length + added.length * (this.states[0].length + 1));
    const kept = sequence(0, model.matrix.rows);
    for (const i of kept) {
      matrix.addRowOf(model.matrix, i);
      matrix.endRow();
    }
    // Zeros are kept, so that any other cut fits the row.
    for (const { outlet, kind, cut } of added) {
      for (const [column, value] of cutAsRow(outlets[outlet], kind, cut, base.cost.length + outlet).entries)
        matrix.add(column, value);
      matrix.endRow();
    }
    this.cuts.push(...added);
    const rowLower = concatenate(
      model.rowLower,
      added.map(({ constant }) => (receding ? 0 : constant)),
    );
    const rowUpper = concatenate(model.rowUpper, filled(added.length, Infinity));
    this.lp = this.lp.withRows({ ...model, rowLower, rowUpper, matrix: matrix.build(model.cost.length) }, kept);
  }
}

/** theta - gradient'state >= constant, without the theta for a feasibility cut. */
export function cutAsRow({ pool, columns }: Outlet, kind: CutKind, cut: number, theta: number): NewRow {
  const row = pool[kind].row(cut);
  const entries = Array.from(columns, (column, k) => [column, -row[k + 1]] as const);
  return { entries: kind === 'optimality' ? [...entries, [theta, 1]] : entries, lower: row[0], upper: Infinity };
}

/** Whether one estimate of a cost is above another by more than rounding. */
export function exceeds(value: number, other: number): boolean {
  return other === -Infinity
    ? value > other
    : value - other > TOLERANCES.nodeCut * (TOLERANCES.gapFloor + Math.abs(other));
}

/** The direction of an unbounded LP that gains most, with its leading columns in the unit box. */
function steepestRay(model: LinearModel, leading: number, solvers: Solvers): Float64Array {
  const lp = solvers.lp(recessionCone(model, (j) => (j < leading ? 1 : Infinity)));
  try {
    if (lp.solve() === 'optimal' && lp.objective < 0) return lp.primal.slice();
    throw new SolverError('HiGHS calls a node unbounded, but finds no ray', model);
  } finally {
    lp.dispose();
  }
}
