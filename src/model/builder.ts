import { checkProbabilitySum } from './distribution.js';
import { InputError } from './errors.js';
import type { Problem, Sense } from './problem.js';
import { seededRandom, type Random } from './random.js';
import { RecourseTable } from './recourse-table.js';
import { StageDraft, type Stage } from './stage-draft.js';
import { sum } from './vectors.js';

/** One scenario's data. Either all scenarios have a probability, or none has and they are equally likely. */
export interface Scenario<Data> {
  readonly data: Data;
  readonly probability?: number;
  readonly name?: string;
}

export interface ModelDefinition<Decisions, Data> {
  readonly name?: string;
  /** By default `minimize`. */
  readonly sense?: Sense;
  /** Declares the first stage. Whatever it returns is handed to `recourse`. */
  readonly firstStage: (stage: Stage) => Decisions;
  /** Declares the second stage for one scenario. Scenarios may differ in their numbers, but not in their names. */
  readonly recourse: (stage: Stage, decisions: Decisions, data: Data) => void;
  readonly scenarios: Iterable<Scenario<Data>>;
}

/** Builds a problem from a model. A mistake in it is an `InputError` that names the culprit. */
export function buildProblem<Decisions, Data>(model: ModelDefinition<Decisions, Data>): Problem {
  const { name = '', sense = 'minimize' } = model;
  if (sense !== 'minimize' && sense !== 'maximize') throw new InputError("sense must be 'minimize' or 'maximize'");
  const first = new StageDraft();
  const decisions = model.firstStage(first);
  const declared = first.columns.size + first.rows.size;
  const names = new Set<string>();
  const written: (number | undefined)[] = [];
  let table: RecourseTable | undefined;

  for (const scenario of model.scenarios) {
    const { data, probability, name: scenarioName = String(names.size + 1) } = scenario;
    if (names.has(scenarioName)) throw new InputError(`there are two scenarios named '${scenarioName}'`);
    if (written.length > 0 && (probability === undefined) !== (written[0] === undefined)) {
      throw new InputError(`scenario '${scenarioName}': either all scenarios have a probability, or none has`);
    }
    if (probability !== undefined && !(Number.isFinite(probability) && probability >= 0)) {
      throw new InputError(`scenario '${scenarioName}' has the probability ${probability}`);
    }
    names.add(scenarioName);
    written.push(probability);
    const second = new StageDraft(first, ` in scenario '${scenarioName}'`);
    model.recourse(second, decisions, data);
    if (first.columns.size + first.rows.size !== declared)
      throw new InputError('the recourse has added to the first stage');
    (table ??= new RecourseTable(first, second)).add(second, scenarioName);
  }
  if (!table) throw new InputError('the model has no scenarios');
  if (table.core.cost.length === first.columns.size) throw new InputError('the recourse has no variables');

  const probabilities = Float64Array.from(written, (probability) => probability ?? 1 / written.length);
  checkProbabilitySum('the scenarios', sum(probabilities), 'correct them');
  const factor = { name: 'the scenarios', probabilities, outcomes: table.buildOutcomes(), outcomeNames: [...names] };
  return {
    name,
    sense,
    core: table.core,
    firstColumns: first.columns.size,
    firstRows: first.rows.size,
    distribution: { entries: table.entries, discrete: [factor], continuous: [] },
  };
}

/** Equally likely scenarios from a sampler. A seed always gives the same ones. */
export function sampleScenarios<Data>(count: number, seed: number, draw: (random: Random) => Data): Scenario<Data>[] {
  if (!Number.isInteger(count) || count < 1)
    throw new InputError(`the number of scenarios must be a whole number from 1, not ${count}`);
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => ({ data: draw(random) }));
}
