import { ScenarioActor, type ActorMemory } from '../algorithms/recourse/scenarios/scenario-actor.js';
import { modelSize, type LinearModel } from '../model/linear-model.js';

/** Below this size a recourse problem is solved faster than a basis is restored. */
const SIZE_WORTH_REMEMBERING = 150;
const BYTES_FOR_BASES = 400e6;
const BYTES_PER_ACTOR = 250;

/** The scenario actors that live on one host, by address. Each comes to life with its first task, wherever that is sent. */
export class ScenarioActors {
  private readonly actors = new Map<number, ScenarioActor>();
  private readonly memory: ActorMemory;

  constructor(scenarios: number, { matrix }: LinearModel, minorants: number) {
    const affordable = scenarios * (matrix.rows + matrix.columns + BYTES_PER_ACTOR) <= BYTES_FOR_BASES;
    this.memory = { basis: minorants > 0 || (affordable && modelSize(matrix) >= SIZE_WORTH_REMEMBERING), minorants };
  }

  /** One that has nothing to remember lives only for its answer. */
  readonly actorOf = (address: number): ScenarioActor => {
    const { actors, memory } = this;
    let actor = memory.basis ? actors.get(address) : new ScenarioActor(address, memory);
    if (!actor) actors.set(address, (actor = new ScenarioActor(address, memory)));
    return actor;
  };
}
