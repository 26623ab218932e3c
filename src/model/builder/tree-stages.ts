import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { MatrixBuilder, type SparseMatrix } from '../matrix.js';
import type { DataNode, DataTree } from './data-tree.js';
import type { Declared, StageRecorder } from './stage-recorder.js';
import type { Built } from './two-stage.js';

interface Leaf {
  readonly name: string;
  readonly probability: number;
  /** The outcome that it passes through in each stage. */
  readonly path: readonly number[];
}

/** One factor, whose outcomes are the tree's paths. Each node is declared after its own ancestors. */
export function buildTree<State, Data>(recorder: StageRecorder<State, Data>, { tops, kind }: DataTree<Data>): Built {
  const leaves: Leaf[] = [];
  const path = [recorder.root.outcome];
  const visit = (nodes: readonly DataNode<Data>[], parent: Declared<State>): void => {
    for (const { data, name, probability, children } of nodes) {
      const declared = recorder.declare(parent, data, `${kind} '${name}'`);
      path.push(declared.outcome);
      if (children.length === 0) leaves.push({ name, probability, path: [...path] });
      visit(children, declared);
      path.pop();
    }
  };
  visit(tops, recorder.root);

  const stages = Int32Array.from(leaves, (leaf, s) =>
    s === 0 ? 1 : leaf.path.findIndex((outcome, t) => outcome !== leaves[s - 1].path[t]),
  );
  return recorder.finish((outcomes) => [
    {
      name: 'the scenarios',
      probabilities: Float64Array.from(leaves, ({ probability }) => probability),
      outcomes: valuesAlong(leaves, outcomes),
      outcomeNames: distinctLeafNames(leaves),
      paths: { parents: stages.map((stage, s) => (stage === 1 ? -1 : s - 1)), stages },
    },
  ]);
}

function valuesAlong(leaves: readonly Leaf[], outcomes: readonly SparseMatrix[]): SparseMatrix {
  let count = 0;
  for (const { path } of leaves)
    for (let t = 1; t < path.length; t++) count += outcomes[t].starts[path[t] + 1] - outcomes[t].starts[path[t]];
  if (count > LIMITS.randomValues)
    throw new InputError(
      `the paths hold more than the limit of ${LIMITS.randomValues.toLocaleString('en')} random values`,
    );
  const values = new MatrixBuilder(count);
  for (const { path } of leaves) {
    for (let t = 1; t < path.length; t++) values.addRowOf(outcomes[t], path[t]);
    values.endRow();
  }
  return values.build(outcomes[0].columns);
}

/** Nodes whose own names hold a `/` can make two paths read alike. */
function distinctLeafNames(leaves: readonly Leaf[]): string[] {
  const names = new Set<string>();
  for (const { name } of leaves) {
    if (names.has(name)) throw new InputError(`there are two scenarios named '${name}'`);
    names.add(name);
  }
  return [...names];
}
