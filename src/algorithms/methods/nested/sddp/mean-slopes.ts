/**
 * Where a state has no bound, a revenue in a cycle has no constant floor, but it may have one with a slope. The slopes
 * are the duals of the problem in which each future begins at one state: the discounted mean of those that lead to it.
 */
import { EMPTY_MODEL, extendModel } from '../../../../model/extend-model.js';
import { branchesOf, END, ROOT, type Branch } from '../../../../model/graph/graph.js';
import { treeForm } from '../../../../model/graph/tree-form.js';
import { ROOT_NODE } from '../../../../model/graph/tree.js';
import { rowEntries } from '../../../../model/matrix.js';
import { filled, sequence } from '../../../../model/vectors.js';
import type { NodeSolvers } from '../node-solvers.js';

type Entry = readonly [column: number, value: number];
type Column = { cost: number; lower: number; upper: number };
type Row = { entries: Iterable<Entry>; lower: number; upper: number };

const FREE: Column = { cost: 0, lower: -Infinity, upper: Infinity };

function solved(
  { solvers }: NodeSolvers,
  columns: Column[],
  rows: Row[],
): { primal: Float64Array; duals: Float64Array } | undefined {
  const lp = solvers.lp(extendModel(EMPTY_MODEL, columns, rows));
  try {
    return lp.solve() === 'optimal' ? { primal: lp.primal.slice(), duals: lp.duals.slice() } : undefined;
  } finally {
    lp.dispose();
  }
}

/** How often a path is expected to pass through each future, with its discount. */
function visitsOf(nodes: NodeSolvers, branches: readonly Branch[][]): Float64Array | undefined {
  const rows = branches.map((_, future) => {
    const start = Number(future === ROOT.next);
    return { entries: new Map([[future, 1]]), lower: start, upper: start };
  });
  branches.forEach((own, future) => {
    for (const { next, probability } of own)
      rows[next]?.entries.set(future, (rows[next].entries.get(future) ?? 0) - probability);
  });
  return solved(
    nodes,
    branches.map(() => FREE),
    rows,
  )?.primal;
}

/** For each future and each of its branches, how its cost changes with the state. Nothing, if that problem has no optimum. */
export function meanSlopes(nodes: NodeSolvers): Float64Array[][] | undefined {
  const { graph, cursors, boxes } = nodes;
  const branches = graph.futures.map((_, future) => branchesOf(graph, future));
  const visits = visitsOf(nodes, branches);
  if (!visits) return undefined;
  const columns: Column[] = [];
  const rows: Row[] = [];
  const means = boxes.map(({ lower }) => Array.from(lower, () => columns.push(FREE) - 1));
  const balances = means.map((own) => own.map((column): Entry[] => [[column, 1]]));

  /** Returns the rows that tie the node's incoming state to its future's mean. */
  const addNode = (branch: Branch, weight: number, future?: number): number[] => {
    const { model, states } = treeForm(cursors, [{ ...ROOT_NODE, ...branch }], () => weight);
    model.columnLower.set(future === undefined ? [] : boxes[future].lower);
    model.columnUpper.set(future === undefined ? [] : boxes[future].upper);
    const shift = columns.length;
    model.cost.forEach((cost, j) => columns.push({ cost, lower: model.columnLower[j], upper: model.columnUpper[j] }));
    for (const i of sequence(0, model.matrix.rows)) {
      const entries = Array.from(rowEntries(model.matrix, i), ([j, value]): Entry => [shift + j, value]);
      rows.push({ entries, lower: model.rowLower[i], upper: model.rowUpper[i] });
    }
    if (branch.next !== END)
      states[0].forEach((j, k) => balances[branch.next][k].push([shift + j, -weight / visits[branch.next]]));
    const tie = (mean: number, j: number): number =>
      rows.push({
        entries: [
          [shift + j, 1],
          [mean, -1],
        ],
        lower: 0,
        upper: 0,
      }) - 1;
    return future === undefined ? [] : means[future].map(tie);
  };
  addNode(ROOT, 1);
  const weights = branches.map((own, future) => own.map(({ probability }) => visits[future] * probability));
  const ties = branches.map((own, future) =>
    own.map((branch, b) => (weights[future][b] > 0 ? addNode(branch, weights[future][b], future) : [])),
  );
  for (const entries of balances.flat()) rows.push({ entries, lower: 0, upper: 0 });

  const duals = solved(nodes, columns, rows)?.duals;
  return (
    duals &&
    ties.map((own, future) =>
      own.map((places, b) =>
        filled(means[future].length, 0).map((_, j) => (j < places.length ? duals[places[j]] / weights[future][b] : 0)),
      ),
    )
  );
}
