import { InputError } from '../../model/errors.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { StageCursors, treeForm } from '../../model/graph/tree-form.js';
import { nodeName, unfold } from '../../model/graph/tree.js';
import { LIMITS } from '../../model/limits.js';
import { periodsOf } from '../../model/periods.js';
import { senseSign, type Problem } from '../../model/problem.js';
import { stageSummaries } from '../../model/stage-sizes.js';
import { asMpsData, copyNames, mpsLines } from './write-mps.js';

/** The extensive form of a tree as MPS. Below the root, a name gets `@` and its node's. */
export function treeFormLines(problem: Problem): Iterable<string> {
  requireExportable(problem);
  const graph = graphOf(problem);
  const nodes = [...unfold(graph)];
  const { model, constant, columnStarts, rowStarts } = treeForm(new StageCursors(graph), nodes);
  const { columns, rows, objectiveName, separator } = copyNames(problem.core);
  const periods = periodsOf(problem);
  const suffixes = nodes.map((node) => (node.parent ? separator + nodeName(node) : ''));
  const namer =
    (names: readonly string[], starts: Int32Array, first: 'firstColumn' | 'firstRow') =>
    (index: number): string => {
      const n = spanHolding(starts, index);
      return names[periods[nodes[n].stage][first] + index - starts[n]] + suffixes[n];
    };
  const sign = senseSign(problem.sense);
  return mpsLines({
    ...asMpsData(model),
    name: problem.name,
    sense: problem.sense,
    objectiveName,
    cost: model.cost.map((cost) => sign * cost),
    constant: sign * constant,
    columnName: namer(columns, columnStarts, 'firstColumn'),
    rowName: namer(rows, rowStarts, 'firstRow'),
  });
}

/** It counts by stage, so that nothing is built before a refusal. */
function requireExportable(problem: Problem): void {
  const advice = '--format smps writes the problem without unfolding its tree';
  if (problem.distribution.continuous.length > 0)
    throw new InputError(`a problem with a continuous distribution has no extensive form; ${advice}`);
  const stages = stageSummaries(problem);
  const total = (measure: (stage: (typeof stages)[number]) => number): number =>
    stages.reduce((count, stage) => count + ((stage.nodes ?? Infinity) * measure(stage) || 0), 0);
  const requireAtMost = (count: number, limit: number, what: string): void => {
    if (count <= limit) return;
    const shown = count < 1e15 ? count.toLocaleString('en') : count < Infinity ? count.toPrecision(3) : 'countless';
    throw new InputError(
      `the extensive form would have ${shown} ${what}, above the limit of ${limit.toLocaleString('en')}; ${advice}`,
    );
  };
  const [size, nodes] = [total(({ rows, columns, nonzeros }) => rows + columns + nonzeros), total(() => 1)];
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
