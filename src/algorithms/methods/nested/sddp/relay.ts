/**
 * Passes that run side by side all start from the same cuts, and so learn little from each other. In a relay each host
 * has one leg of the horizon, and paths are handed on from leg to leg. Each backward step then builds on all those
 * before it at its stage, as on one thread.
 */
import { sequence } from '../../../../model/vectors.js';
import type { Passed, PassWork } from '../../../contracts/node-tasks.js';
import { NO_STATE } from '../nested-pass.js';

/** So many paths a host may be under way, so that a slow leg does not leave those after it idle. */
const PATHS_PER_HOST = 1.5;

/** A path between two legs. */
interface Runner {
  readonly number: number;
  readonly state: Float64Array;
  readonly cost: number;
}

export class Relay {
  /** A leg cannot send a path back to the one before, so an infeasible state ends the relay. */
  isBroken = false;
  private readonly waiting: Runner[][];
  private readonly running = new Map<number, Runner[]>();
  private underWay = 0;

  constructor(
    readonly legs: number,
    private readonly steps: number,
  ) {
    this.waiting = sequence(0, legs).map(() => []);
  }

  /** Starts new paths, for hosts that can take so many at once. */
  feed(atOnce: number, draw: () => number): void {
    for (; this.underWay < PATHS_PER_HOST * atOnce; this.underWay++)
      this.waiting[0].push({ number: draw(), state: NO_STATE, cost: 0 });
  }

  /** A batch keeps to one leg, and so its host to those stages' LPs. Nothing, if no path waits there. */
  take(batch: number, most: number): Pick<PassWork, 'paths' | 'leg'> | undefined {
    const { legs, steps } = this;
    const leg = batch % legs;
    const runners = this.waiting[leg].splice(0, most);
    if (runners.length === 0) return undefined;
    this.running.set(batch, runners);
    const [from, to] = [leg, leg + 1].map((own) => Math.floor((own * steps) / legs));
    return {
      paths: Int32Array.from(runners, ({ number }) => number),
      leg: { from, to: to < steps ? to : undefined, states: runners.map(({ state }) => state) },
    };
  }

  /** Returns the costs of the paths that have come to their end. */
  handOn(batch: number, { costs, states }: Passed): number[] {
    const runners = this.running.get(batch) ?? [];
    this.running.delete(batch);
    this.isBroken ||= states?.length !== runners.length;
    if (!states || this.isBroken) return [];
    const further = runners.map(({ number, cost }, k) => ({ number, state: states[k], cost: cost + costs[k] }));
    const next = this.waiting.at((batch % this.legs) + 1);
    if (next) next.push(...further);
    else this.underWay -= further.length;
    return next ? [] : further.map(({ cost }) => cost);
  }
}
