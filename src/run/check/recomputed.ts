import { describeViolation } from '../../algorithms/verify/faults.js';
import type { Findings } from '../../algorithms/verify/policy-check.js';
import { isOneStage, type Problem } from '../../model/problem.js';
import type { Check } from '../../protocol/results.js';

type Recomputed = Pick<Check, 'message' | 'worstViolation' | 'worstPlace'>;

/** What a check has recomputed, in words that those on its bound then follow. */
export function recomputed(problem: Problem, { scenarios, worst }: Findings, isWhole: boolean): Recomputed {
  const scope = isWhole
    ? `all ${isOneStage(problem) ? 'rows, bounds' : `${scenarios} scenarios`} and the objective`
    : scenarios > 0
      ? `a seeded sample of ${scenarios} scenarios`
      : 'the first stage alone';
  const worstViolation = Math.min(worst?.size ?? 0, Number.MAX_VALUE);
  return {
    message: `${scope} recomputed, worst violation ${Number(worstViolation.toPrecision(2))}`,
    worstViolation,
    worstPlace: worst ? describeViolation(problem, worst) : null,
  };
}
