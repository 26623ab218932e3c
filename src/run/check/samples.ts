import { branchCount, END } from '../../model/graph/graph.js';
import { childrenOf, nodeSize, ROOT_NODE, type TreeNode } from '../../model/graph/tree.js';
import type { Graph } from '../../model/problem.js';
import { seededRandom } from '../../model/random.js';

/** Any node is as likely to be wrong as another, so probabilities play no part. */
const SEED = 1;
const MOST_PATHS = 200;

/** The nodes on some paths, in tree order and without the root. There is at least one path, and more up to a size. */
export function samplePaths(graph: Graph, size: number): TreeNode[] {
  const random = seededRandom(SEED);
  const drawn = new Map<TreeNode, Map<number, TreeNode>>();
  for (let paths = 0, left = size; paths < MOST_PATHS && left > 0; paths++) {
    for (let node = ROOT_NODE; node.next !== END; left -= nodeSize(graph, node.stage)) {
      const place = Math.floor(random.between(0, branchCount(graph, node.next)));
      const children = drawn.get(node) ?? new Map<number, TreeNode>();
      drawn.set(node, children);
      children.set(place, (node = children.get(place) ?? childrenOf(graph, node, place, place + 1)[0]));
    }
  }
  const nodes: TreeNode[] = [];
  for (let stack = [ROOT_NODE], node; (node = stack.pop());) {
    nodes.push(node);
    stack.push(...[...(drawn.get(node)?.values() ?? [])].sort((a, b) => b.place - a.place));
  }
  return nodes.slice(1);
}
