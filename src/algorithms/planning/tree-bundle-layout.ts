import { InputError } from '../../model/errors.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { branchesOf, END, levelsOf, pathCounts, ROOT } from '../../model/graph/graph.js';
import { formSizes, mostParts, nodeSize, pathTo, splitTree, type TreePart } from '../../model/graph/tree.js';
import { LIMITS } from '../../model/limits.js';
import type { Graph, Problem } from '../../model/problem.js';
import { hasIntegerRecourse } from '../../model/stages.js';
import { sum } from '../../model/vectors.js';
import type { Layout } from '../contracts/layout.js';
import { TUNING } from '../tuning.js';
import { aboveLimit, bundleLayout, bundleSizeLimit } from './bundle-layout.js';
import type { MethodOptions } from './options.js';

/** For each depth at which the tree can be cut: the nodes there, and the size of a subtree and of a path to it. */
function* cutsOf(graph: Graph): Generator<{ nodes: number; subtree: number; path: number }> {
  const sizes = formSizes(graph);
  let path = nodeSize(graph, ROOT.stage);
  for (const level of levelsOf(graph)) {
    if (level.has(END)) return;
    const fans = [...level].flatMap(([future, nodes]) =>
      graph.futures[future].map(({ stage, from, to, next }) => ({
        nodes: nodes * (to - from),
        own: nodeSize(graph, stage),
        below: sizes[next] ?? 0,
      })),
    );
    const subtree = fans.reduce((most, { own, below }) => Math.max(most, own + below), 0);
    yield { nodes: sum(fans.map(({ nodes }) => nodes)), subtree, path };
    path += fans.reduce((most, { own }) => Math.max(most, own), 0);
  }
}

function defaultBundles(problem: Problem): number {
  const cuts = [...cutsOf(graphOf(problem))];

  const most = TUNING.bundleSize[hasIntegerRecourse(problem) ? 'integer' : 'linear'];
  const quick = cuts.findLast(
    ({ nodes, path, subtree }) => nodes * (path + subtree) <= TUNING.iterationSize && subtree <= most,
  );
  if (quick) return quick.nodes;
  const depth = cuts.findIndex(({ subtree }, d) => subtree <= most || d === cuts.length - 1);
  const { nodes, subtree } = cuts[depth];
  const parents = depth > 0 ? cuts[depth - 1].nodes : 0;
  const wanted = Math.ceil(nodes / Math.max(1, Math.floor(most / subtree)));
  return Math.min(Math.max(wanted, parents + 1), nodes, LIMITS.bundles);
}

/** The bundles of a tree, for dual decomposition or hedging. It refuses those that would not fit in memory. */
export function treeBundleLayout(
  problem: Problem,
  method: 'dd' | 'ph',
  options: MethodOptions,
  batches: number,
): Layout {
  const graph = graphOf(problem);
  const bundles = Math.min(options.bundles ?? defaultBundles(problem), mostParts(graph));
  const layout = { ...bundleLayout(bundles, { bundles }, batches), scenarios: pathCounts(graph)[ROOT.next] };
  const { top, parts } = splitTree(graph, bundles);
  const sizes = formSizes(graph);
  const sizeOf = ({ parent, from, to }: TreePart): number =>
    sum(pathTo(top[parent]).map(({ stage }) => nodeSize(graph, stage))) +
    sum(
      branchesOf(graph, top[parent].next, from, to).map(
        ({ stage, next }) => nodeSize(graph, stage) + (sizes[next] ?? 0),
      ),
    );
  const largest = parts.reduce((most, part) => Math.max(most, sizeOf(part)), 0);
  if (largest <= bundleSizeLimit(method)) return layout;
  throw new InputError(
    `a bundle would have ${aboveLimit(largest, method)}` + (bundles < mostParts(graph) ? '; use more --bundles' : ''),
  );
}
