import { senseSign, type Problem } from '../../model/problem.js';
import { costRange, HUGE_PENALTY, weightOfCost } from '../../model/sizes/costs.js';
import { hullOf, partsOf } from '../../model/sizes/hull.js';
import { naturalSizes } from '../../model/sizes/natural-sizes.js';
import type { Transform } from '../contracts/policies.js';
import { rewritten, withParts } from './rewrite.js';

/** This many times the ordinary cost most often deters just as well. */
const MILD_PENALTY = 3e4;

/**
 * The problem with its huge penalties made mild. That is a relaxation: its bound holds, and so does its objective if
 * no penalty is paid.
 */
export function withMildPenalties(problem: Problem): Problem {
  const [sizes, ordinary, sign] = [naturalSizes(problem), costRange(problem).ordinary, senseSign(problem.sense)];
  const parts = partsOf(problem).map((part, k) => {
    const { cost, lower } = hullOf(part);
    const mild = sizes[k].columns.map((size, j) => {
      const unit = ordinary / weightOfCost(size);
      const isHuge = Math.max(sign * cost.least[j], sign * cost.most[j]) > HUGE_PENALTY * unit;
      return isHuge && lower.least[j] >= 0 ? MILD_PENALTY * unit : Infinity;
    });
    if (!mild.some(Number.isFinite)) return part;
    return rewritten(part, (value, kind, _, j) => (kind === 'cost' && sign * value > mild[j] ? sign * mild[j] : value));
  });
  return withParts(problem, parts);
}

export const MILD_PENALTIES: Transform = (given, { choices }) => {
  const problem = choices.mildPenalties ? withMildPenalties(given) : given;
  return { problem, mildPenalties: problem !== given };
};
