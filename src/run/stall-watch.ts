import type { Snapshot } from '../algorithms/contracts/outbox.js';
import { gapScale } from '../algorithms/contracts/gap.js';
import { riskNeutral } from '../model/problem.js';
import { costRange, HUGE_PENALTY } from '../model/sizes/costs.js';
import type { Occurrence, Setup } from '../protocol/messages.js';

/**
 * A run has stalled after this many iterations without progress, and so many more for each that it took before. A search
 * may rest on one bound for long, so it gets many more iterations unless a huge penalty is the likelier cause.
 */
const MOST_IDLE_ITERATIONS = {
  usual: { least: 20_000, perIteration: 10 },
  besidePenalty: { least: 300, perIteration: 1 },
};
/** Progress is this share of the gap, or where that is infinite of the value itself. */
const LEAST_PROGRESS = 1e-3;

export const NO_PROGRESS = 'neither the bound nor the best decision has moved for many iterations';

/** The last guard against a method that goes round in circles. Each has its own, which sees more. */
export class StallWatch {
  private mark?: { readonly iteration: number; readonly objective: number; readonly bound: number };
  private first?: number;
  private mostIdle?: (typeof MOST_IDLE_ITERATIONS)[keyof typeof MOST_IDLE_ITERATIONS];

  constructor(private readonly setup: Setup) {}

  review({ iteration, objective, bound }: Snapshot): Occurrence | undefined {
    const { mark } = this;
    const first = (this.first ??= iteration);
    const step =
      LEAST_PROGRESS * ([objective - bound, gapScale(objective), gapScale(bound)].find(Number.isFinite) ?? 0);
    if (!mark || objective < mark.objective - step || bound > mark.bound + step) {
      this.mark = { iteration, objective, bound };
      return undefined;
    }
    const idle = iteration - mark.iteration;
    if (idle < MOST_IDLE_ITERATIONS.besidePenalty.least || this.setup.settings.method === 'sddp') return undefined;
    const { least, perIteration } = (this.mostIdle ??= this.findPatience());
    if (idle < least + perIteration * (mark.iteration - first)) return undefined;
    return { type: 'stop', status: 'converged', message: NO_PROGRESS };
  }

  private findPatience(): NonNullable<StallWatch['mostIdle']> {
    const { problem } = this.setup;
    const { ordinary, largest } = costRange(riskNeutral(problem));
    return largest > HUGE_PENALTY * ordinary ? MOST_IDLE_ITERATIONS.besidePenalty : MOST_IDLE_ITERATIONS.usual;
  }
}
