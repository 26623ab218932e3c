import { InputError } from '../../model/errors.js';
import { extensiveFormSize, requireFormFits } from '../../model/extensive-form.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { isCyclic, levelsOf, pathCounts, ROOT, sumOverTree } from '../../model/graph/graph.js';
import { isBinaryBox, stateBoxes } from '../../model/graph/state-boxes.js';
import { mostParts, nodeSize } from '../../model/graph/tree.js';
import { LIMITS } from '../../model/limits.js';
import type { Graph, Problem } from '../../model/problem.js';
import { hasIntegerRecourse, isMixedInteger } from '../../model/stages.js';
import { sum } from '../../model/vectors.js';
import type { Method } from '../contracts/option.js';
import type { Settings } from '../contracts/settings.js';
import { TUNING } from '../tuning.js';
import { chooseBranching } from './dual-plan.js';
import { hedgingDefaults } from './hedging-plan.js';
import { firstRule } from './method-choice.js';
import type { MethodOptions } from './options.js';
import { requireDiscrete, thetasFor } from './sddp-plan.js';
import { treeBundleLayout } from './tree-bundle-layout.js';

export function chooseTreeMethod(problem: Problem, allowed: readonly Method[]): [Method, string] {
  requireDiscrete(problem);
  const size = extensiveFormSize(problem);
  const integral = hasIntegerRecourse(problem);
  return firstRule(allowed, [
    [
      'sddp',
      treeNodes(problem) > (integral ? TUNING.sampledNodes.integer : TUNING.sampledNodes.linear) &&
        sharesFutures(problem),
      'the tree is too large to take every path, and its nodes share their futures',
    ],
    ['ef', size <= TUNING.smallFormSize, 'the extensive form is small'],
    ['benders', !integral, 'the later stages are linear, and the extensive form is large, which suits nested Benders'],
    [
      'sddp',
      integral && sharesFutures(problem) && stateBoxes(graphOf(problem)).every(isBinaryBox),
      'the states are binary, and the nodes share their futures',
    ],
    ['ef', size <= TUNING.racedFormSize, 'later stages have integers, and the extensive form fits'],
    ['ph', true, 'later stages have integers, and the tree is too large for the extensive form'],
  ]);
}

function treeNodes(problem: Problem): number {
  return sumOverTree(graphOf(problem), () => 1);
}

function sharesFutures(problem: Problem): boolean {
  return treeNodes(problem) >= Math.min(TUNING.nodesPerFuture * graphOf(problem).futures.length, LIMITS.treeNodes);
}

/** Refuses a tree that cannot be visited node by node. */
export function requireTreeFits(problem: Problem): void {
  requireDiscrete(problem);
  const nodes = treeNodes(problem);
  if (nodes <= LIMITS.treeNodes) return;
  const size = isCyclic(graphOf(problem))
    ? 'no end, since the graph has a cycle'
    : nodes === Infinity
      ? 'too many nodes to count'
      : `${nodes.toPrecision(3)} nodes, above the limit of ${LIMITS.treeNodes.toLocaleString('en')}`;
  throw new InputError(`the tree has ${size}; use SDDP, which samples its paths (solve --method sddp, and simulate)`);
}

/** What a method needs for a tree, beyond the settings that all share. */
export function planForTree(
  method: Exclude<Method, 'sddp'>,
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
        throw new InputError(
          'nested Benders needs the stages after the first to be linear; use --method ef, ph or sddp',
        );
      const parts = Math.min(options.batches ?? partCount(graph, hosts, batches), mostParts(graph));
      if (!['auto', 'none', undefined].includes(options.lagrangianCuts))
        throw new InputError('with more than two stages, --lagrangian-cuts applies only to sddp');
      const thetas = thetasFor(options.cuts ?? TUNING.nodeThetas);
      return { layout: { scenarios, groups: parts, batches: parts, thetas } };
    }
    case 'dd': {
      const layout = treeBundleLayout(problem, method, options, batches);
      return { layout, subproblemCuts: 'none', branching: chooseBranching(problem, options) };
    }
    case 'ph': {
      const layout = treeBundleLayout(problem, method, options, batches);
      return { layout, ...hedgingDefaults(problem, options, layout) };
    }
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
    if (parts >= TUNING.partsPerHost * hosts || topSize > TUNING.topSize) break;
  }
  return Math.min(parts, most);
}
