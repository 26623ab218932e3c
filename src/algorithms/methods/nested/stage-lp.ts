import { extendModel } from '../../../model/extend-model.js';
import type { StateBox } from '../../../model/graph/state-boxes.js';
import { StageCursors } from '../../../model/graph/tree-form.js';
import { copyModel, recede, type LinearModel } from '../../../model/linear-model.js';
import { addTransposed, MatrixBuilder, multiply, type SparseMatrix } from '../../../model/matrix.js';
import { concatenate, dot, filled, gather, maxDistance, sequence, sum } from '../../../model/vectors.js';
import { dualBound } from '../../../solver/duality.js';
import type { LpStatus, MipResult, Solvers } from '../../../solver/solver.js';
import type { CutFamily } from '../../contracts/node-tasks.js';
import type { Pool } from '../../cuts/cut-store.js';
import { exceeds, OutletLp, type Reading } from '../../cuts/outlet-lp.js';
import { proveInfeasible, type InfeasibilityProof } from '../../recourse/scenarios/infeasibility.js';
import { IntegerNode } from './integer-node.js';

export interface NodeReading extends Reading {
  /** A factor on how far a node may miss its rows and count as feasible. */
  readonly leniency: number;
}

/**
 * The LP of all nodes that have one stage and one future: the stage's recourse at an incoming state, with that
 * future's cuts. What the state only hands on is a fixed column.
 */
export class StageLp {
  /** After `optimal`: the node's cost with its thetas, which is -Infinity while one has no cut. */
  value = NaN;
  /** After `optimal` or `infeasible`: the cut on the incoming state, as its constant and its gradient. */
  readonly cut: Float64Array;
  /** After `infeasible`. */
  proof?: InfeasibilityProof;
  readonly inner: OutletLp;
  /** The stage in the outcome that is loaded, at the state zero. */
  private readonly own: LinearModel;
  private readonly technologyMatrix: SparseMatrix;
  private constant = 0;
  private outcome: number | Float64Array = -1;
  /** Whether the LP's columns have their true costs and bounds, and whether they are as at the last solve. */
  private plain = false;
  private columnsStay = false;
  private reading: NodeReading = { receding: false, costless: false, leniency: 1 };
  private readonly varies: { readonly columns: boolean; readonly matrix: boolean };
  /** The places in the incoming state of the fixed columns, which follow the stage's own. */
  private readonly carried: Int32Array;
  private readonly outgoing: Int32Array;
  private readonly gradient: Float64Array;
  private readonly tender: Float64Array;
  private readonly integerNode?: IntegerNode;
  /** The last solution with its integers, until the next solve. */
  private integral?: MipResult;

  constructor(
    private readonly cursors: StageCursors,
    private readonly stage: number,
    pools: readonly Pool[],
    private readonly solvers: Solvers,
  ) {
    const { problem, outgoing } = cursors.graph.stages[stage];
    const { recourse, technologyMatrix } = cursors.at(stage, 0);
    const [incoming, columns] = [problem.firstColumns, recourse.cost.length];
    this.carried = pools.length > 0 ? outgoing.filter((j) => j < incoming) : new Int32Array(0);
    this.outgoing = outgoing.map((j) => (j < incoming ? columns + this.carried.indexOf(j) : j - incoming));
    this.own = copyModel(recourse);
    this.technologyMatrix = { ...technologyMatrix, values: technologyMatrix.values.slice() };
    const kinds = new Set(problem.distribution.entries.map(({ kind }) => kind));
    this.varies = {
      columns: kinds.has('cost') || kinds.has('lower') || kinds.has('upper'),
      matrix: kinds.has('matrix'),
    };
    this.cut = new Float64Array(incoming + 1);
    this.gradient = this.cut.subarray(1);
    this.tender = new Float64Array(recourse.rowLower.length);
    const base = extendModel(
      recourse,
      Array.from(this.carried, () => ({ cost: 0, lower: 0, upper: 0 })),
      [],
    );
    this.inner = new OutletLp(
      base,
      pools.map((pool) => ({ pool, columns: this.outgoing, weight: 1 })),
      solvers,
    );
    const { integer } = recourse;
    if (integer)
      this.integerNode = new IntegerNode(
        this.inner,
        Uint8Array.from(this.inner.model.cost, (_, j) => integer[j] ?? 0),
        solvers,
      );
  }

  /** The node's own columns at the last optimum, until the next solve. */
  get solution(): Float64Array {
    return this.primal.subarray(0, this.own.cost.length);
  }

  /** Without its thetas. */
  get ownCost(): number {
    const { receding, costless } = this.reading;
    return costless ? 0 : (receding ? 0 : this.constant) + dot(this.own.cost, this.primal);
  }

  /** Those of the stage's own rows. */
  get duals(): Float64Array {
    return this.inner.lp.duals.subarray(0, this.tender.length);
  }

  private get primal(): Float64Array {
    return this.integral?.solution ?? this.inner.lp.primal;
  }

  /** The sum of the thetas at the last optimum. */
  futureCost(): number {
    return this.inner.isBound ? sum(this.primal.subarray(this.own.cost.length + this.carried.length)) : -Infinity;
  }

  /** The outgoing state at the last optimum. */
  state(): Float64Array {
    return gather(this.primal, this.outgoing);
  }

  /** After `unbounded`: how the outgoing state moves along a ray, and the node's own cost. */
  ray(): { state: Float64Array; cost: number } {
    const { ray = new Float64Array(0) } = this.inner;
    return { state: gather(ray, this.outgoing), cost: dot(this.own.cost, ray) };
  }

  solve(outcome: number | Float64Array, state: Float64Array, reading: NodeReading): LpStatus {
    this.load(outcome);
    this.place(state, reading);
    return this.solveAsPlaced(state, reading);
  }

  /** After `optimal`: gives the decision and its cost their integers. The cut stays the LP's. Returns false if there is no such decision. */
  makeIntegral(reading: Reading): boolean {
    if (!this.integerNode || reading.receding) return true;
    const { solution } = (this.integral = this.integerNode.solve(reading));

    return solution !== undefined;
  }

  /** After `makeIntegral`: the duals and the cut become those of the LP with the integers held. */
  holdIntegers(state: Float64Array, reading: NodeReading): void {
    const { solution } = this.integral ?? {};
    if (!solution) return;
    const { columnLower, columnUpper } = this.inner.model;
    this.own.integer?.forEach((integer, j) => integer && (columnLower[j] = columnUpper[j] = solution[j]));
    this.plain = this.columnsStay = false;
    this.solveAsPlaced(state, reading);
  }

  /** After `optimal`: raises the cut by what the integers allow at the states in a box. */
  tighten(family: CutFamily, state: Float64Array, box: StateBox): void {
    const { integerNode, integral } = this;
    if (!integerNode || family === 'benders' || this.value === -Infinity) return;
    if (integral && !exceeds(this.constant + integral.objective, this.value)) return;
    this.place(new Float64Array(state.length), { receding: false, costless: false });
    const known = integral?.solution ? [{ state, cost: integral.objective }] : [];
    const found = integerNode.tighten(family, this.gradient.slice(), state, () => this.withFreeState(box), known);
    const value = found ? this.constant + found.constant + dot(found.gradient, state) : -Infinity;
    if (!found || value <= this.value) return;
    this.value = value;
    this.cut[0] = this.constant + found.constant;
    this.gradient.set(found.gradient);
  }

  dispose(): void {
    this.inner.dispose();
    this.integerNode?.dispose();
  }

  /** The model as it is placed, with the incoming state as further columns, to which those that hand it on are tied. */
  private withFreeState({ lower, upper, integer }: StateBox): LinearModel {
    const { model } = this.inner;
    const { technologyMatrix, carried, own } = this;
    const first = model.cost.length;
    const matrix = new MatrixBuilder();
    for (let i = 0; i < model.matrix.rows; i++) {
      matrix.addRowOf(model.matrix, i);
      if (i < technologyMatrix.rows) matrix.addRowOf(technologyMatrix, i, first);
      matrix.endRow();
    }
    const wide = {
      ...model,
      cost: concatenate(model.cost, filled(lower.length, 0)),
      columnLower: concatenate(model.columnLower, lower).fill(
        -Infinity,
        own.cost.length,
        own.cost.length + carried.length,
      ),
      columnUpper: concatenate(model.columnUpper, upper).fill(
        Infinity,
        own.cost.length,
        own.cost.length + carried.length,
      ),
      integer: Uint8Array.from(sequence(0, first + lower.length), (j) => own.integer?.[j] ?? integer[j - first] ?? 0),
      matrix: matrix.build(first + lower.length),
    };
    const ties = Array.from(carried, (place, k) => ({
      entries: [[own.cost.length + k, 1] as const, [first + place, -1] as const],
      lower: 0,
      upper: 0,
    }));
    return ties.length > 0 ? extendModel(wide, [], ties) : wide;
  }

  private solveAsPlaced(state: Float64Array, reading: NodeReading): LpStatus {
    const { inner, solvers } = this;
    this.integral = undefined;
    solvers.solves++;

    this.reading = reading;
    const status = inner.solve(reading, this.confirmInfeasible, this.columnsStay);
    this.columnsStay = true;
    if (status === 'infeasible' && this.proof)
      this.writeCut(this.proof.multipliers, this.proof.violation, state, reading, false);
    if (status !== 'optimal') return status;
    const { objective, duals } = inner.lp;
    const constant = reading.receding || reading.costless ? 0 : this.constant;

    this.value = inner.isBound ? constant + objective : -Infinity;
    this.writeCut(duals, constant + objective, state, reading, true);
    return status;
  }

  private readonly confirmInfeasible = (): LpStatus => {
    const { inner, tender, solvers, reading } = this;
    const magnitudes = concatenate(
      tender,
      inner.cuts.map(({ constant }) => constant),
    );
    const verdict = proveInfeasible(inner.lp, magnitudes, solvers, reading.leniency);
    if (typeof verdict === 'string') return verdict;
    this.proof = verdict;
    return 'infeasible';
  };

  private load(outcome: number | Float64Array): void {
    if (outcome === this.outcome) return;
    const { own, varies, cursors, stage } = this;
    const { recourse, technologyMatrix } = cursors.at(stage, outcome);
    this.outcome = outcome;
    this.constant = cursors.constantOf(stage);
    own.rowLower.set(recourse.rowLower);
    own.rowUpper.set(recourse.rowUpper);
    if (varies.columns) {
      for (const key of ['cost', 'columnLower', 'columnUpper'] as const) own[key].set(recourse[key]);
      this.plain = false;
    }
    if (!varies.matrix) return;
    this.technologyMatrix.values.set(technologyMatrix.values);
    const { lp } = this.inner;
    if (maxDistance(recourse.matrix.values, lp.model.matrix.values) === 0) return;
    lp.model.matrix.values.set(recourse.matrix.values);
    lp.matrixChanged();
  }

  private place(state: Float64Array, { receding, costless }: Reading): void {
    const { own, tender, carried } = this;
    const { cost, columnLower, columnUpper, rowLower, rowUpper } = this.inner.model;
    const columns = own.cost.length;
    if (receding || costless || !this.plain) {
      if (costless) cost.fill(0, 0, columns);
      else cost.set(own.cost);
      columnLower.set(receding ? own.columnLower.map(recede) : own.columnLower);
      columnUpper.set(receding ? own.columnUpper.map(recede) : own.columnUpper);
      this.plain = !receding && !costless;
      this.columnsStay = false;
    }
    for (let k = 0; k < carried.length; k++) {
      if (columnLower[columns + k] !== state[carried[k]]) this.columnsStay = false;
      columnLower[columns + k] = columnUpper[columns + k] = state[carried[k]];
    }
    multiply(this.technologyMatrix, state, tender);
    for (let i = 0; i < tender.length; i++) {
      rowLower[i] = (receding ? recede(own.rowLower[i]) : own.rowLower[i]) - tender[i];
      rowUpper[i] = (receding ? recede(own.rowUpper[i]) : own.rowUpper[i]) - tender[i];
    }
  }

  /** The bound that row multipliers prove, as a function of the state. It has this `value` at this state. */
  private writeCut(
    multipliers: Float64Array,
    value: number,
    state: Float64Array,
    reading: Reading,
    withCosts: boolean,
  ): void {
    const { gradient, carried, inner, cut } = this;
    gradient.fill(0);
    addTransposed(gradient, -1, this.technologyMatrix, multipliers);
    const { starts, indices, values } = inner.model.matrix;
    const columns = this.own.cost.length;
    for (let i = this.tender.length; carried.length > 0 && i < multipliers.length; i++) {
      for (let k = starts[i]; multipliers[i] !== 0 && k < starts[i + 1]; k++)
        if (indices[k] >= columns && indices[k] < columns + carried.length)
          gradient[carried[indices[k] - columns]] -= multipliers[i] * values[k];
    }
    cut[0] = value - dot(gradient, state);
    if (!reading.receding) return;
    // Multipliers stay feasible whatever the bounds, so those of a direction prove a cut with the true ones.
    this.place(new Float64Array(state.length), { ...reading, receding: false });
    inner.placeCuts(false);
    cut[0] = withCosts
      ? this.constant + dualBound(inner.model, multipliers, inner.model.cost)
      : dualBound(inner.model, multipliers);
  }
}
