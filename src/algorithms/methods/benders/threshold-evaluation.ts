import { scenarioProbability } from '../../../model/distribution.js';
import { senseSign, type Problem } from '../../../model/problem.js';
import { concatenate, sum } from '../../../model/vectors.js';
import type { Reply } from '../../contracts/tasks.js';
import type { Evaluation } from '../../recourse/evaluator.js';
import type { Run } from '../run.js';
import { tailRisk } from '../../risk/measures.js';

/**
 * Evaluates a decision of a CVaR problem under its best threshold, whichever one the point came with. Each scenario
 * is solved once without the risk measure, and the best threshold is then the value at risk of their costs.
 */
export class ThresholdEvaluation implements Evaluation {
  value = Infinity;
  bound = -Infinity;
  finished = false;
  private readonly decision: Float64Array;
  private readonly request: number;
  private readonly costs: Float64Array[] = [];
  private answered = 0;

  constructor(
    private readonly run: Run,
    private readonly cvar: NonNullable<Problem['cvar']>,
    readonly point: Float64Array,
  ) {
    const decision = (this.decision = point.slice(0, cvar.neutral.firstColumns));
    this.request = run.outbox.askScenarios(run.batches, () => ({ kind: 'outcomes', point: decision }));
  }

  absorb({ request, batch, answer }: Reply): void {
    if (request !== this.request || answer.kind !== 'outcomes' || this.finished) return;
    this.costs[batch] = answer.costs;
    if (answer.costs.includes(Infinity)) {
      this.run.outbox.send({ type: 'cancel', request });
      this.bound = Infinity;
      this.finished = true;
    } else if (++this.answered === this.run.batches.length) this.finish(concatenate(...this.costs));
  }

  private finish(costs: Float64Array): void {
    const { run, decision } = this;
    const { alpha, weight, neutral } = this.cvar;
    const probabilities = costs.map((_, s) => scenarioProbability(neutral.distribution, s));
    const { valueAtRisk, conditionalValueAtRisk } = tailRisk(costs, probabilities, alpha);
    const mean = weight < 1 ? sum(probabilities.map((p, s) => (p > 0 ? p * costs[s] : 0))) : 0;
    const firstCost = run.firstStageCost(concatenate(decision, [0]));
    this.value = this.bound = firstCost + (1 - weight) * mean + weight * sum(probabilities) * conditionalValueAtRisk;
    this.finished = true;
    if (this.value === -Infinity) run.noteUnbounded('the recourse is unbounded');
    const threshold = Number.isFinite(valueAtRisk) ? senseSign(neutral.sense) * valueAtRisk : 0;
    run.acceptDecision(concatenate(decision, [threshold]), this.value, 'tree');
  }
}
