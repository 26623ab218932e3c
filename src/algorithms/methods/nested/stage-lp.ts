import { extendModel } from '../../../model/extend-model.js';
import type { StateBox } from '../../../model/graph/state-boxes.js';
import { StageCursors } from '../../../model/graph/tree-form.js';
import { copyModel, recede, type LinearModel } from '../../../model/linear-model.js';
import { addTransposed, MatrixBuilder, multiply, type SparseMatrix } from '../../../model/matrix.js';
import { concatenate, dot, filled, gather, maxDistance, sequence, sum } from '../../../model/vectors.js';
import { dualBound } from '../../../solver/duality.js';
import type { Basis, LpStatus, MipResult, Solvers } from '../../../solver/solver.js';
import type { CutFamily } from '../../contracts/node-tasks.js';
import { exceeds, MasterLp, type SolveMode } from '../../cuts/master-lp.js';
import { proveInfeasible, type InfeasibilityProof } from '../../recourse/scenarios/infeasibility.js';
import { recourseLp, reduceRecourse } from '../../recourse/scenarios/recourse-presolve.js';
import type { RunCuts } from './cut-store.js';
import { IntegerNode } from './integer-node.js';

export interface NodeMode extends SolveMode {
  /** A factor on how far a node may miss its rows and count as feasible. */
  readonly leniency: number;
}

export interface LpChoices {
  /** As for any master. */
  readonly slackSolves?: number;
  /** Whether a leaf's rows that are only bounds are taken out, which pays on a problem that presolve has not seen. */
  readonly presolvesLeaves?: boolean;
}

/** One of a stage's outcomes, or any values of its random entries. */
export interface SolvedNode {
  readonly outcome: number | Float64Array;
  /** Narrows the bounds of its columns. */
  readonly confine?: (own: LinearModel) => void;
  /** Where a leaf keeps its basis from one solve to the next. */
  readonly memory?: { basis?: Basis };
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
  readonly master: MasterLp;
  /** The stage in the outcome that is loaded, at the state zero. */
  private readonly own: LinearModel;
  private readonly technologyMatrix: SparseMatrix;
  private constant = 0;
  private outcome: number | Float64Array = -1;
  /** Whether the LP's columns have their true costs and bounds, and whether they are as at the last solve. */
  private plain = false;
  private columnsStay = false;
  private isConfined = false;
  private mode: NodeMode = { receding: false, costless: false, leniency: 1 };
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
    pools: readonly RunCuts[],
    private readonly solvers: Solvers,
    { slackSolves, presolvesLeaves }: LpChoices,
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
    this.master = new MasterLp(
      base,
      pools.map((cuts) => ({ cuts, columns: this.outgoing, weight: 1 })),
      solvers,
      slackSolves,
      presolvesLeaves && pools.length === 0
        ? (model) => recourseLp(model, reduceRecourse(cursors.at(stage, 0)), solvers)
        : undefined,
    );
    const { integer } = recourse;
    if (integer)
      this.integerNode = new IntegerNode(
        this.master,
        Uint8Array.from(this.master.model.cost, (_, j) => integer[j] ?? 0),
        solvers,
      );
  }

  /** The node's own columns at the last optimum, until the next solve. */
  get solution(): Float64Array {
    return this.primal.subarray(0, this.own.cost.length);
  }

  /** Without its thetas. */
  get ownCost(): number {
    const { receding, costless } = this.mode;
    return costless ? 0 : (receding ? 0 : this.constant) + dot(this.own.cost, this.primal);
  }

  /** Those of the stage's own rows. */
  get duals(): Float64Array {
    return this.master.lp.duals.subarray(0, this.tender.length);
  }

  private get primal(): Float64Array {
    return this.integral?.solution ?? this.master.lp.primal;
  }

  /** The sum of the thetas at the last optimum. */
  futureCost(): number {
    return this.master.isBound ? sum(this.primal.subarray(this.own.cost.length + this.carried.length)) : -Infinity;
  }

  /** The outgoing state at the last optimum. */
  state(): Float64Array {
    return gather(this.primal, this.outgoing);
  }

  /** After `unbounded`: how the outgoing state moves along a ray, and the node's own cost. */
  ray(): { state: Float64Array; cost: number } {
    const { ray = new Float64Array(0) } = this.master;
    return { state: gather(ray, this.outgoing), cost: dot(this.own.cost, ray) };
  }

  solve({ outcome, confine, memory }: SolvedNode, state: Float64Array, mode: NodeMode): LpStatus {
    this.load(outcome, confine);
    this.place(state, mode);
    if (memory?.basis) this.master.lp.setBasis(memory.basis);
    const status = this.solveAsPlaced(state, mode);
    if (memory) memory.basis = this.master.lp.getBasis(memory.basis);
    return status;
  }

  /** After `optimal`: gives the decision and its cost their integers. The cut stays the LP's. Returns false if there is no such decision. */
  makeIntegral(mode: SolveMode): boolean {
    if (!this.integerNode || mode.receding) return true;
    const { solution } = (this.integral = this.integerNode.solve(mode));

    return solution !== undefined;
  }

  /** After `makeIntegral`: the duals and the cut become those of the LP with the integers held. */
  holdIntegers(state: Float64Array, mode: NodeMode): void {
    const { solution } = this.integral ?? {};
    if (!solution) return;
    const { columnLower, columnUpper } = this.master.model;
    this.own.integer?.forEach((integer, j) => integer && (columnLower[j] = columnUpper[j] = solution[j]));
    this.plain = this.columnsStay = false;
    this.solveAsPlaced(state, mode);
  }

  /** After `optimal`: raises the cut by what the integers allow at the states in a box. */
  strengthenCut(family: CutFamily, state: Float64Array, box: StateBox): void {
    const { integerNode, integral } = this;
    if (!integerNode || family === 'benders' || this.value === -Infinity) return;
    if (integral && !exceeds(this.constant + integral.objective, this.value)) return;
    this.place(new Float64Array(state.length), { receding: false, costless: false });
    const known = integral?.solution ? [{ state, cost: integral.objective }] : [];
    const found = integerNode.strengthenCut(family, this.gradient.slice(), state, () => this.withFreeState(box), known);
    const value = found ? this.constant + found.constant + dot(found.gradient, state) : -Infinity;
    if (!found || value <= this.value) return;
    this.value = value;
    this.cut[0] = this.constant + found.constant;
    this.gradient.set(found.gradient);
  }

  dispose(): void {
    this.master.dispose();
    this.integerNode?.dispose();
  }

  /** The model as it is placed, with the incoming state as further columns, to which those that hand it on are tied. */
  private withFreeState({ lower, upper, integer }: StateBox): LinearModel {
    const { model } = this.master;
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

  private solveAsPlaced(state: Float64Array, mode: NodeMode): LpStatus {
    const { master, solvers } = this;
    this.integral = undefined;
    solvers.solves++;

    this.mode = mode;
    const status = master.solve(mode, this.confirmInfeasible, this.columnsStay);
    this.columnsStay = true;
    if (status === 'infeasible' && this.proof)
      this.writeCut(this.proof.multipliers, this.proof.violation, state, mode, false);
    if (status !== 'optimal') return status;
    const { objective, duals } = master.lp;
    const constant = mode.receding || mode.costless ? 0 : this.constant;

    this.value = master.isBound ? constant + objective : -Infinity;
    this.writeCut(duals, constant + objective, state, mode, true);
    return status;
  }

  private readonly confirmInfeasible = (): LpStatus => {
    const { master, tender, solvers, mode } = this;
    const magnitudes = concatenate(
      tender,
      master.rows.map(({ constant }) => constant),
    );
    const verdict = proveInfeasible(master.lp, magnitudes, solvers, mode.leniency);
    if (typeof verdict === 'string') return verdict;
    this.proof = verdict;
    return 'infeasible';
  };

  private load(outcome: SolvedNode['outcome'], confine: SolvedNode['confine']): void {
    if (outcome === this.outcome && !confine && !this.isConfined) return;
    const { own, varies, cursors, stage } = this;
    const { recourse, technologyMatrix } = cursors.at(stage, outcome);
    this.outcome = outcome;
    this.constant = cursors.constantOf(stage);
    own.rowLower.set(recourse.rowLower);
    own.rowUpper.set(recourse.rowUpper);
    if (varies.columns || confine || this.isConfined) {
      for (const key of ['cost', 'columnLower', 'columnUpper'] as const) own[key].set(recourse[key]);
      confine?.(own);
      this.isConfined = confine !== undefined;
      this.plain = false;
    }
    if (!varies.matrix) return;
    this.technologyMatrix.values.set(technologyMatrix.values);
    const { lp } = this.master;
    if (maxDistance(recourse.matrix.values, lp.model.matrix.values) === 0) return;
    lp.model.matrix.values.set(recourse.matrix.values);
    lp.matrixChanged();
  }

  private place(state: Float64Array, { receding, costless }: SolveMode): void {
    const { own, tender, carried } = this;
    const { cost, columnLower, columnUpper, rowLower, rowUpper } = this.master.model;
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
    mode: SolveMode,
    withCosts: boolean,
  ): void {
    const { gradient, carried, master, cut } = this;
    gradient.fill(0);
    addTransposed(gradient, -1, this.technologyMatrix, multipliers);
    const { starts, indices, values } = master.model.matrix;
    const columns = this.own.cost.length;
    for (let i = this.tender.length; carried.length > 0 && i < multipliers.length; i++) {
      for (let k = starts[i]; multipliers[i] !== 0 && k < starts[i + 1]; k++)
        if (indices[k] >= columns && indices[k] < columns + carried.length)
          gradient[carried[indices[k] - columns]] -= multipliers[i] * values[k];
    }
    cut[0] = value - dot(gradient, state);
    if (!mode.receding) return;
    // Multipliers stay feasible whatever the bounds, so those of a direction prove a cut with the true ones.
    this.place(new Float64Array(state.length), { ...mode, receding: false });
    master.placeCuts(false);
    cut[0] = withCosts
      ? this.constant + dualBound(master.model, multipliers, master.model.cost)
      : dualBound(master.model, multipliers);
  }
}
