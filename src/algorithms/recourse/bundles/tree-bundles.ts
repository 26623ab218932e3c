import { graphOf } from '../../../model/graph/build-graph.js';
import { ROOT } from '../../../model/graph/graph.js';
import { ScenarioNames } from '../../../model/graph/scenario-names.js';
import { childrenOf, splitTree, type TreeNode, type TreeSplit } from '../../../model/graph/tree.js';
import type { Graph, Problem } from '../../../model/problem.js';
import { sequence, sum, type Span } from '../../../model/vectors.js';
import type { Layout } from '../../contracts/layout.js';
import { Sharing } from './sharing.js';

/** A tree's bundles: each is a part of the split with its ancestors, and they share the nodes of the top. */
export interface TreeBundles extends TreeSplit {
  readonly sharing: Sharing;
  /** For each node of the top, the numbers among its own columns of those that are shared. */
  readonly columns: readonly (readonly number[])[];
}

/**
 * All of the root's columns are shared, since they are the decision. Of a later node only its state need be: given
 * that, every bundle finds the same cost for the rest. Nodes of one depth get as many slots as the widest of them needs.
 */
export function bundleTree(graph: Graph, count: number): TreeBundles {
  const { top, parts } = splitTree(graph, count);
  const ofStage = graph.stages.map(({ problem: { firstColumns }, outgoing }) =>
    [...new Set(outgoing)].filter((j) => j >= firstColumns).map((j) => j - firstColumns),
  );
  const ofRoot = sequence(0, graph.stages[ROOT.stage].problem.core.matrix.columns);
  const columns = top.map(({ stage, depth }) => (depth === 0 ? ofRoot : ofStage[stage]));
  const widths: number[] = [];
  top.forEach(({ depth }, n) => (widths[depth] = Math.max(widths[depth] ?? 0, columns[n].length)));

  const numbers = new Map<TreeNode | undefined, number>(top.map((node, n) => [node, n]));
  const nodes = top.map(({ parent, depth }) => ({
    parent: numbers.get(parent) ?? -1,
    bundles: [Infinity, 0] as Span,
    slots: [sum(widths.slice(0, depth)), sum(widths.slice(0, depth + 1))] as const,
  }));
  parts.forEach(({ parent }, b) => {
    for (let n = parent; n >= 0; n = nodes[n].parent) nodes[n].bundles = [Math.min(nodes[n].bundles[0], b), b + 1];
  });
  const written = Float64Array.from(parts, ({ parent, from, to }) =>
    sum(childrenOf(graph, top[parent], from, to).map(({ weight }) => weight)),
  );
  return { top, parts, columns, sharing: new Sharing(madePositive(written), nodes) };
}

export function bundleOfScenario(problem: Problem, { groups }: Layout, scenario: number): number {
  const graph = graphOf(problem);
  const { top, parts } = splitTree(graph, groups);
  const names = new ScenarioNames(problem);
  return parts.findLastIndex(
    ({ parent, from }) => names.firstThrough(childrenOf(graph, top[parent], from, from + 1)[0]) <= scenario,
  );
}

/** No bundle's probability is below this share of the average, since its costs are divided by it. */
const LIGHTEST = 0.05;

export function madePositive(written: Float64Array): Float64Array {
  const raised = written.map((probability) => Math.max(probability, LIGHTEST / written.length));
  const total = sum(raised);
  return raised.map((probability) => probability / total);
}
