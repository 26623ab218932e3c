/** How a run's setup relates to the user's problem. */
import { withCvar } from '../algorithms/risk/cvar.js';
import type { Transformed } from '../algorithms/transforms/transform.js';
import type { Risk } from '../algorithms/verify/risk.js';
import { withExpectedLateCosts } from '../model/late-costs.js';
import { riskNeutral, type Problem } from '../model/problem.js';
import type { HostSetup, Setup } from '../protocol/messages.js';

/** The user's problem, or the sample of it that is solved. */
export function statedProblem({ problem, origin }: Transformed): Problem {
  return origin?.problem ?? problem.stated ?? riskNeutral(problem);
}

export function riskOfSetup({ problem: { cvar }, settings: { nestedRisk, valueAtRisk } }: HostSetup): Risk | undefined {
  const mixed = cvar ?? nestedRisk;
  if (mixed) return { measure: 'cvar', alpha: mixed.alpha, weight: mixed.weight };
  return valueAtRisk === undefined ? undefined : { measure: 'var', alpha: valueAtRisk };
}

/** The same setup for another transform of the user's problem, with the same objective and no start. */
export function withTransform(
  { problem: { cvar, stated }, settings, sampled }: Setup,
  { problem, origin }: Transformed,
): Setup {
  return {
    problem: cvar ? withCvar(problem, cvar.alpha, cvar.weight) : stated ? withExpectedLateCosts(problem) : problem,
    settings: { ...settings, start: undefined },
    sampled,
    ...(origin && { origin }),
  };
}

export function untransformed(setup: Setup): Setup {
  return setup.origin ? withTransform(setup, { problem: setup.origin.problem }) : setup;
}
