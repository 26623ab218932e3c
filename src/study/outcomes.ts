import { randomUUID } from 'node:crypto';
import { firstValueFrom, merge } from 'rxjs';
import { scatterGather } from '../actors/scatter-gather.js';
import { scenarioWords } from '../actors/work-in-hand.js';
import type { OutcomeWork } from '../algorithms/recourse/outcome-oracle.js';
import { createLayout } from '../algorithms/shared/layout.js';
import { requireEnumerable, scenarioCount, scenarioProbability } from '../model/distribution.js';
import type { Problem } from '../model/problem.js';
import { firstStage, fixedConstant } from '../model/stages.js';
import { concatenate, dot } from '../model/vectors.js';
import type { Activity } from '../protocol/results.js';
import { activityReports } from '../run/activity.js';
import { Deployment } from '../run/deployment.js';
import { describeFailure } from '../run/failure.js';
import type { HostOptions } from '../run/options.js';

const BATCHES = 64;

export interface ScenarioOutcomes {
  readonly probabilities: Float64Array;
  /** As minimised. */
  readonly costs: Float64Array;
  readonly recourse: Float64Array;
}

/** Solves every scenario once, on all hosts. Aborting rejects with the signal's reason. */
export async function scenarioOutcomes(
  problem: Problem,
  work: Omit<OutcomeWork, 'kind'>,
  options: HostOptions,
): Promise<ScenarioOutcomes> {
  requireEnumerable(problem.distribution);
  const scenarios = scenarioCount(problem.distribution);
  const layout = createLayout(scenarios, 1, Math.min(scenarios, BATCHES));
  const { workers, nats, signal } = options;
  const started = performance.now();
  let answered = 0;
  const activity = (): Activity => ({
    iteration: 0,
    objective: null,
    bound: null,
    gap: null,
    seconds: (performance.now() - started) / 1000,
    doing: scenarioWords(answered, layout.batches),
  });
  const answers = await Deployment.use({ workers, nats }, undefined, async (deployment) => {
    const transport = await deployment.transport(randomUUID(), { problem, settings: { layout } });
    try {
      const pass = scatterGather(transport, layout.batches, { kind: 'outcomes', ...work }, signal, () => answered++);
      return await firstValueFrom(merge(pass, activityReports(options, activity)));
    } catch (error) {
      throw signal?.aborted ? signal.reason : new Error(await describeFailure(error), { cause: error });
    } finally {
      await transport.close();
    }
  });
  const parts = answers.filter((answer) => answer.kind === 'outcomes');
  return {
    probabilities: new Float64Array(scenarios).map((_, s) => scenarioProbability(problem.distribution, s)),
    costs: concatenate(...parts.map(({ costs }) => costs)),
    recourse: concatenate(...parts.map(({ recourse }) => recourse ?? [])),
  };
}

/** The probability-weighted sum. An infeasible scenario makes it Infinity, even if its probability is zero. */
export function expectedCost({ costs, probabilities }: Omit<ScenarioOutcomes, 'recourse'>): number {
  return costs.includes(Infinity)
    ? Infinity
    : costs.reduce((total, cost, s) => (probabilities[s] > 0 ? total + probabilities[s] * cost : total), 0);
}

export function firstStageCost(problem: Problem, point: Float64Array): number {
  return fixedConstant(problem) + dot(firstStage(problem).cost, point);
}

/** Each scenario's cost of both stages, as minimised. */
export function totalCosts(problem: Problem, point: Float64Array, { costs }: ScenarioOutcomes): Float64Array {
  const first = firstStageCost(problem, point);
  return costs.map((cost) => first + cost);
}
