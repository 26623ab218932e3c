import { riskWeights } from '../../risk/nested-risk.js';
import type { Settings } from '../../contracts/settings.js';
import { tailRisk, worstFirst } from '../../risk/measures.js';
import type { Weighing } from './descent.js';

/** The risk measure of a run, unless it is part of the problem itself, as two-stage CVaR is. */
export function weighingFor({ nestedRisk, valueAtRisk }: Partial<Settings>): Weighing | undefined {
  if (nestedRisk) return (costs, probabilities) => riskWeights(costs, probabilities, nestedRisk);
  return valueAtRisk === undefined ? undefined : worstOutsideTail(valueAtRisk);
}

/** Value at risk is not convex, so its tail is held like an integer: as it is in the first costs that are weighed. */
function worstOutsideTail(alpha: number): Weighing {
  let inTail: boolean[] | undefined;
  return (costs, probabilities) => {
    const { valueAtRisk } = tailRisk(costs, probabilities, alpha);
    const tail = (inTail ??= Array.from(costs, (cost) => cost > valueAtRisk));
    const worst = worstFirst(costs, probabilities).find((scenario) => !tail[scenario]);
    return probabilities.map((_, scenario) => Number(scenario === worst));
  };
}
