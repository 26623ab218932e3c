import { dot } from '../../model/vectors.js';
import { ALLOWED } from './limits.js';

/** How the costs of a node's branches make one, at every node. `weight` is the measure's share against the mean. */
export type CheckedRisk = { readonly weight: number } & (
  | { readonly measure: 'cvar' | 'var'; readonly alpha: number }
  /** One without a formula here is taken on trust, by the probabilities under which it is an expectation. */
  | { readonly measure: 'other'; readonly weigh: (costs: Float64Array, probabilities: Float64Array) => Float64Array }
);

export interface Outcome {
  readonly cost: number;
  readonly probability: number;
}

const totalOf = (outcomes: readonly Outcome[], term: (outcome: Outcome) => number): number =>
  outcomes.reduce((total, outcome) => total + outcome.probability * term(outcome), 0);

/** The least cost that is exceeded with no more than the share 1 - alpha of the probability. */
function quantile(outcomes: readonly Outcome[], alpha: number): number {
  let below = alpha * totalOf(outcomes, () => 1) - ALLOWED.probability;
  const rising = outcomes.toSorted((a, b) => a.cost - b.cost);
  return (rising.find(({ probability }) => (below -= probability) <= 0) ?? rising[rising.length - 1]).cost;
}

/** Probabilities count as written, so a sum below one is a discount. CVaR is by Rockafellar and Uryasev's formula. */
export function riskOf(all: readonly Outcome[], risk: CheckedRisk): number {
  const outcomes = all.filter(({ probability }) => probability > 0);
  if (outcomes.length === 0) return 0;
  if (risk.measure === 'other') {
    const [costs, probabilities] = (['cost', 'probability'] as const).map((key) =>
      Float64Array.from(outcomes, (own) => own[key]),
    );
    return dot(risk.weigh(costs, probabilities), costs);
  }
  const threshold = quantile(outcomes, risk.alpha);
  if (risk.measure === 'var') return threshold;
  const { alpha, weight } = risk;
  return totalOf(
    outcomes,
    ({ cost }) => (1 - weight) * cost + weight * (threshold + Math.max(0, cost - threshold) / (1 - alpha)),
  );
}

/** The least and the most that a branch may count for, as multiples of its probability. */
export function weightRange(risk: CheckedRisk | undefined): [least: number, most: number] {
  return risk?.measure === 'cvar' ? [1 - risk.weight, 1 - risk.weight + risk.weight / (1 - risk.alpha)] : [1, 1];
}

/** Whether duals can prove a bound, for which the measure's weights must be known to lie in its set. */
export function isProvable(risk: CheckedRisk | undefined): boolean {
  return !risk || risk.measure === 'cvar';
}
