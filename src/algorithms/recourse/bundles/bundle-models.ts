import { extendModel, type NewColumn } from '../../../model/extend-model.js';
import type { ExtensiveForm } from '../../../model/extensive-form.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors, treeForm } from '../../../model/graph/tree-form.js';
import { childrenOf, unfold, type TreeNode } from '../../../model/graph/tree.js';
import { relaxed, type LinearModel } from '../../../model/linear-model.js';
import { rowEntries, type SparseMatrix } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { fixedConstant } from '../../../model/stages.js';
import { gather, maxNorm, rowOf, sequence } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { cutRows } from '../../contracts/cuts.js';
import type { Layout } from '../../contracts/layout.js';
import type { BundleWork } from '../../contracts/scenario-tasks.js';
import { rarestOf } from '../scenarios/subtrees.js';
import { Directions } from './directions.js';
import type { Sharing } from './sharing.js';
import { bundleTree, type TreeBundles } from './tree-bundles.js';

/** A bundle's model, whose first columns are the shared ones. */
export interface BundleForm extends ExtensiveForm {
  /** The least positive weight of its nodes. */
  readonly rarest: number;
}

/**
 * Builds the bundles' subproblems. In a bundle of probability w, a node of its part weighs p / w, and an ancestor
 * p / (the sum of w over the bundles that share it). So the sum of w f over the bundles is the objective, whatever w is:
 * probabilities count as written even if they do not sum to one, and a bundle without any keeps its constraints.
 */
export class BundleModels {
  readonly sharing: Sharing;
  private readonly bundles: TreeBundles;
  private readonly cursors: StageCursors;
  private readonly constant: number;
  private readonly tenders: SparseMatrix;

  constructor(problem: Problem, { groups }: Layout) {
    this.cursors = new StageCursors(graphOf(problem));
    this.bundles = bundleTree(this.cursors.graph, groups);
    this.sharing = this.bundles.sharing;
    this.constant = fixedConstant(problem);
    this.tenders = new Directions(problem).tenders;
  }

  /** The subproblem of the k-th bundle asked, within the work's box and cuts, and without any proximal term. */
  subproblems(work: BundleWork): (k: number) => BundleForm {
    const { sharing, tenders } = this;
    const { box, feasibilityOnly } = work;
    const onTenders = sequence(0, tenders.rows).map((i) => ({
      entries: [...rowEntries(tenders, i)],
      lower: box.lower[sharing.size + i],
      upper: box.upper[sharing.size + i],
    }));
    const rows = [...onTenders, ...cutRows(work.cuts)];
    return (k) => {
      const bundle = work.bundles[k];
      const { model: own, constant, rarest } = this.formOf(bundle);
      const model = rows.length > 0 ? extendModel(own, [], rows) : own;
      const { cost } = model;
      model.columnLower.set(sharing.rowFrom(box.lower, bundle));
      model.columnUpper.set(sharing.rowFrom(box.upper, bundle));
      if (feasibilityOnly) cost.fill(0);
      const noise = TOLERANCES.noise * maxNorm(cost);
      // Multipliers often cancel a cost, and what rounding leaves of it would make a free column unbounded.
      rowOf(work.multipliers, k, sharing.width).forEach((multiplier, j) => {
        const cancelled = Math.abs(cost[j] + multiplier) <= noise + TOLERANCES.cancellation * Math.abs(multiplier);
        cost[j] = cancelled ? 0 : cost[j] + multiplier;
      });
      return {
        model: work.relaxed ? relaxed(model) : model,
        ...(feasibilityOnly ? { constant: 0, rarest: 1 } : { constant, rarest }),
      };
    };
  }

  private formOf(bundle: number): BundleForm {
    const { cursors, sharing } = this;
    const { top, parts, columns } = this.bundles;
    const { parent, from, to } = parts[bundle];
    const path: number[] = [];
    for (let n = parent; n >= 0; n = sharing.nodes[n].parent) path.unshift(n);
    const below = unfold(cursors.graph, childrenOf(cursors.graph, top[parent], from, to));
    const nodes = [...path.map((n) => top[n]), ...below];
    const weightOf = ({ weight, depth }: TreeNode): number =>
      weight / (depth < path.length ? sharing.nodeMasses[path[depth]] : sharing.probabilities[bundle]);
    const { model, constant, columnStarts } = treeForm(cursors, nodes, weightOf);

    const unused: NewColumn[] = [];
    const leading = path.flatMap((n, depth) =>
      sequence(...sharing.nodes[n].slots).map((_, k) =>
        k < columns[n].length
          ? columnStarts[depth] + columns[n][k]
          : model.cost.length + unused.push({ cost: 0, lower: 0, upper: 0 }) - 1,
      ),
    );
    return {
      model: withColumnsFirst(unused.length > 0 ? extendModel(model, unused, []) : model, leading),
      constant: constant - this.constant,
      rarest: rarestOf(nodes.map(weightOf)),
    };
  }
}

function withColumnsFirst(model: LinearModel, leading: readonly number[]): LinearModel {
  if (leading.every((j, place) => j === place)) return model;
  const { cost, columnLower, columnUpper, integer, matrix } = model;
  const taken = new Set(leading);
  const order = [...leading, ...sequence(0, cost.length).filter((j) => !taken.has(j))];
  const places = new Int32Array(order.length);
  order.forEach((j, place) => (places[j] = place));
  return {
    ...model,
    cost: gather(cost, order),
    columnLower: gather(columnLower, order),
    columnUpper: gather(columnUpper, order),
    integer: integer && Uint8Array.from(order, (j) => integer[j]),
    matrix: { ...matrix, indices: matrix.indices.map((j) => places[j]) },
  };
}
