import { graphOf } from '../../model/graph/build-graph.js';
import { END } from '../../model/graph/graph.js';
import { ownColumns, ROOT_NODE, unfold, type TreeNode } from '../../model/graph/tree.js';
import { byStage, type ByPlace } from '../../model/sizes/by-stage.js';
import { concatenate, gather } from '../../model/vectors.js';
import { CutPacker, unpackCuts, type NodeCuts } from '../contracts/node-cuts.js';
import type { Origin } from '../contracts/origin.js';
import { Postsolve } from './presolve/postsolve.js';

/**
 * Turns the engine's values into the user's. With `inverse`, it turns the user's into the engine's. Without an origin,
 * each comes back as it is.
 */
export class Restorer {
  private stages?: readonly ByPlace[];
  /** The user's outgoing state of each node that has been restored, and that of the root after each decision. */
  private readonly outgoing = new WeakMap<TreeNode | Float64Array, Float64Array>();

  constructor(
    private readonly origin: Origin | undefined,
    private readonly inverse = false,
  ) {}

  /** Any values after the user's own, such as CVaR's threshold, stay as they are. */
  point(point: Float64Array): Float64Array {
    const { problem, reduction, stageReductions } = this.origin ?? {};
    if (stageReductions)
      return this.inverse
        ? this.columns(0, gather(point, stageReductions[0].columns))
        : this.ofGraph(ROOT_NODE, new Float64Array(0), point);
    if (!problem || !reduction) return this.columns(0, point);
    if (!this.inverse)
      return concatenate(
        Postsolve.of(problem, reduction).decision(this.columns(0, point)),
        point.subarray(reduction.firstColumns),
      );
    // The user's decision says nothing of a column that presolve has moved to the first stage.
    const kept = Array.from(reduction.columns.subarray(0, reduction.firstColumns), (j) =>
      j < problem.firstColumns ? point[j] : 0,
    );
    return this.columns(0, concatenate(kept, point.subarray(problem.firstColumns)));
  }

  /**
   * A later node's columns, which after presolve follow from the engine's decision and the node's outcome too. In a tree,
   * its parent's must have been restored before.
   */
  recourse(point: Float64Array, node: TreeNode, values: Float64Array): Float64Array {
    const { problem, reduction, stageReductions } = this.origin ?? {};
    if (stageReductions) return this.ofGraph(node, this.incomingOf(node, point), values);
    const own = this.columns(node.stage, values);
    if (!problem || !reduction) return own;
    return Postsolve.of(problem, reduction).recourse(this.columns(0, point), node.outcome, own);
  }

  /** The engine's columns of a node of this stage, without its incoming state, in the other units. */
  columns(stage: number, values: Float64Array): Float64Array {
    const units = this.ownUnits(stage);
    return units ? this.times(values, units) : values;
  }

  /** Those of all nodes after the root, in tree order. */
  laterColumns(values: Float64Array): Float64Array {
    if (!this.origin?.units || values.length === 0) return values;
    const graph = graphOf(this.origin.problem);
    const restored = new Float64Array(values.length);
    let at = 0;
    for (const { stage, depth } of unfold(graph)) {
      if (depth === 0 || at >= values.length) continue;
      const width = ownColumns(graph, stage);
      restored.set(this.columns(stage, values.subarray(at, at + width)), at);
      at += width;
    }
    return restored;
  }

  duals(stage: number, duals: Float64Array): Float64Array {
    const units = this.unitsOf(stage)?.rows;
    return units ? this.times(duals, units, true) : duals;
  }

  /** One that a future begins at. */
  state(future: number, state: Float64Array): Float64Array {
    const units = this.stateUnits(future);
    return units ? this.times(state, units) : state;
  }

  /** Those of a tree's later inner nodes, in tree order. */
  states(states: Float64Array): Float64Array {
    if (!this.origin?.units || states.length === 0) return states;
    const graph = graphOf(this.origin.problem);
    const restored = new Float64Array(states.length);
    let at = 0;
    for (const { stage, next, depth } of unfold(graph)) {
      if (depth === 0 || next === END) continue;
      const width = graph.stages[stage].outgoing.length;
      restored.set(this.state(next, states.subarray(at, at + width)), at);
      at += width;
    }
    return restored;
  }

  cuts(cuts: NodeCuts): NodeCuts {
    if (!this.origin?.units) return cuts;
    const packer = new CutPacker();
    for (const { row, feasibility, ...run } of unpackCuts(cuts)) {
      const restored = row.slice();
      restored.set(this.times(row.subarray(1), this.stateUnits(run.future) ?? [], true), 1);
      packer.add(run, feasibility, restored);
    }
    return packer.pack();
  }

  /** What one of the engine's units is in the user's, for one of a stage's own columns. */
  unitOf(stage: number, column: number): number {
    return this.ownUnits(stage)?.[column] ?? 1;
  }

  private incomingOf({ parent = ROOT_NODE }: TreeNode, point: Float64Array): Float64Array {
    if (parent.depth === 0 && !this.outgoing.has(point)) this.point(point);
    const state = this.outgoing.get(parent.depth === 0 ? point : parent);
    if (!state) throw new Error('a node is restored before its parent');
    return state;
  }

  private ofGraph(node: TreeNode, incoming: Float64Array, values: Float64Array): Float64Array {
    const { problem, stageReductions } = this.origin ?? {};
    if (!problem || !stageReductions) return values;
    const stage = graphOf(problem).stages[node.stage];
    const postsolve = Postsolve.of(stage.problem, stageReductions[node.stage]);
    const own = postsolve.recourse(incoming, node.outcome, this.columns(node.stage, values));
    if (node.next !== END)
      this.outgoing.set(node.depth === 0 ? values : node, gather(concatenate(incoming, own), stage.outgoing));
    return own;
  }

  private ownUnits(stage: number): Float64Array | undefined {
    const { origin } = this;
    const units = this.unitsOf(stage)?.columns;
    if (!origin || !units || origin.reduction) return units;
    return units.subarray(graphOf(origin.problem).stages[stage].problem.firstColumns);
  }

  private stateUnits(future: number): Float64Array | undefined {
    if (!this.origin?.units) return undefined;
    const { futures, stages } = graphOf(this.origin.problem);
    const [{ stage }] = futures[future];
    return this.unitsOf(stage)?.columns.subarray(0, stages[stage].problem.firstColumns);
  }

  private unitsOf(stage: number): ByPlace | undefined {
    const { origin } = this;
    if (!origin?.units) return undefined;
    if (origin.stageReductions) return origin.units[stage];
    if (!origin.reduction) return (this.stages ??= byStage(origin.problem, origin.units))[stage];
    const [{ rows, columns }] = origin.units;
    const part = (units: Float64Array, first: number): Float64Array =>
      stage === 0 ? units.subarray(0, first) : units.subarray(first);
    return { rows: part(rows, origin.reduction.firstRows), columns: part(columns, origin.reduction.firstColumns) };
  }

  /** A price is per unit, and so goes the other way. */
  private times(values: Float64Array, units: ArrayLike<number>, isPrice = false): Float64Array {
    return values.map((value, j) => (isPrice === this.inverse ? value * (units[j] ?? 1) : value / (units[j] ?? 1)));
  }
}
