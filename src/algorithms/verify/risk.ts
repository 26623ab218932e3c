import { ALLOWED } from './limits.js';

/** How the costs of a node's branches make one. CVaR is mixed with the mean, and applies at every node. */
export type Risk =
  | { readonly measure: 'cvar'; readonly alpha: number; readonly weight: number }
  | { readonly measure: 'var'; readonly alpha: number };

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
export function riskOf(all: readonly Outcome[], risk: Risk): number {
  const outcomes = all.filter(({ probability }) => probability > 0);
  if (outcomes.length === 0) return 0;
  const threshold = quantile(outcomes, risk.alpha);
  if (risk.measure === 'var') return threshold;
  const { alpha, weight } = risk;
  return totalOf(
    outcomes,
    ({ cost }) => (1 - weight) * cost + weight * (threshold + Math.max(0, cost - threshold) / (1 - alpha)),
  );
}

/** The least and the most that a branch may count for, as multiples of its probability. */
export function weightRange(risk: Risk | undefined): [least: number, most: number] {
  return risk?.measure === 'cvar' ? [1 - risk.weight, 1 - risk.weight + risk.weight / (1 - risk.alpha)] : [1, 1];
}
