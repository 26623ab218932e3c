import { InputError } from '../errors.js';
import type { Scenario, Uncertainty } from './definition.js';
import { Fingerprints } from './fingerprint.js';
import { checkedAlternatives, listOf, type Checked } from './roll.js';
import type { Declared, StageRecorder } from './stage-recorder.js';
import type { Built } from './two-stage.js';

type Outcomes<Data> = readonly Checked<Scenario<Data>>[];

export function outcomesByStage<Data>(independent: Uncertainty<Data>['independent']): Outcomes<Data>[] {
  return listOf(independent, '"independent"').map((outcomes, k) =>
    checkedAlternatives(outcomes, 'outcome', ` of stage ${k + 1}`),
  );
}

/** One factor a stage. Each outcome is declared once, after one outcome of the stage before, which stands for all. */
export function buildIndependent<State, Data>(
  recorder: StageRecorder<State, Data>,
  stages: readonly Outcomes<Data>[],
): Built {
  stages.reduce(
    (parent, outcomes, k) => declareAll(recorder, parent, outcomes, k === stages.length - 1),
    recorder.root,
  );
  return recorder.finish((values) =>
    stages.map((outcomes, k) => ({
      name: `stage ${k + 1}`,
      probabilities: Float64Array.from(outcomes, ({ probability }) => probability),
      outcomes: values[k + 1],
      outcomeNames: outcomes.map(({ name }) => name),
      stage: k + 1,
    })),
  );
}

/** One can stand for all only if all hand on the same. Otherwise the later stages would silently see one history. */
function declareAll<State, Data>(
  recorder: StageRecorder<State, Data>,
  parent: Declared<State>,
  outcomes: Outcomes<Data>,
  last: boolean,
): Declared<State> {
  let declared = parent;
  const fingerprints = new Fingerprints((variable) => `${declared.draft.stageOf(variable)} ${variable.name}`);
  let expected: string | undefined;
  for (const { name, data } of outcomes) {
    declared = recorder.declare(parent, data, `outcome '${name}'`);
    if (last) continue;
    const handedOn = fingerprints.of(declared.state);
    if (handedOn === (expected ??= handedOn)) continue;
    throw new InputError(
      `${declared.draft.label} returns something other than outcome '${outcomes[0].name}' does; independent stages can hand on ` +
        'only variables and what is the same in all outcomes, so set a variable equal to it and return that',
    );
  }
  return declared;
}
