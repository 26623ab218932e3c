import { ScenarioMemory } from '../algorithms/recourse/scenarios/scenario-memory.js';
import { modelSize, type LinearModel } from '../model/linear-model.js';

/** Below this size a recourse problem is solved faster than a basis is restored. */
const SIZE_WORTH_REMEMBERING = 150;
const BYTES_FOR_BASES = 400e6;
const BYTES_PER_ACTOR = 250;

/**
 * The scenario actors that live on one host, by address. An actor is its memory; it comes to life with its first
 * task, wherever that is sent, and borrows the host's solver models to answer.
 */
export class ScenarioActors {
  private readonly actors = new Map<number, ScenarioMemory>();
  private readonly remembering: boolean;

  constructor(scenarios: number, { matrix }: LinearModel, storesDuals: boolean) {
    const affordable = scenarios * (matrix.rows + matrix.columns + BYTES_PER_ACTOR) <= BYTES_FOR_BASES;
    this.remembering = storesDuals || (affordable && modelSize(matrix) >= SIZE_WORTH_REMEMBERING);
  }

  readonly memoryOf = (address: number): ScenarioMemory | undefined => {
    if (!this.remembering) return undefined;
    let actor = this.actors.get(address);
    if (!actor) this.actors.set(address, (actor = new ScenarioMemory()));
    return actor;
  };
}
