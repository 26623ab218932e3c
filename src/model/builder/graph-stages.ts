import { InputError } from '../errors.js';
import type { Variable } from '../expression.js';
import { problemFromNodes } from '../graph/from-nodes.js';
import { withLateCosts } from '../late-costs.js';
import type { Problem, StageModel } from '../problem.js';
import { StageDraft } from '../stage-draft.js';
import { UniqueNames } from '../unique-names.js';
import { coreOfTables } from './core-of-tables.js';
import { graphOfNodes, type CheckedNode } from './data-graph.js';
import type { GraphDefinition } from './definition.js';
import { StageTable } from './stage-table.js';
import { StateShape, type Placed } from './state-shape.js';

type Whole = Pick<Problem, 'name' | 'sense'>;

/** One stage model a node. Any node may follow several others, so each is declared after stand-ins for the state. */
export function buildGraph<State, Data>(model: GraphDefinition<State, Data>, whole: Whole): Problem {
  if ('stageNames' in model && model.stageNames !== undefined)
    throw new InputError('stageNames does not go with nodes, which have names of their own');
  const { first, nodes } = graphOfNodes(model.nodes);
  const [root, shape] = rootOf(model, whole);
  return problemFromNodes({
    ...whole,
    root,
    successors: first,
    nodes: nodes.map((node) => ({ model: stageOfNode(model, whole, shape, node), successors: node.successors })),
  });
}

function rootOf<State, Data>(
  model: GraphDefinition<State, Data>,
  whole: Whole,
): [Omit<StageModel, 'name'>, StateShape] {
  const draft = new StageDraft();
  const state = model.firstStage(draft);
  const shape = new StateShape(state);
  const handedOn = outgoingState(draft, shape, state);
  draft.close();
  const table = new StageTable(draft);
  const distribution = { entries: [], discrete: [], continuous: [] };
  const problem = { ...whole, core: coreOfTables([table], []), firstColumns: 0, firstRows: 0, distribution };
  return [{ problem, outgoing: Int32Array.from(handedOn, ({ variable }) => table.columnOf(variable, draft)) }, shape];
}

function stageOfNode<State, Data>(
  model: GraphDefinition<State, Data>,
  whole: Whole,
  shape: StateShape,
  { name, outcomes, successors, stage }: CheckedNode<Data>,
): StageModel {
  const incoming = StageDraft.ofStandIns(shape.names);
  const standIns = [...incoming.columns.values()].map(({ variable }) => variable);
  const declare = (outcome: (typeof outcomes)[number]): { draft: StageDraft; handedOn: Placed[] } => {
    const draft = new StageDraft(incoming, `outcome '${outcome.name}' of node '${name}'`, true);
    const state = model.recourse(draft, shape.filledWith(standIns) as State, outcome.data, stage, name);
    if (draft.columns.size === 0) throw new InputError(`${draft.label} has no variables`);
    const handedOn = successors.size > 0 ? outgoingState(draft, shape, state) : [];
    draft.close();
    return { draft, handedOn };
  };

  const pattern = declare(outcomes[0]);
  const before = new StageTable(incoming);
  const table = new StageTable(pattern.draft, [before]);
  const outgoing = Int32Array.from(pattern.handedOn, ({ variable }) => table.columnOf(variable, pattern.draft));
  table.add(pattern.draft);
  for (const outcome of outcomes.slice(1)) {
    const { draft, handedOn } = declare(outcome);
    const other = handedOn.find(({ variable }, k) => table.columnOf(variable, draft) !== outgoing[k]);
    if (other)
      throw new InputError(
        `${draft.label} returns another variable as state${other.path} than outcome '${outcomes[0].name}' does; ` +
          'outcomes may differ only in their numbers',
      );
    table.add(draft);
  }
  const factor = {
    name,
    probabilities: Float64Array.from(outcomes, ({ probability }) => probability),
    outcomes: table.buildOutcomes(),
    outcomeNames: outcomes.map((outcome) => outcome.name),
  };
  const core = coreOfTables([before, table], ['', name]);
  const distribution = { entries: table.entries, discrete: [factor], continuous: [] };
  const built = { core, firstColumns: standIns.length, firstRows: 0, distribution };
  return { name, problem: { ...whole, ...withLateCosts(built, table.lateCosts(), false) }, outgoing };
}

/** Each place in the state needs a column to itself, so a variable that fills several is copied. */
function outgoingState(draft: StageDraft, shape: StateShape, state: unknown): Placed[] {
  const used = new Set<Variable>();
  return shape.variablesOf(state, draft.label).map(({ variable, path }) => {
    if (draft.stageOf(variable) < 0)
      throw new InputError(
        `${draft.label} returns '${variable.name}' as state${path}, which belongs to another node, outcome or model`,
      );
    if (used.has(variable)) return { variable: copyOf(variable, draft), path };
    used.add(variable);
    return { variable, path };
  });
}

/** It keeps the bounds and the type, from which SDDP learns what states there can be. */
function copyOf(variable: Variable, draft: StageDraft): Variable {
  const own = draft.stageOf(variable) === draft.stage ? draft.columns.get(variable.name) : undefined;
  const { lower = -Infinity, upper = Infinity, integer = false } = own ?? {};
  const name = new UniqueNames([variable.name, ...draft.columns.keys(), ...draft.rows.keys()]).claim(variable.name);
  const copy = draft.variable(name, { lower, upper, type: integer ? 'integer' : 'continuous' });
  draft.constraint(name, copy.equals(variable));
  return copy;
}
