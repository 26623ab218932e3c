import { END } from '../../model/graph/graph.js';
import type { TreeNode } from '../../model/graph/tree.js';
import type { Problem } from '../../model/problem.js';
import { NodeCheck, type NodeFigures, type Violation } from './node-check.js';
import { riskOf, type Outcome, type CheckedRisk } from './risk.js';
import { yardsticksOf } from './yardsticks.js';

/** What the decisions of some nodes come to, as minimised. The sums are the problem's only if all nodes were there. */
export interface Findings {
  /** The paths that were followed to their end. */
  readonly scenarios: number;
  readonly objective: number;
  /** What errors in the objective are relative to. */
  readonly scale: number;
  readonly unpaid: number;
  readonly worst?: Violation;
}

interface OpenNode {
  readonly probability: number;
  readonly cost: number;
  readonly state: Float64Array;
  readonly branches: Outcome[];
}

/** Takes the decisions of nodes in tree order, from the root on. It holds one path, and under a risk its branches' costs. */
export class PolicyCheck {
  private readonly nodes: NodeCheck;
  private readonly path: OpenNode[] = [];
  private readonly totals = { scenarios: 0, objective: 0, scale: 0, unpaid: 0 };

  constructor(
    problem: Problem,
    private readonly risk?: CheckedRisk,
  ) {
    this.nodes = new NodeCheck(problem);
    this.totals.scale = yardsticksOf(problem).cost;
  }

  visit(node: TreeNode, columns: Float64Array): NodeFigures {
    const { path, totals } = this;
    const { depth, weight, probability } = node;
    this.closeTo(depth);
    const figures = this.nodes.check(node, path.at(-1)?.state ?? new Float64Array(0), columns);
    const { cost, terms, unpaid, outgoing } = figures;
    path.push({ probability, cost, state: outgoing, branches: [] });
    if (node.next === END) totals.scenarios++;
    if (!this.risk) totals.objective += weight * cost;
    totals.scale += weight * terms;
    totals.unpaid += weight * unpaid;
    return figures;
  }

  finish(): Findings {
    this.closeTo(0);
    const { totals } = this;
    return { ...totals, scale: Math.max(totals.scale, Math.abs(totals.objective)), worst: this.nodes.worst };
  }

  private closeTo(depth: number): void {
    const { path, risk } = this;
    for (let closed; path.length > depth && (closed = path.pop());) {
      if (!risk) continue;
      const cost = closed.cost + riskOf(closed.branches, risk);
      if (path.length === 0) this.totals.objective = cost;
      else path[path.length - 1].branches.push({ cost, probability: closed.probability });
    }
  }
}
