import { END } from '../../../model/graph/graph.js';
import { unfold, type TreeNode } from '../../../model/graph/tree.js';
import type { LinearModel } from '../../../model/linear-model.js';
import type { Graph } from '../../../model/problem.js';
import { fixedConstant, ScenarioCursor } from '../../../model/stages.js';
import { sequence } from '../../../model/vectors.js';
import { RecourseAtPoint } from '../../recourse/scenarios/recourse-at-point.js';

export interface HeldNode extends TreeNode {
  /** Its place in tree order. */
  readonly index: number;
  readonly children: HeldNode[];
  /** The values of its integer columns. */
  readonly held: readonly number[];
}

/** A node's LP at an incoming state, which holds until another node of its stage is loaded. */
export interface LoadedNode {
  readonly atPoint: RecourseAtPoint;
  readonly constant: number;
}

/** A problem as the LP that is priced: all its nodes, with each integer column held at a value. Two stages are a root with leaves. */
export class HeldTree {
  /** In tree order. */
  readonly nodes: HeldNode[] = [];
  private readonly stages: { atPoint: RecourseAtPoint; constant: number; integers: number[] }[];

  /** `integers` has the values of all nodes' integer columns, in tree order. */
  constructor(
    readonly graph: Graph,
    integers: Float64Array,
  ) {
    this.stages = graph.stages.map(({ problem }) => {
      const cursor = new ScenarioCursor(problem);
      const { cost, integer } = cursor.recourse;
      return {
        atPoint: new RecourseAtPoint(cursor),
        constant: fixedConstant(problem),
        integers: sequence(0, cost.length).filter((j) => integer?.[j]),
      };
    });
    const path: HeldNode[] = [];
    let taken = 0;
    for (const node of unfold(graph)) {
      const held = this.stages[node.stage].integers.map(() => integers[taken++]);
      const parent = node.depth > 0 ? path[node.depth - 1] : undefined;
      const own = (path[node.depth] = { ...node, parent, index: this.nodes.length, children: [], held });
      parent?.children.push(own);
      this.nodes.push(own);
    }
  }

  get root(): HeldNode {
    return this.nodes[0];
  }

  /** Fixes the node's integer columns in a model where its columns begin at `start`. */
  hold({ stage, held }: HeldNode, { columnLower, columnUpper }: LinearModel, start = 0): void {
    this.stages[stage].integers.forEach((j, k) => (columnLower[start + j] = columnUpper[start + j] = held[k]));
  }

  load(node: HeldNode, state: Float64Array, withCosts = node.weight > 0): LoadedNode {
    const { atPoint, constant } = this.stages[node.stage];
    const { cursor } = atPoint;
    atPoint.setPoint(state, { costs: withCosts ? 'always' : 'never' });
    atPoint.load(node.outcome);
    this.hold(node, atPoint.model);
    return { atPoint, constant: constant + cursor.constant };
  }

  /** For each number of the node's outgoing state, its place among the incoming state followed by the node's columns. */
  outgoing({ stage, next }: HeldNode): Int32Array {
    return next === END ? new Int32Array(0) : this.graph.stages[stage].outgoing;
  }

  stateAfter(node: HeldNode, state: Float64Array, columns: Float64Array): Float64Array {
    return Float64Array.from(this.outgoing(node), (j) => (j < state.length ? state[j] : columns[j - state.length]));
  }
}
