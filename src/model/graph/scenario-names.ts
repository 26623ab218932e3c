import { nodesOfOutcomes, periodsOf } from '../periods.js';
import type { Problem } from '../problem.js';
import { sequence } from '../vectors.js';
import { graphOf } from './build-graph.js';
import { pathCounts } from './graph.js';
import { pathTo, type TreeNode } from './tree.js';

/** Names a tree's scenarios, which are numbered from 0 in tree order. */
export class ScenarioNames {
  private readonly names?: readonly string[];
  private readonly paths: Float64Array;

  constructor(private readonly problem: Problem) {
    this.paths = pathCounts(graphOf(problem));
    const [factor, other] = problem.distribution.discrete;
    const written = other ? undefined : factor?.outcomeNames;
    if (!written) return;
    const nodes = nodesOfOutcomes(factor, periodsOf(problem).length);
    const order = (a: number, b: number): number => nodes.map((of) => of[a] - of[b]).find(Boolean) ?? 0;
    this.names = sequence(0, written.length)
      .sort(order)
      .map((outcome) => written[outcome]);
  }

  /** The name that the model gave, or else the number from 1. */
  of(scenario: number): string {
    return this.names?.[scenario] ?? String(scenario + 1);
  }

  /** The first scenario that passes through a node. */
  firstThrough(node: TreeNode): number {
    const { futures } = graphOf(this.problem);
    let scenario = 0;
    for (const { parent, place } of pathTo(node)) {
      let left = place;
      for (const { from, to, next } of parent ? futures[parent.next] : []) {
        const passed = Math.min(left, to - from);
        scenario += passed * (this.paths[next] ?? 1);
        if ((left -= passed) === 0) break;
      }
    }
    return scenario;
  }
}
