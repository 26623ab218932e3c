import { InputError } from '../../model/errors.js';
import { extensiveFormSize, requireFormFits } from '../../model/extensive-form.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { levelsOf, pathCounts, ROOT, sumOverTree } from '../../model/graph/graph.js';
import { mostParts, nodeSize } from '../../model/graph/tree.js';
import { LIMITS } from '../../model/limits.js';
import { nodeCounts } from '../../model/periods.js';
import type { Graph, Problem } from '../../model/problem.js';
import { hasIntegerRecourse, isMixedInteger } from '../../model/stages.js';
import { sum } from '../../model/vectors.js';
import { DEFAULT_THETAS } from '../nested/node-solvers.js';
import { firstRule, SMALL_FORM_SIZE } from './method-choice.js';
import type { Method } from './option.js';
import type { MethodOptions } from './options.js';
import type { Settings } from './settings.js';

/** With integers in later stages only the extensive form closes the gap, so it is used up to this size. */
const INTEGER_FORM_SIZE = 1_500_000;
/** Nested Benders's master holds the tree's top, which may be this large. */
const TOP_SIZE = 12_000;
/** The top goes down until there are this many subtrees for each host, so that they can share evenly. */
const PARTS_PER_HOST = 4;
export function chooseTreeMethod(problem: Problem, allowed: readonly Method[]): [Method, string] {
  const size = extensiveFormSize(problem);
  const integral = hasIntegerRecourse(problem);
  return firstRule(allowed, [
    ['ef', size <= SMALL_FORM_SIZE, 'the extensive form is small'],
    ['benders', !integral, 'the later stages are linear, and the extensive form is large, which suits nested Benders'],
    ['ef', size <= INTEGER_FORM_SIZE, 'later stages have integers, and the extensive form fits'],
    ['ph', true, 'later stages have integers, and the tree is too large for the extensive form'],
  ]);
}

/** Refuses a tree that cannot be visited node by node. */
export function requireTreeFits(problem: Problem): void {
  const nodes = problem.graph ? sumOverTree(problem.graph, () => 1) : sum(nodeCounts(problem));
  if (nodes <= LIMITS.treeNodes) return;
  const size =
    problem.distribution.continuous.length > 0
      ? 'a continuous distribution'
      : nodes === Infinity
        ? 'too many nodes to count'
        : `${nodes.toPrecision(3)} nodes, above the limit of ${LIMITS.treeNodes.toLocaleString('en')}`;
  throw new InputError(`the tree has ${size}; a tree of that size takes SDDP, which samples its paths`);
}

/** What a method needs for a tree, beyond the settings that all share. */
export function planForTree(
  method: Method,
  problem: Problem,
  options: MethodOptions,
  hosts: number,
  batches: number,
): Pick<Settings, 'layout'> & Partial<Settings> {
  requireTreeFits(problem);
  const graph = graphOf(problem);
  const scenarios = pathCounts(graph)[ROOT.next];
  switch (method) {
    case 'ef':
      requireFormFits(problem, 'shared', LIMITS.solvedFormSize, 'use a decomposition, as --method auto does');
      if (isMixedInteger(problem) && options.lpAlgorithm)
        throw new InputError('--lp-algorithm does not apply to a problem with integers');
      return { layout: { scenarios, groups: 1, batches: 1 } };
    case 'benders': {
      if (hasIntegerRecourse(problem))
        throw new InputError('nested Benders needs the stages after the first to be linear; use --method ef or ph');
      const parts = Math.min(options.batches ?? partCount(graph, hosts, batches), mostParts(graph));
      const { cuts = DEFAULT_THETAS } = options;
      const thetas = cuts === 'single' ? 1 : cuts === 'multi' ? LIMITS.treeNodes : cuts;
      return { layout: { scenarios, groups: parts, batches: parts, thetas } };
    }
    case 'dd':
    case 'ph':
      throw new InputError(`--method ${method} takes two-stage problems only`);
  }
}

/** As many parts as the nodes at the first depth that has enough of them, or at the last whose top is small. */
function partCount(graph: Graph, hosts: number, most: number): number {
  let parts = 1;
  let topSize = nodeSize(graph, ROOT.stage);
  for (const level of levelsOf(graph)) {
    const fans = [...level].flatMap(([future, nodes]) =>
      (graph.futures[future] ?? []).map(({ stage, from, to }) => ({ stage, nodes: nodes * (to - from) })),
    );
    parts = Math.max(parts, sum(fans.map(({ nodes }) => nodes)));
    topSize += sum(fans.map(({ stage, nodes }) => nodes * nodeSize(graph, stage)));
    if (parts >= PARTS_PER_HOST * hosts || topSize > TOP_SIZE) break;
  }
  return Math.min(parts, most);
}
