import { InputError } from '../../model/errors.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { isCyclic, sumOverTree } from '../../model/graph/graph.js';
import { StageCursors, treeForm } from '../../model/graph/tree-form.js';
import { nodeName, nodeSize, unfold } from '../../model/graph/tree.js';
import { LIMITS } from '../../model/limits.js';
import { senseSign, type Graph, type Problem } from '../../model/problem.js';
import { asMpsData, copyNames, mpsLines } from './write-mps.js';

/** The extensive form of a tree as MPS. Below the root, a name gets `@` and its node's. */
export function treeFormLines(problem: Problem): Iterable<string> {
  if (problem.distribution.continuous.length > 0)
    throw new InputError('a problem with a continuous distribution has no extensive form; use --format smps');
  const graph = graphOf(problem);
  requireExportable(graph, problem.graph ? '' : '; --format smps writes the problem without unfolding its tree');
  const nodes = [...unfold(graph)];
  const { model, constant, columnStarts, rowStarts } = treeForm(new StageCursors(graph), nodes);
  const stages = graph.stages.map(({ problem: { core, firstColumns } }) => {
    const names = copyNames(core);
    return { ...names, columns: names.columns.slice(firstColumns) };
  });
  const separator = '@'.repeat(Math.max(...stages.map((names) => names.separator.length)));
  const suffixes = nodes.map((node) => (node.parent ? separator + nodeName(node) : ''));
  const namer =
    (kind: 'columns' | 'rows', starts: Int32Array) =>
    (index: number): string => {
      const n = spanHolding(starts, index);
      return stages[nodes[n].stage][kind][index - starts[n]] + suffixes[n];
    };
  const sign = senseSign(problem.sense);
  return mpsLines({
    ...asMpsData(model),
    name: problem.name,
    sense: problem.sense,
    objectiveName: stages[0].objectiveName,
    cost: model.cost.map((cost) => sign * cost),
    constant: sign * constant,
    columnName: namer('columns', columnStarts),
    rowName: namer('rows', rowStarts),
  });
}

function requireExportable(graph: Graph, advice: string): void {
  if (isCyclic(graph)) throw new InputError('the graph has a cycle, so its extensive form has no end');
  const requireAtMost = (count: number, limit: number, what: string): void => {
    if (count <= limit) return;
    const shown = count < 1e15 ? count.toLocaleString('en') : count < Infinity ? count.toPrecision(3) : 'countless';
    throw new InputError(
      `the extensive form would have ${shown} ${what}, above the limit of ${limit.toLocaleString('en')}${advice}`,
    );
  };
  const [size, nodes] = [sumOverTree(graph, ({ stage }) => nodeSize(graph, stage)), sumOverTree(graph, () => 1)];
  requireAtMost(size, LIMITS.exportedFormSize, 'rows, columns and nonzeros');
  requireAtMost(nodes, LIMITS.treeNodes, 'nodes');
}

/** The n with starts[n] <= index < starts[n + 1]. */
function spanHolding(starts: Int32Array, index: number): number {
  let [low, high] = [0, starts.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (starts[middle] <= index) low = middle;
    else high = middle;
  }
  return low;
}
