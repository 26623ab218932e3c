import { extendModel, type NewRow } from '../../../model/extend-model.js';
import { relaxed, type LinearModel } from '../../../model/linear-model.js';
import { addTransposed } from '../../../model/matrix.js';
import { clamp, concatenate, dot, filled, maxNorm, sum } from '../../../model/vectors.js';
import type { Basis, LpSolver, Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { FEASIBILITY, type Box } from '../../contracts/fields.js';
import { proveInfeasible } from '../../recourse/scenarios/infeasibility.js';
import { recourseLp, reduceRecourse } from '../../recourse/scenarios/recourse-presolve.js';
import { withoutNoise, type FutureCuts } from './future-cuts.js';
import type { HeldNode, HeldTree, LoadedNode } from './held-tree.js';
import type { Plane, Proof } from './proofs.js';
import { reduce } from './support.js';

/** A proof, with the function of the incoming state that it proves: a bound on the subtree's cost, or on its violation. */
export interface Proven extends Plane {
  readonly proof: Proof;
}

export interface NodeOptimum extends Proven {
  readonly status: 'optimal';
  readonly columns: Float64Array;
  /** The node's own, and the magnitude of its terms. */
  readonly cost: number;
  readonly magnitude: number;
  /** With what the cuts say of the future. */
  readonly value: number;
  /** Whether the box holds the optimum back. The proof is then worth nothing. */
  readonly isConfined: boolean;
}

export type NodeAnswer = NodeOptimum | (Proven & { readonly status: 'infeasible' }) | { readonly status: 'unbounded' };

export interface NodeQuestion {
  /** Absent at a leaf. */
  readonly future?: FutureCuts;
  /** Limits on the outgoing state. */
  readonly box?: Box;
  /** A factor on the violation that is forgiven. */
  readonly leniency?: number;
  readonly withCosts?: boolean;
}

/** Solves the LP of one node at a time, and answers for the rows that the user wrote: none is strengthened. Each keeps its basis. */
export class NodeLps {
  private readonly leaves = new Map<number, { lp: LpSolver; revision: number }>();
  private readonly bases: (Basis | undefined)[];
  private readonly lastProofs: (Proof | undefined)[];

  constructor(
    private readonly tree: HeldTree,
    private readonly solvers: Solvers,
  ) {
    this.bases = tree.nodes.map(() => undefined);
    this.lastProofs = tree.nodes.map(() => undefined);
  }

  solve(node: HeldNode, state: Float64Array, question: NodeQuestion = {}): NodeAnswer {
    const { future, box, withCosts } = question;
    const loaded = this.tree.load(node, state, withCosts);
    const basis = this.bases[node.index];
    if (!future) {
      const lp = this.leafLp(node, loaded);
      if (basis) lp.setBasis(basis);
      const answer = this.answer(lp, node, state, loaded, question);
      this.bases[node.index] = lp.getBasis(basis) ?? basis;
      return answer;
    }
    const lp = this.solvers.lp(withFuture(loaded.atPoint.model, this.tree.outgoing(node), state, future, box));
    try {
      if (basis) lp.setBasis(Int8Array.from([...basis, ...future.rows.map(({ status }) => status)]));
      const answer = this.answer(lp, node, state, loaded, question);
      const last = answer.status === 'optimal' ? lp.getBasis() : undefined;
      if (last) {
        const own = last.length - future.rows.length;
        this.bases[node.index] = last.slice(0, own);
        future.noteStatuses(last.subarray(own));
      }
      return answer;
    } finally {
      lp.dispose();
    }
  }

  dispose(): void {
    for (const { lp } of this.leaves.values()) lp.dispose();
  }

  private leafLp({ stage }: HeldNode, { atPoint, revision }: LoadedNode): LpSolver {
    const { model, cursor } = atPoint;
    const known = this.leaves.get(stage) ?? {
      lp: recourseLp(relaxed(model), reduceRecourse(cursor), this.solvers),
      revision,
    };
    if (known.revision !== revision) known.lp.matrixChanged();
    this.leaves.set(stage, { lp: known.lp, revision });
    return known.lp;
  }

  private answer(
    lp: LpSolver,
    node: HeldNode,
    state: Float64Array,
    { atPoint: { model, tender, cursor }, constant }: LoadedNode,
    { future, box, leniency }: NodeQuestion,
  ): NodeAnswer {
    const { rows, columns: width } = model.matrix;
    const outgoing = this.tree.outgoing(node);
    const proven = (value: number, duals: Float64Array, excess?: Float64Array): Proven => {
      const cuts = future?.multipliers(duals.subarray(rows), excess) ?? [];
      const gradient = filled(state.length, 0);
      addTransposed(gradient, -1, cursor.technologyMatrix, duals);
      outgoing.forEach((j, k) => {
        if (j < state.length) for (const [cut, multiplier] of cuts) gradient[j] += multiplier * cut.gradient[k];
      });
      const proof = this.shared({ node, isRay: !excess, rows: duals.slice(0, rows), cuts });
      return { constant: value - dot(gradient, state), gradient, proof };
    };

    this.solvers.solves++;
    const first = lp.solve();
    const shifts = future ? concatenate(tender, lp.model.rowLower.subarray(rows)) : tender;
    const status = first === 'infeasible' ? proveInfeasible(lp, shifts, this.solvers, leniency) : first;
    if (status === 'unbounded') return { status };
    if (status !== 'optimal') return { status: 'infeasible', ...proven(status.violation, status.multipliers) };

    const [columns, excess] = [lp.primal.slice(0, width), lp.primal.slice(width)];
    const cost = constant + dot(model.cost, columns);
    const value = cost + (future?.valueAt(this.tree.stateAfter(node, state, columns), excess) ?? 0);
    return {
      status,
      columns,
      cost,
      magnitude: columns.reduce((total, x, j) => total + Math.abs(x * model.cost[j]), 0),
      value,
      isConfined: box !== undefined && leansOnBox(lp, model),
      ...proven(value, lp.duals, excess),
    };
  }

  /** Most leaves have the same duals at every state near the optimum, and these are kept once. */
  private shared(proof: Proof): Proof {
    if (proof.node.children.length > 0) return proof;
    const last = this.lastProofs[proof.node.index];
    const isSame = (dual: number, i: number): boolean => withoutNoise(dual - proof.rows[i], Math.abs(dual)) === 0;
    if (last?.isRay === proof.isRay && last.rows.every(isSame)) return last;
    return (this.lastProofs[proof.node.index] = proof);
  }
}

/** A node's LP with a column for each group's excess, and the cuts as rows. */
function withFuture(
  own: LinearModel,
  outgoing: Int32Array,
  state: Float64Array,
  { rows, firsts, probabilities }: FutureCuts,
  box: Box | undefined,
): LinearModel {
  const cuts = rows.map(({ constant, gradient, group }): NewRow => {
    const entries: [number, number][] = group === FEASIBILITY ? [] : [[own.cost.length + group, 1]];
    let lower = constant;
    outgoing.forEach((j, k) => {
      if (j < state.length) lower += gradient[k] * state[j];
      else entries.push([j - state.length, -gradient[k]]);
    });
    return { entries, lower, upper: Infinity };
  });
  const excesses = Array.from(probabilities, (cost) => ({ cost, lower: 0, upper: Infinity }));
  const model = extendModel(relaxed(own), excesses, cuts);
  const { cost, columnLower, columnUpper } = model;
  outgoing.forEach((place, k) => {
    const j = place - state.length;
    if (j < 0) return;
    const slopes = firsts.map(({ gradient }, group) => probabilities[group] * gradient[k]).concat(cost[j]);
    cost[j] = withoutNoise(sum(slopes), sum(slopes.map(Math.abs)));
    if (!box) return;
    columnLower[j] = clamp(box.lower[k], own.columnLower[j], own.columnUpper[j]);
    columnUpper[j] = clamp(box.upper[k], own.columnLower[j], own.columnUpper[j]);
  });
  return model;
}

/** Whether some column has a reduced cost at a bound that is not its own. */
function leansOnBox({ model, duals, primal }: LpSolver, { columnLower, columnUpper }: LinearModel): boolean {
  const { values, terms } = reduce(model.cost, model.matrix, duals);
  const floor = TOLERANCES.noise * maxNorm(terms);
  return columnLower.some((lower, j) => {
    if (Math.abs(values[j]) <= TOLERANCES.kernelDual * terms[j] + floor) return false;
    const [side, own] = values[j] > 0 ? [model.columnLower[j], lower] : [model.columnUpper[j], columnUpper[j]];
    return side !== own && Math.abs(primal[j] - side) <= TOLERANCES.samePoint * (1 + Math.abs(side));
  });
}
