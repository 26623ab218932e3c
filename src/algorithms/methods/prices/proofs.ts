import { addScaled, dot, filled } from '../../../model/vectors.js';
import type { HeldNode, HeldTree } from './held-tree.js';
import type { Multipliers } from './support.js';

/** constant + gradient'state */
export interface Plane {
  readonly constant: number;
  readonly gradient: Float64Array;
}

export function heightAt({ constant, gradient }: Plane, state: Float64Array): number {
  return constant + dot(gradient, state);
}

/** A dual solution or a dual ray of a node's subtree: the multipliers of the node's own rows, and of its cuts. */
export interface Proof {
  readonly node: HeldNode;
  /** A ray leaves out the costs. */
  readonly isRay: boolean;
  readonly rows: Float64Array;
  readonly cuts: readonly (readonly [cut: ProvenCut, multiplier: number])[];
}

/** A cut that remembers where it came from: it is the weighted sum of what these proofs of some children prove. */
export interface ProvenCut extends Plane {
  readonly proofs: readonly Proof[];
  readonly weights: Float64Array;
}

/**
 * Unfolds the root's proof into a dual solution of the extensive form. Each cut hands its multiplier on to the proofs
 * that it was made from, so a node's duals are a convex combination of those that it had at several states, plus rays.
 */
export function multipliersOf(tree: HeldTree, root: Proof): Multipliers {
  const { nodes, graph } = tree;
  const rows = nodes.map(({ stage }) => filled(graph.stages[stage].problem.core.matrix.rows, 0));
  const costWeights = filled(nodes.length, 0);
  for (let level = new Map([[root, 1]]); level.size > 0;) {
    const cutWeights = new Map<ProvenCut, number>();
    for (const [{ node, isRay, rows: own, cuts }, weight] of level) {
      addScaled(rows[node.index], weight, own);
      if (!isRay) costWeights[node.index] += weight;
      for (const [cut, multiplier] of cuts) cutWeights.set(cut, (cutWeights.get(cut) ?? 0) + weight * multiplier);
    }
    const below = new Map<Proof, number>();
    for (const [{ proofs, weights }, weight] of cutWeights)
      proofs.forEach((proof, k) => below.set(proof, (below.get(proof) ?? 0) + weight * weights[k]));
    level = below;
  }
  return { rows, costWeights };
}
