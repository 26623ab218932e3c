import { treeOfNodes, treeOfPaths } from './builder/data-tree.js';
import type { GraphDefinition, Scenario, StagesDefinition, TwoStageDefinition } from './builder/definition.js';
import { buildGraph } from './builder/graph-stages.js';
import { buildIndependent, outcomesByStage } from './builder/independent-stages.js';
import { listOf } from './builder/roll.js';
import { StageRecorder } from './builder/stage-recorder.js';
import { buildTree } from './builder/tree-stages.js';
import { buildTwoStages, type Built } from './builder/two-stage.js';
import { InputError, requireObject } from './errors.js';
import type { Problem } from './problem.js';
import { seededRandom, type Random } from './random.js';
import { sequence } from './vectors.js';

export type { GraphNode, Scenario, ScenarioNode } from './builder/definition.js';

const FORMS = ['scenarios', 'tree', 'paths', 'independent', 'nodes'] as const;

/** Builds a problem from a model. A mistake in it is an `InputError` that names the culprit. */
export function buildProblem<State, Data>(model: TwoStageDefinition<State, Data>): Problem;
export function buildProblem<State, Data>(model: GraphDefinition<State, Data>): Problem;
export function buildProblem<State, Data>(model: StagesDefinition<State, Data>): Problem;
export function buildProblem<State, Data>(
  model: TwoStageDefinition<State, Data> | GraphDefinition<State, Data> | StagesDefinition<State, Data>,
): Problem {
  requireObject(model, 'a model');
  const { name = '', sense = 'minimize' } = model;
  if (sense !== 'minimize' && sense !== 'maximize') throw new InputError("sense must be 'minimize' or 'maximize'");
  const given = FORMS.filter((form) => (model as Partial<Record<typeof form, unknown>>)[form] !== undefined);
  if (given.length !== 1)
    throw new InputError(
      `a model needs exactly one of ${FORMS.join(', ')}, and this has ${given.join(' and ') || 'none'}`,
    );
  if (given[0] === 'nodes') return buildGraph(model as GraphDefinition<State, Data>, { name, sense });
  const built =
    given[0] === 'scenarios'
      ? buildTwoStages(model as TwoStageDefinition<State, Data>)
      : buildStages(model as StagesDefinition<State, Data>);
  return { name, sense, ...built };
}

function buildStages<State, Data>(model: StagesDefinition<State, Data>): Built {
  const { tree = [], paths, independent } = model;
  if (independent) {
    const outcomes = outcomesByStage(independent);
    const names = stageNamesOf(model, outcomes.length + 1);
    return names.length === 2
      ? asTwoStages(model, outcomes[0], names)
      : buildIndependent(new StageRecorder(model, names), outcomes);
  }
  const data = paths ? treeOfPaths(paths) : treeOfNodes(tree);
  const names = stageNamesOf(model, data.stages);
  return names.length === 2 ? asTwoStages(model, data.tops, names) : buildTree(new StageRecorder(model, names), data);
}

function asTwoStages<State, Data>(
  model: StagesDefinition<State, Data>,
  scenarios: readonly Scenario<Data>[],
  stageNames: readonly string[],
): Built {
  return buildTwoStages<State, Data>(
    {
      firstStage: (stage) => model.firstStage(stage),
      recourse: (stage, state, data) => void model.recourse(stage, state, data, 1),
      scenarios,
    },
    stageNames,
  );
}

function stageNamesOf({ stageNames }: { readonly stageNames?: readonly string[] }, stages: number): string[] {
  if (stageNames === undefined) return sequence(0, stages).map(String);
  const names = listOf(stageNames, 'stageNames').map(String);
  if (names.length !== stages)
    throw new InputError(`stageNames has ${names.length} names, and the model ${stages} stages with its first`);
  if (names.includes('')) throw new InputError(`stage ${names.indexOf('')} has an empty name`);
  const seen = new Set<string>();
  const twice = names.find((name) => seen.size === seen.add(name).size);
  if (twice !== undefined) throw new InputError(`there are two stages named '${twice}'`);
  return names;
}

/** Equally likely scenarios from a sampler. A seed always gives the same ones. */
export function sampleScenarios<Data>(count: number, seed: number, draw: (random: Random) => Data): Scenario<Data>[] {
  if (!Number.isInteger(count) || count < 1)
    throw new InputError(`the number of scenarios must be a whole number from 1, not ${count}`);
  if (typeof draw !== 'function')
    throw new InputError('sampleScenarios takes a count, a seed and a function that draws');
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => ({ data: draw(random) }));
}
