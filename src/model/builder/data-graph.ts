import { InputError } from '../errors.js';
import { stepsFromRoot, type Successors } from '../graph/from-nodes.js';
import type { GraphDefinition, GraphNode, Scenario } from './definition.js';
import { checkedAlternatives, isPlainObject, listOf, type Checked } from './roll.js';

export interface CheckedNode<Data> {
  readonly name: string;
  readonly outcomes: readonly Checked<Scenario<Data>>[];
  readonly successors: Successors;
  /** The earliest stage at which a path comes to it. */
  readonly stage: number;
}

export interface DataGraph<Data> {
  readonly first: Successors;
  readonly nodes: readonly CheckedNode<Data>[];
}

/** Checks the names and edges before any of the model runs, since `recourse` relies on both. */
export function graphOfNodes<Data>(given: GraphDefinition<unknown, Data>['nodes']): DataGraph<Data> {
  requireFields(given, '"nodes"', ['first', 'list']);
  const first = successorsOf(given.first, '"first"');
  const nodes = listOf(given.list, 'the list of nodes').map(checkedNode);
  const steps = stepsFromRoot(
    'the first stage',
    first,
    nodes.map(({ name, successors }) => [name, successors]),
  );
  return { first, nodes: nodes.map((node) => ({ ...node, stage: steps.get(node.name) ?? 0 })) };
}

function checkedNode<Data>(node: GraphNode<Data>, k: number): Omit<CheckedNode<Data>, 'stage'> {
  const name: unknown = (node as Partial<GraphNode<Data>> | null | undefined)?.name;
  const named = typeof name === 'string' && name !== '';
  const label = named ? `node '${name}'` : `node ${k + 1} of the list`;
  requireFields(node, label, ['name', 'outcomes', 'next']);
  if (!named) throw new InputError(`${label} needs text as its name`);
  const { outcomes, next = {} } = node;
  return {
    name,
    outcomes: checkedAlternatives(outcomes, 'outcome', ` of ${label}`),
    successors: successorsOf(next, `"next" of ${label}`),
  };
}

/** A misspelt `next` would otherwise end the path in silence. */
function requireFields(value: unknown, what: string, fields: readonly string[]): void {
  if (typeof value !== 'object' || value === null || Symbol.iterator in value)
    throw new InputError(`${what} must be an object, such as { ${fields.join(', ')} }`);
  const stray = Object.keys(value).find((key) => !fields.includes(key));
  if (stray !== undefined)
    throw new InputError(`${what} has the unknown field '${stray}'; it may have ${fields.join(', ')}`);
}

function successorsOf(edges: unknown, what: string): Successors {
  if (!isPlainObject(edges))
    throw new InputError(`${what} must be a plain object of probabilities by node, such as { wet: 0.7, dry: 0.3 }`);
  return new Map(
    Object.entries(edges).map(([name, probability]) => {
      if (typeof probability !== 'number') throw new InputError(`${what} needs a number for node '${name}'`);
      return [name, probability];
    }),
  );
}
