import type { NodeRecord, ScenarioRecord } from '../io/solution/write.js';
import { scenarioName, scenarioProbability } from '../model/distribution.js';
import { graphOf } from '../model/graph/build-graph.js';
import { byName } from '../model/graph/stage-names.js';
import { senseSign, type Problem } from '../model/problem.js';
import { rowOf } from '../model/vectors.js';
import type { Result } from '../protocol/results.js';
import { pointByNames } from '../run/decisions.js';
import type { HostOptions } from '../run/options.js';
import { nodeLabeler } from '../run/prices/named.js';
import { decisionsOfResult } from '../run/prices/with-prices.js';
import { statesOfResult } from '../run/result.js';
import { scenarioOutcomes, totalCosts } from './outcomes.js';
import { decidedNodes, nodesWith } from './tree-outcomes.js';

/** Each scenario's recourse at a result's decision, for a solution file. With prices it is the one that they support. */
export async function scenarioRecords(
  problem: Problem,
  result: Result,
  options: HostOptions,
): Promise<Iterable<ScenarioRecord>> {
  const point = pointByNames(problem, result.firstStage);
  const priced = decisionsOfResult(result);
  const outcomes = priced
    ? { costs: priced.costs, recourse: priced.columns }
    : await scenarioOutcomes(problem, { point, withRecourse: true }, options);
  const names = problem.core.columnNames.slice(problem.firstColumns);
  return (function* () {
    for (const [s, total] of totalCosts(problem, point, outcomes).entries()) {
      yield {
        scenario: scenarioName(problem.distribution, s),
        probability: scenarioProbability(problem.distribution, s),
        objective: senseSign(problem.sense) * total,
        recourse: byName(names, rowOf(outcomes.recourse, s, names.length)),
      };
    }
  })();
}

/** Every node's decision under the policy that a result's objective is of. */
export async function nodeRecords(
  problem: Problem,
  result: Result,
  options: HostOptions,
): Promise<Iterable<NodeRecord>> {
  const point = pointByNames(problem, result.firstStage);
  const priced = decisionsOfResult(result);
  const nodes = priced
    ? nodesWith(problem, point, priced)
    : await decidedNodes(problem, { point, states: statesOfResult(result) }, true, options);
  const { stages } = graphOf(problem);
  const label = nodeLabeler(problem);
  return (function* () {
    for (const { node, cost, columns } of nodes) {
      const { core, firstColumns } = stages[node.stage].problem;
      yield {
        ...label(node),
        objective: senseSign(problem.sense) * cost + 0,
        decision: byName(core.columnNames.slice(firstColumns), columns),
      };
    }
  })();
}
