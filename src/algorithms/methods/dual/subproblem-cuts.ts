import { addScaled, maxNorm, rowOf, sum } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { FEASIBILITY, type Cut } from '../../contracts/fields.js';
import type { Reply } from '../../contracts/tasks.js';
import type { Run } from '../run.js';

/** Every cut is a row of every subproblem, so only the first few of each kind are used. */
const FEASIBILITY_CUTS = 60;
const OPTIMALITY_CUTS = 5;

/**
 * Benders-like cuts for the bundles' first stages (Kim and Zavala). Feasibility cuts come from the primal search.
 * An optimality cut comes from the relaxed recourse at an incumbent, and says c'x + cut(x) <= the incumbent's value.
 * It removes only decisions that are no better, so a bound under it holds up to that value.
 */
export class SubproblemCuts {
  /** The optimality cuts remove no decision that is better than this. */
  cutOffFrom = Infinity;
  private readonly optimality: Cut[] = [];
  private pending?: { request: number; answered: number; constant: number; gradient: Float64Array };
  private lastPoint?: Float64Array;

  constructor(private readonly run: Run) {}

  /** The cuts so far. Later calls return these and perhaps more. */
  cuts(): Cut[] {
    const kinds = this.run.settings.subproblemCuts;
    if (kinds === 'all') this.askAtIncumbent();
    return kinds === 'none' ? [] : [...this.optimality, ...this.run.search.cuts.slice(0, FEASIBILITY_CUTS)];
  }

  /** Returns whether the reply was to its own request. */
  absorb({ request, answer }: Reply): boolean {
    const { pending, run } = this;
    if (pending?.request !== request) return false;
    if (answer.kind !== 'cuts') return true;
    const { gradient } = pending;
    pending.constant += sum(answer.constants);
    answer.constants.forEach((_, g) => addScaled(gradient, 1, rowOf(answer.gradients, g, gradient.length)));
    if (++pending.answered < run.batches.length) return true;
    const size = maxNorm(gradient);
    const constant = pending.constant - run.ledger.objective;
    if (size > TOLERANCES.flatGradient * maxNorm(run.first.cost)) {
      this.cutOffFrom = run.ledger.objective;
      this.optimality.push({
        group: FEASIBILITY,
        constant: constant / size,
        gradient: gradient.map((value) => value / size),
      });
    }
    this.pending = undefined;
    return true;
  }

  private askAtIncumbent(): void {
    const { run } = this;
    const { point } = run.ledger;
    if (!point || point === this.lastPoint || this.pending || this.optimality.length === OPTIMALITY_CUTS) return;
    this.lastPoint = point;
    const request = run.outbox.askScenarios(run.batches, () => ({ kind: 'cuts', point, oracle: 'exact' }));
    this.pending = { request, answered: 0, constant: run.constant, gradient: run.first.cost.slice() };
  }
}
