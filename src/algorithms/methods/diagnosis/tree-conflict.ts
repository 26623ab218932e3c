import { extensiveFormSize } from '../../../model/extensive-form.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { isCyclic, ROOT } from '../../../model/graph/graph.js';
import { ScenarioNames } from '../../../model/graph/scenario-names.js';
import { StageCursors, treeForm, type TreeForm } from '../../../model/graph/tree-form.js';
import { childrenOf, nodeName, pathTo, ROOT_NODE, unfold, type TreeNode } from '../../../model/graph/tree.js';
import { LIMITS } from '../../../model/limits.js';
import { relaxed, type LinearModel } from '../../../model/linear-model.js';
import { rowLength } from '../../../model/matrix.js';
import type { Graph, Problem } from '../../../model/problem.js';
import { isMixedInteger } from '../../../model/stages.js';
import { sequence } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import type { Solvers } from '../../../solver/solver.js';
import type { FoundConflict } from '../../contracts/queries.js';
import { listed, withColumn, withRows } from '../../recourse/wording.js';
import { NestedPass, NO_STATE } from '../nested/nested-pass.js';
import { NodeSolvers } from '../nested/node-solvers.js';
import { blendsBelow, Proofs, type Blend } from '../nested/proofs.js';
import { irreducible, irreducibleRows } from './irreducible.js';

/** Says which nodes of an infeasible tree conflict, and then also which of their rows. None of them can be left out. */
export function* treeConflicts(
  problem: Problem,
  solvers: Solvers,
): Generator<[message: string, conflict?: FoundConflict], void> {
  const graph = graphOf(problem);
  if (isCyclic(graph)) return;
  const linear = nodesOfProof(graph, solvers);
  const fits = extensiveFormSize(problem) <= LIMITS.solvedFormSize;
  const suspects = linear ?? (isMixedInteger(problem) && fits ? [...unfold(graph)] : undefined);
  if (!suspects) return;
  const cursors = new StageCursors(graph);
  const mip = new ReusableMip(solvers);
  const conflicts = (model: LinearModel): boolean =>
    !mip.solve(linear ? relaxed(model) : model, { relativeGap: 0 }).solution;
  const withAncestors = (some: readonly number[]): TreeNode[] => [
    ...new Set([suspects[0], ...some.flatMap((n) => pathTo(suspects[n]))]),
  ];
  const formOf = (some: readonly number[]): TreeForm => treeForm(cursors, withAncestors(some), () => 0);
  const everyNode = sequence(0, suspects.length);
  if (!conflicts(formOf(everyNode).model)) return;

  const tips = irreducible(everyNode, (some) => conflicts(formOf(some).model));
  const names = new ScenarioNames(problem);
  const described = tips.map((n) => {
    const node = suspects[n];
    return `${nodeName(node)} (stage ${graph.stages[node.stage].name}, scenario ${names.of(names.firstThrough(node))})`;
  });
  const verdict =
    tips.length === 0
      ? 'the first stage has no solution'
      : `no decision is feasible in ${listed('node', described)}${tips.length > 1 ? ' together' : ''}`;
  yield [verdict];

  const nodes = withAncestors(tips);
  const { model, rowStarts, columnStarts } = formOf(tips);
  const named = (
    starts: Int32Array,
    position: number,
    kind: 'rowNames' | 'columnNames',
  ): { name: string; node: string } => {
    const n = starts.findLastIndex((start) => start <= position);
    const { core, firstColumns } = graph.stages[nodes[n].stage].problem;
    return {
      name: core[kind][position - starts[n] + (kind === 'rowNames' ? 0 : firstColumns)],
      node: nodeName(nodes[n]),
    };
  };
  const crossed = model.columnLower.findIndex((lower, j) => lower > model.columnUpper[j]);
  if (crossed >= 0) {
    const { name, node } = named(columnStarts, crossed, 'columnNames');
    yield [withColumn(verdict, `'${name}' of ${node}`)];
    return;
  }
  const places = irreducibleRows(model, conflicts);
  const rows = places.map((row) => named(rowStarts, row, 'rowNames'));
  const worded = rows.map(({ name, node }, k) => ({ name, of: node, entries: rowLength(model.matrix, places[k]) }));
  yield [withRows(verdict, worded, !linear), { integral: !linear, named: rows }];
}

/** The nodes that nested Benders's proof of infeasibility passes through. Nothing, if the LP relaxation is feasible. */
function nodesOfProof(graph: Graph, solvers: Solvers): TreeNode[] | undefined {
  const proofs = new Proofs();
  const sweep = { receding: false, costless: true, leniency: 1, round: 0, tolerance: 0 };
  const root = new NestedPass(new NodeSolvers(graph, { thetas: 1 }, solvers), proofs).descend(
    ROOT,
    undefined,
    NO_STATE,
    sweep,
  );
  if (root === 'unbounded' || !('infeasible' in root)) return undefined;
  const unfolded = (node: TreeNode, blend: Blend): TreeNode[] => [
    node,
    ...[...blendsBelow(blend)]
      .sort(([a], [b]) => a - b)
      .flatMap(([place, own]) => unfolded(childrenOf(graph, node, place, place + 1)[0], own)),
  ];
  return unfolded(ROOT_NODE, new Map([[proofs.of(root.infeasible, ROOT, 0, true), 1]]));
}
