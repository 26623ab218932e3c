import type { BranchRun } from '../../../model/graph/graph.js';
import { StageCursors, treeForm, type TreeForm } from '../../../model/graph/tree-form.js';
import { childrenOf, formSizes, type TreeNode } from '../../../model/graph/tree.js';
import type { LinearModel } from '../../../model/linear-model.js';
import { dot, gather, joined, sequence } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import type { MipOptions, Solvers } from '../../../solver/solver.js';
import type { Guide } from '../../contracts/node-tasks.js';
import { bundleTree, type TreeBundles } from '../../recourse/bundles/tree-bundles.js';
import { statesInForm, subtreeForm } from '../../recourse/scenarios/subtrees.js';
import { TUNING } from '../../tuning.js';
import { nearestTo } from '../heuristics/nearest.js';

/** Decisions in some nodes: their probability-weighted cost, and the inner ones' outgoing states in tree order. */
export interface Completion {
  readonly value: number;
  readonly states: readonly Float64Array[];
}

interface Effort {
  readonly guide: Guide;
  readonly absoluteGap: number;
  readonly feasibilityOnly: boolean;
}

/** The guide is itself a guess, so a state that is almost the nearest will do. */
const NEAREST_GAP = 1e-3;

/**
 * Finds a policy for a tree with integers, from the top down. Each node that bundles share takes the feasible state
 * nearest to the guide, and the subtrees below those are solved whole. A dive that fails proves nothing.
 */
export class Dive {
  private readonly bundles: TreeBundles;
  private readonly sizes: Float64Array;
  /** For each node of the top, the numbers there of its children. */
  private readonly children: number[][];
  /** Within one dive, equal subtrees at equal states are solved once. Their values are given that they are reached. */
  private readonly solved = new Map<string, Completion | undefined>();
  private readonly mips: Record<'nearest' | 'cheapest' | 'whole', ReusableMip>;

  constructor(
    private readonly cursors: StageCursors,
    bundles: number,
    private readonly solvers: Solvers,
  ) {
    this.bundles = bundleTree(cursors.graph, bundles);
    this.sizes = formSizes(cursors.graph);
    const { nodes } = this.bundles.sharing;
    this.children = nodes.map(() => []);
    nodes.forEach(({ parent }, n) => parent >= 0 && this.children[parent].push(n));
    const [nearest, cheapest, whole] = sequence(0, 3).map(() => new ReusableMip(solvers));
    this.mips = { nearest, cheapest, whole };
  }

  /** Completes some of the root's children, given its outgoing state. */
  complete({ from, to }: BranchRun, state: Float64Array, effort: Effort): Completion | undefined {
    const found = this.below(0, state, effort, from, to);
    this.solved.clear();
    return found;
  }

  private below(parent: number, state: Float64Array, effort: Effort, from = 0, to = Infinity): Completion | undefined {
    const states: Float64Array[] = [];
    let value = 0;
    for (const child of childrenOf(this.cursors.graph, this.bundles.top[parent], from, to)) {
      const n = this.children[parent].at(child.place);
      const found = n === undefined ? this.whole(child, state, effort) : this.through(n, state, effort);
      if (!found) return undefined;
      value += found.value;
      states.push(joined(found.states));
    }
    return { value, states };
  }

  private through(n: number, state: Float64Array, effort: Effort): Completion | undefined {
    const node = this.bundles.top[n];
    const own = this.decide(n, state, effort);
    const later = own && this.below(n, own.states[0], effort);
    if (later) return { value: own.value + later.value, states: [...own.states, ...later.states] };
    return this.sizes[node.next] <= TUNING.diveFallbackSize ? this.whole(node, state, effort) : undefined;
  }

  private decide(n: number, state: Float64Array, effort: Effort): Completion | undefined {
    const { top, columns, sharing } = this.bundles;
    const { consensus, seconds } = effort.guide;
    const form = treeForm(this.cursors, [top[n]], () => 1);
    const { model } = form;
    model.columnLower.set(state);
    model.columnUpper.set(state);
    const targets = columns[n].map((j, k) => [state.length + j, consensus[sharing.starts[n] + k]] as const);
    const nearest = this.solve('nearest', nearestTo(model, targets), { relativeGap: NEAREST_GAP, seconds });
    if (!nearest) return undefined;
    for (const [j] of targets) model.columnLower[j] = model.columnUpper[j] = nearest[j];
    const solution = this.cheapest('cheapest', model, top[n], effort) ?? nearest;
    return { value: top[n].weight * costOf(form, solution), states: [gather(solution, form.states[0])] };
  }

  private whole(node: TreeNode, state: Float64Array, effort: Effort): Completion | undefined {
    const key = [node.stage, node.outcome, node.next, node.weight > 0, state.join()].join();
    if (!this.solved.has(key)) {
      const { form, nodes } = subtreeForm(this.cursors, node, state);
      const solution = this.cheapest('whole', form.model, node, effort);
      this.solved.set(
        key,
        solution && { value: costOf(form, solution), states: [statesInForm(form, nodes, solution)] },
      );
    }
    const found = this.solved.get(key);
    return found && { ...found, value: node.weight * found.value };
  }

  private cheapest(
    use: keyof Dive['mips'],
    model: LinearModel,
    { weight }: TreeNode,
    { guide: { relativeGap, seconds }, absoluteGap, feasibilityOnly }: Effort,
  ): Float64Array | undefined {
    const cost = feasibilityOnly || weight === 0 ? new Float64Array(model.cost.length) : model.cost;
    return this.solve(use, { ...model, cost }, { relativeGap, absoluteGap, seconds });
  }

  private solve(use: keyof Dive['mips'], model: LinearModel, options: MipOptions): Float64Array | undefined {
    this.solvers.solves++;
    const { solution } = this.mips[use].solve(model, options);
    return solution?.map((value, j) => (model.integer?.[j] ? Math.round(value) : value));
  }
}

function costOf({ model, constant }: TreeForm, solution: Float64Array): number {
  return constant + dot(model.cost, solution);
}
