import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { sum } from '../vectors.js';
import type { ScenarioNode, Uncertainty } from './definition.js';
import { Fingerprints } from './fingerprint.js';
import { checkedAlternatives, listOf } from './roll.js';

/** A node of a checked tree, all of whose leaves are in the last stage. */
export interface DataNode<Data> {
  readonly data: Data;
  /** That of its scenario, if it is a leaf. */
  readonly name: string;
  /** That of the whole path, if it is a leaf. */
  readonly probability: number;
  readonly children: DataNode<Data>[];
}

export interface DataTree<Data> {
  /** With the first. */
  readonly stages: number;
  readonly tops: readonly DataNode<Data>[];
  /** What errors call a node, before its name. */
  readonly kind: string;
}

/** A node's name is the names on the way to it, joined by `/`. */
export function treeOfNodes<Data>(tree: Uncertainty<Data>['tree']): DataTree<Data> {
  const stages = countStages(listOf(tree, 'the tree'));
  const below = (nodes: readonly ScenarioNode<Data>[], t: number, parent?: DataNode<Data>): DataNode<Data>[] => {
    const checked = checkedAlternatives(
      nodes,
      'node',
      parent ? ` below '${parent.name}'` : ' at the top of the tree',
      'children',
    );
    // A node weighs what its paths do, so rounded probabilities further down must not change that.
    const scale = parent ? parent.probability / sum(checked.map(({ probability }) => probability)) : 1;
    return checked.map(({ data, name, probability, children = [] }) => {
      const node = {
        data,
        name: parent ? `${parent.name}/${name}` : name,
        probability: scale * probability,
        children: [],
      };
      if (t === stages - 1) return node;
      if (children.length === 0)
        throw new InputError(
          `node '${node.name}' ends in stage ${t}, but others go on to stage ${stages - 1}; give it a child`,
        );
      return { ...node, children: below(children, t + 1, node) };
    });
  };
  return { stages, tops: below(tree, 1), kind: 'node' };
}

/** Nodes may share their lists of children, so a few lines can make a vast tree. Each list is visited once a stage. */
function countStages(tops: readonly ScenarioNode<unknown>[]): number {
  let [stages, nodes] = [1, 0];
  for (let level = new Map([[tops, 1]]); level.size > 0; stages++) {
    const next: typeof level = new Map();
    for (const [list, copies] of level) {
      nodes += copies * list.length;
      for (const node of list as readonly (ScenarioNode<unknown> | null | undefined)[]) {
        const children = node?.children;
        if (children === undefined || children.length === 0) continue;
        listOf(children, `the children of a node in stage ${stages}`);
        next.set(children, (next.get(children) ?? 0) + copies);
      }
    }
    if (nodes > LIMITS.writtenNodes)
      throw new InputError(
        `the tree has more than the limit of ${LIMITS.writtenNodes.toLocaleString('en')} nodes; give stages that do not depend on each other as "independent"`,
      );
    level = next;
  }
  return stages;
}

/** Paths that are equal to the end stay scenarios of their own. An inner node goes by the first path through it. */
export function treeOfPaths<Data>(paths: Uncertainty<Data>['paths']): DataTree<Data> {
  const checked = checkedAlternatives(paths, 'path').map((path) => ({
    ...path,
    data: listOf(path.data, `the data of path '${path.name}'`),
  }));
  const { length } = checked[0].data;
  const fingerprints = new Fingerprints();
  const tops: DataNode<Data>[] = [];
  const shared = new Map<string, { number: number; children: DataNode<Data>[] }>();
  for (const { name, probability, data: steps } of checked) {
    if (steps.length !== length)
      throw new InputError(
        `path '${name}' has data for ${steps.length} stages, and path '${checked[0].name}' for ${length}`,
      );
    let parent = { number: -1, children: tops };
    steps.forEach((data, k) => {
      const key = k < length - 1 ? `${parent.number} ${fingerprints.of(data)}` : undefined;
      let node = key === undefined ? undefined : shared.get(key);
      if (!node) {
        node = { number: shared.size, children: [] };
        parent.children.push({ data, name, probability, children: node.children });
        if (key !== undefined) shared.set(key, node);
      }
      parent = node;
    });
  }
  return { stages: length + 1, tops, kind: 'path' };
}
