import type { RiskMeasure } from '../contracts/policies.js';
import { ALPHA, tailRisk, worstFirst } from './tails.js';

/** It is not convex, so a weighing holds the tail like an integer: as it is in the first costs that it weighs. */
export const VALUE_AT_RISK = {
  options: { alpha: ALPHA },
  isConvex: false,
  weighing(alpha) {
    let inTail: boolean[] | undefined;
    return (costs, probabilities) => {
      const { valueAtRisk } = tailRisk(costs, probabilities, alpha);
      const tail = (inTail ??= Array.from(costs, (cost) => cost > valueAtRisk));
      const worst = worstFirst(costs, probabilities).find((scenario) => !tail[scenario]);
      return probabilities.map((_, scenario) => Number(scenario === worst));
    };
  },
} satisfies RiskMeasure;
