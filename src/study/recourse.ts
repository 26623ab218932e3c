import type { NodeRecord, ScenarioRecord } from '../io/solution/write.js';
import { scenarioName } from '../model/distribution.js';
import { graphOf } from '../model/graph/build-graph.js';
import { END } from '../model/graph/graph.js';
import { ScenarioNames } from '../model/graph/scenario-names.js';
import { nodeName } from '../model/graph/tree.js';
import { senseSign, type Problem } from '../model/problem.js';
import type { Result } from '../protocol/results.js';
import { pointByNames } from '../run/decisions.js';
import type { HostOptions } from '../run/options.js';
import { statesOfResult } from '../run/result.js';
import { scenarioOutcomes, totalCosts } from './outcomes.js';
import { decidedNodes } from './tree-outcomes.js';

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

/** Every node's decision under the policy that a result's objective is of. */
export async function nodeRecords(
  problem: Problem,
  result: Result,
  options: HostOptions,
): Promise<Iterable<NodeRecord>> {
  const nodes = await decidedNodes(
    problem,
    { point: pointByNames(problem, result.firstStage), states: statesOfResult(result) },
    true,
    options,
  );
  const { stages } = graphOf(problem);
  const scenarios = new ScenarioNames(problem);
  return (function* () {
    let scenario = 0;
    for (const { node, cost, columns } of nodes) {
      const {
        name,
        problem: { core, firstColumns },
      } = stages[node.stage];
      yield {
        node: nodeName(node),
        parent: node.parent ? nodeName(node.parent) : null,
        stage: name,
        scenario: node.next === END ? scenarios.of(scenario++) : null,
        probability: node.weight,
        objective: senseSign(problem.sense) * cost + 0,
        decision: Object.fromEntries(
          Array.from(columns, (value, j) => [core.columnNames[firstColumns + j], value + 0]),
        ),
      };
    }
  })();
}
