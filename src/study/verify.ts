import { randomUUID } from 'node:crypto';
import { Backlog } from '../actors/backlog.js';
import { Supervisor } from '../actors/supervisor.js';
import { withDefaults, type Given } from '../algorithms/contracts/option.js';
import { PLAN_OPTIONS } from '../algorithms/contracts/options.js';
import { defaultGap } from '../algorithms/planning/plan.js';
import { withCvar } from '../algorithms/risk/cvar.js';
import { createLayout } from '../algorithms/contracts/layout.js';
import type { Decision } from '../algorithms/contracts/plugins.js';
import { inEvenUnits } from '../algorithms/transforms/transform.js';
import { checkOptions } from '../io/check-options.js';
import { asSolution, type Solution } from '../io/solution/statement.js';
import { requireEnumerable } from '../model/distribution.js';
import { InputError } from '../model/errors.js';
import { graphOf } from '../model/graph/build-graph.js';
import { branchCount, pathCounts, ROOT } from '../model/graph/graph.js';
import { isMultistage, requireProblem, type Problem } from '../model/problem.js';
import type { HostSetup } from '../protocol/messages.js';
import type { Check } from '../protocol/results.js';
import { Inquiry } from '../run/check/inquiry.js';
import { Deployment } from '../run/deployment.js';
import { describeFailure } from '../run/failure.js';
import { HOST_OPTIONS, RISK_OPTIONS } from '../run/options.js';
import { SAMPLE_OPTIONS, sampled } from '../run/sample.js';
import { checkSolution } from './verification/check-solution.js';

export const VERIFY_OPTIONS = {
  gap: { ...PLAN_OPTIONS.gap, help: "the gap that the status optimal stands for (default: the file's, or solve's)" },
  ...RISK_OPTIONS,
  ...SAMPLE_OPTIONS,
  ...HOST_OPTIONS,
};

export type VerifyOptions = Given<typeof VERIFY_OPTIONS>;

const BATCHES = 64;

function setupFor(stated: Problem, options: VerifyOptions): HostSetup {
  const { risk, alpha, riskWeight: weight } = withDefaults(VERIFY_OPTIONS, options);
  if (risk === undefined && (options.alpha ?? options.riskWeight) !== undefined)
    throw new InputError('--alpha and --risk-weight need --risk');
  if (risk === 'var' && isMultistage(stated)) throw new InputError('--risk var applies only to problems of two stages');
  if (!isMultistage(stated) || stated.distribution.continuous.length > 0) requireEnumerable(stated.distribution);
  const { problem, origin } = inEvenUnits(stated);
  const graph = graphOf(stated);
  const batches = Math.min(BATCHES, branchCount(graph, ROOT.next));
  const scenarios = pathCounts(graph)[ROOT.next];
  const isAverse = risk === 'cvar' && weight > 0;
  if (isMultistage(stated)) {
    const layout = { scenarios, groups: batches, batches };
    return { problem, origin, settings: { layout, nestedRisk: isAverse ? { alpha, weight } : undefined } };
  }
  const settings = { layout: createLayout(scenarios, 1, batches), valueAtRisk: risk === 'var' ? alpha : undefined };
  return { problem: isAverse ? withCvar(problem, alpha, weight) : problem, origin, settings };
}

/**
 * Checks all that a solution says: a result, the content of a solution file, or a bare decision. Recourse that it
 * lacks is solved for. A solution that is false resolves too, with `passed` false.
 */
export async function verify(
  original: Problem,
  given: Solution | Decision,
  options: VerifyOptions = {},
): Promise<Check> {
  requireProblem(original);
  checkOptions(options, VERIFY_OPTIONS);
  const solution = asSolution(given);
  const stated = Object.entries(options).filter(([, value]) => value !== undefined);
  const all = { ...solution.solvedWith, ...Object.fromEntries(stated) } as VerifyOptions;
  checkOptions(all, VERIFY_OPTIONS);
  const problem = await sampled(original, all);
  const setup = setupFor(problem, all);
  const { workers, nats, signal = new AbortController().signal } = options;
  return Deployment.use({ workers, nats }, undefined, async (deployment) => {
    const transport = await deployment.transport(randomUUID(), setup);
    try {
      const inquiry = new Inquiry(setup, new Supervisor(transport, new Backlog(), setup.settings.layout), signal);
      return await checkSolution(inquiry, solution, all.gap ?? defaultGap(problem));
    } catch (error) {
      if (signal.aborted) throw signal.reason;
      throw error instanceof InputError ? error : new Error(await describeFailure(error), { cause: error });
    } finally {
      await transport.close();
    }
  });
}
