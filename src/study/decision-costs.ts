import { scenarioName, totalProbability } from '../model/distribution.js';
import { isMultistage, type Problem } from '../model/problem.js';
import { fixedConstant } from '../model/stages.js';
import type { HostOptions } from '../run/options.js';
import { expectedCost, firstStageCost, scenarioOutcomes, totalCosts, type ScenarioCosts } from './outcomes.js';
import { costsOfPaths, decidedNodes, foresightInTree } from './tree-outcomes.js';

/** How a first-stage decision fares in each scenario, when every later decision is the best that can follow it. */
export async function costsOfDecision(
  problem: Problem,
  point: Float64Array,
  options: HostOptions,
): Promise<ScenarioCosts> {
  if (isMultistage(problem)) return costsOfPaths(problem, await decidedNodes(problem, { point }, false, options));
  const outcomes = await scenarioOutcomes(problem, { point }, options);
  return {
    costs: totalCosts(problem, point, outcomes),
    probabilities: outcomes.probabilities,
    mean: firstStageCost(problem, point) + expectedCost(outcomes),
    nameOf: (scenario) => scenarioName(problem.distribution, scenario),
  };
}

/** The expected cost if each scenario were known from the start. */
export async function costWithForesight(problem: Problem, options: HostOptions): Promise<number> {
  if (isMultistage(problem)) return foresightInTree(problem, options);
  return (
    fixedConstant(problem) +
    expectedCost(await scenarioOutcomes(problem, {}, options)) / totalProbability(problem.distribution)
  );
}
