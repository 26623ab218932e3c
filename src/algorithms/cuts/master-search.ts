import type { LinearModel } from '../../model/linear-model.js';
import { clamp } from '../../model/vectors.js';
import { Pseudocosts } from '../../solver/pseudocosts.js';
import { SolverError, type Solvers } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { Box } from '../contracts/fields.js';
import type { SearchQuery, SearchSolution, SearchNode } from '../contracts/queries.js';
import { BoxMinimum, SLACK_SOLVES } from './box-minimum.js';
import { boxOf, nodeOf, splitBox } from './boxes.js';
import type { MasterCuts } from './master-cuts.js';
import type { Orbits } from './orbits.js';
import { SearchTree } from './search-tree.js';

interface Node extends SearchNode {
  /** The branching that made it, until its LP has told what that gained. */
  readonly branch?: { readonly column: number; readonly up: boolean; readonly distance: number };
}

/**
 * The master's side of branch-and-cut: best-first search with dives, over the cuts that it has, with pseudocost
 * and orbital branching and reduced-cost fixing. Its pseudocosts are only a cache.
 */
export class MasterSearch {
  private readonly pseudocosts: Pseudocosts;
  private readonly integer: Uint8Array;
  private readonly lp: BoxMinimum;

  constructor(
    private readonly first: LinearModel,
    private readonly constant: number,
    private readonly pool: MasterCuts,
    private readonly orbits: Orbits,
    solvers: Solvers,
  ) {
    this.pseudocosts = new Pseudocosts(first.cost.length);
    this.integer = first.integer ?? new Uint8Array(first.cost.length);
    this.lp = new BoxMinimum(first, pool, solvers, SLACK_SOLVES.tree);
  }

  search(query: SearchQuery): Omit<SearchSolution, 'dropped'> {
    const { elsewhere, cutoff, slack, budget, feasibilityOnly } = query;
    const { first, lp, pool } = this;
    const tree = new SearchTree<Node>(query);
    for (const node of query.nodes.slice(1)) tree.add(node);
    const proves = !feasibilityOnly && pool.isComplete;
    const ownCutoff = proves ? cutoff - this.constant : Infinity;
    const isDue = (bound: number): boolean => !(bound > Math.min(tree.lowestOpen, elsewhere) + slack);
    let fractional: { point: Float64Array; bound: number } | undefined;
    let last: SearchSolution['last'];
    let dive: Node | undefined = query.nodes[0];
    let nodes = 0;

    for (; nodes < budget && !last; nodes++) {
      const node: Node | undefined = dive ?? (isDue(tree.lowestOpen) ? tree.take() : undefined);
      if (!node) break;
      dive = undefined;
      tree.settle();
      const box = boxOf(node, first);
      const { bound: value, point: primal } = lp.find(box, { costless: feasibilityOnly, cutoff: ownCutoff });
      if (value === -Infinity) throw new SolverError('the master is unbounded below a bounded root', first);
      const bound = primal ? Math.max(node.bound, proves ? this.constant + value : -Infinity) : Infinity;
      if (node.branch)
        this.pseudocosts.record(node.branch.column, node.branch.up, (bound - node.bound) / node.branch.distance);
      if (!primal || bound >= cutoff) {
        tree.close(bound);
        continue;
      }
      const point = this.first.cost.map((_, j) => clamp(primal[j], box.lower[j], box.upper[j]));
      if (this.pseudocosts.choose(point, this.integer) < 0) {
        // A pass is dear, so a point waits its turn if the cuts since its node was made have raised it above others.
        if (isDue(bound)) last = { ranges: node.ranges, bound, point, thetas: pool.valuesAt(point) };
        else tree.add({ ranges: node.ranges, bound });
        continue;
      }
      if (!fractional || bound < fractional.bound) fractional = { point, bound };
      if (proves && this.fixByReducedCost(box, point, ownCutoff - value)) tree.close(cutoff);
      const [nearer, farther] = this.branch(box, point, bound);
      tree.add(farther);
      if (isDue(bound)) dive = nearer;
      else tree.add(nearer);
    }
    const bare = ({ ranges, bound }: Node): SearchNode => ({ ranges, bound });
    return {
      kind: 'search',
      open: tree.drain().map(bare),
      closed: tree.bound,
      last: last ?? (dive && bare(dive)),
      fractional: fractional && { point: fractional.point, thetas: pool.valuesAt(fractional.point) },
      nodes,
    };
  }

  /** Narrows each integer column to what it can reach within `room` of the LP's value. Returns whether it has. */
  private fixByReducedCost({ lower, upper }: Box, point: Float64Array, room: number): boolean {
    if (room === Infinity) return false;
    let narrowed = false;
    this.lp.reducedCosts().forEach((cost, j) => {
      const reach = Math.floor(room / Math.abs(cost) + TOLERANCES.stepRounding);
      if (!this.integer[j] || !(reach < upper[j] - lower[j])) return;
      if (Math.abs(point[j] - (cost > 0 ? lower : upper)[j]) > TOLERANCES.integrality) return;
      if (cost > 0) upper[j] = lower[j] + reach;
      else lower[j] = upper[j] - reach;
      narrowed = true;
    });
    return narrowed;
  }

  /** The two children, the one nearer to the point first. */
  private branch(box: Box, point: Float64Array, bound: number): [Node, Node] {
    const column = this.pseudocosts.choose(point, this.integer);
    const [below, above] = [Math.floor(point[column]), Math.ceil(point[column])];
    const halves = splitBox(box, column, below, above);
    for (const image of this.orbits.of(column, box)) halves[0].upper[image] = below;
    const [down, up] = halves.map((half, side): Node => ({
      ...nodeOf(half, bound, this.first),
      branch: { column, up: side === 1, distance: side === 1 ? above - point[column] : point[column] - below },
    }));
    return point[column] - below < 0.5 ? [down, up] : [up, down];
  }
}
