import { extendModel, type NewColumn } from '../../../model/extend-model.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors, treeForm } from '../../../model/graph/tree-form.js';
import { childrenOf, unfold, type TreeNode } from '../../../model/graph/tree.js';
import type { LinearModel } from '../../../model/linear-model.js';
import type { Problem } from '../../../model/problem.js';
import { fixedConstant } from '../../../model/stages.js';
import { gather, sequence } from '../../../model/vectors.js';
import type { Layout } from '../../contracts/layout.js';
import type { BundleWork } from '../../contracts/scenario-tasks.js';
import { rarestOf } from '../scenarios/subtrees.js';
import type { BundleForm, BundleForms } from './bundle-work.js';
import { Sharing } from './sharing.js';
import { bundleTree, type TreeBundles } from './tree-bundles.js';

/**
 * The bundles of a tree. In a bundle of probability w, a node of the part weighs p / w, and an ancestor p / (the sum
 * of w over the bundles that share it). So the sum of w f over the bundles is the objective, whatever w is.
 */
export class TreeForms implements BundleForms {
  readonly sharing: Sharing;
  private readonly bundles: TreeBundles;
  private readonly cursors: StageCursors;
  private readonly constant: number;

  constructor(problem: Problem, { groups }: Layout) {
    this.cursors = new StageCursors(graphOf(problem));
    this.bundles = bundleTree(this.cursors.graph, groups);
    this.sharing = this.bundles.sharing;
    this.constant = fixedConstant(problem);
  }

  within({ box, feasibilityOnly }: BundleWork): (bundle: number) => BundleForm {
    return (bundle) => {
      const form = this.formOf(bundle);
      form.model.columnLower.set(this.sharing.rowFrom(box.lower, bundle));
      form.model.columnUpper.set(this.sharing.rowFrom(box.upper, bundle));
      return feasibilityOnly ? { model: form.model, constant: 0 } : form;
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
