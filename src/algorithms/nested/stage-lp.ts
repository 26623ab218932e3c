import type { RandomEntry } from '../../model/distribution.js';
import { extendModel } from '../../model/extend-model.js';
import { StageCursors } from '../../model/graph/tree-form.js';
import { copyModel, recede, type LinearModel } from '../../model/linear-model.js';
import { addTransposed, multiply, type SparseMatrix } from '../../model/matrix.js';
import { concatenate, dot, gather, maxDistance } from '../../model/vectors.js';
import { dualBound } from '../../solver/duality.js';
import type { LpStatus, Solvers } from '../../solver/solver.js';
import { proveInfeasible, type InfeasibilityProof } from '../recourse/infeasibility.js';
import type { Pool } from './cut-store.js';
import { OutletLp, type Reading } from './outlet-lp.js';

export interface NodeReading extends Reading {
  /** A factor on how far a node may miss its rows and count as feasible. */
  readonly leniency: number;
}

/**
 * The LP of all nodes that have one stage and one future: the stage's recourse at an incoming state, with that
 * future's cuts. What the state only hands on is a fixed column.
 */
export class StageLp {
  /** After `optimal`: the node's own cost, and that with its thetas, which is -Infinity while one has no cut. */
  ownCost = NaN;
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
  private outcome = -1;
  private plain = false;
  private readonly varies: ReadonlySet<RandomEntry['kind']>;
  /** The places in the incoming state of the fixed columns, which follow the stage's own. */
  private readonly carried: Int32Array;
  private readonly outgoing: Int32Array;
  private readonly gradient: Float64Array;
  private readonly tender: Float64Array;

  constructor(
    private readonly cursors: StageCursors,
    private readonly stage: number,
    outcome: number,
    pools: readonly Pool[],
    private readonly solvers: Solvers,
  ) {
    const { problem, outgoing } = cursors.graph.stages[stage];
    const { recourse, technologyMatrix } = cursors.at(stage, outcome);
    const [incoming, columns] = [problem.firstColumns, recourse.cost.length];
    this.carried = pools.length > 0 ? outgoing.filter((j) => j < incoming) : new Int32Array(0);
    this.outgoing = outgoing.map((j) => (j < incoming ? columns + this.carried.indexOf(j) : j - incoming));
    this.own = copyModel(recourse);
    this.technologyMatrix = { ...technologyMatrix, values: technologyMatrix.values.slice() };
    this.varies = new Set(problem.distribution.entries.map(({ kind }) => kind));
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
  }

  /** The node's own columns at the last optimum, until the next solve. */
  get solution(): Float64Array {
    return this.inner.lp.primal.subarray(0, this.own.cost.length);
  }

  /** The outgoing state at the last optimum. */
  state(): Float64Array {
    return gather(this.inner.lp.primal, this.outgoing);
  }

  /** After `unbounded`: how the outgoing state moves along a ray, and the node's own cost. */
  ray(): { state: Float64Array; cost: number } {
    const { ray = new Float64Array(0) } = this.inner;
    return { state: gather(ray, this.outgoing), cost: dot(this.own.cost, ray) };
  }

  solve(outcome: number, state: Float64Array, reading: NodeReading): LpStatus {
    const { inner, solvers } = this;
    this.load(outcome);
    this.place(state, reading);
    solvers.solves++;

    const status = inner.solve(reading, () => {
      const magnitudes = concatenate(
        this.tender,
        inner.cuts.map(({ constant }) => constant),
      );
      const verdict = proveInfeasible(inner.lp, magnitudes, solvers, reading.leniency);
      if (typeof verdict === 'string') return verdict;
      this.proof = verdict;
      return 'infeasible';
    });
    if (status === 'infeasible' && this.proof)
      this.writeCut(this.proof.multipliers, this.proof.violation, state, reading, false);
    if (status !== 'optimal') return status;
    const { objective, primal, duals } = inner.lp;
    const constant = reading.receding || reading.costless ? 0 : this.constant;
    this.ownCost = reading.costless
      ? 0
      : constant + (inner.outlets.length > 0 ? dot(this.own.cost, primal) : objective);
    this.value = inner.isBound ? constant + objective : -Infinity;
    this.writeCut(duals, constant + objective, state, reading, true);
    return status;
  }

  private load(outcome: number): void {
    if (outcome === this.outcome) return;
    const { own, varies, cursors, stage } = this;
    const { recourse, technologyMatrix } = cursors.at(stage, outcome);
    this.outcome = outcome;
    this.constant = cursors.constantAt(stage, outcome);
    own.rowLower.set(recourse.rowLower);
    own.rowUpper.set(recourse.rowUpper);
    if (varies.has('cost') || varies.has('lower') || varies.has('upper')) {
      for (const key of ['cost', 'columnLower', 'columnUpper'] as const) own[key].set(recourse[key]);
      this.plain = false;
    }
    if (!varies.has('matrix')) return;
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
    }
    for (let k = 0; k < carried.length; k++) columnLower[columns + k] = columnUpper[columns + k] = state[carried[k]];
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
