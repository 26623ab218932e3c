import type { ScenarioRecord } from '../io/solution/write.js';
import { scenarioName } from '../model/distribution.js';
import { senseSign, type Problem } from '../model/problem.js';
import type { Result } from '../protocol/results.js';
import { pointByNames } from '../run/decisions.js';
import type { HostOptions } from '../run/options.js';
import { scenarioOutcomes, totalCosts } from './outcomes.js';

/** Solves each scenario at a result's decision, for a solution file. */
export async function scenarioRecords(
  problem: Problem,
  { firstStage }: Result,
  options: HostOptions,
): Promise<Iterable<ScenarioRecord>> {
  const point = pointByNames(problem, firstStage);
  const outcomes = await scenarioOutcomes(problem, { point, withRecourse: true }, options);
  const names = problem.core.columnNames.slice(problem.firstColumns);
  return (function* () {
    for (const [s, total] of totalCosts(problem, point, outcomes).entries()) {
      yield {
        scenario: scenarioName(problem.distribution, s),
        probability: outcomes.probabilities[s],
        objective: senseSign(problem.sense) * total,
        recourse: Object.fromEntries(names.map((name, j) => [name, outcomes.recourse[s * names.length + j] + 0])),
      };
    }
  })();
}
