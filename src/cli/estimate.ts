import type { Command } from 'commander';
import { estimate, ESTIMATE_OPTIONS, type Estimate, type EstimateOptions } from '../study/estimate.js';
import { loadProblem, problemCommand, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { decisionTable, EXIT_CODES, formatNumber, print, printJson, table } from './output.js';
import { hostOptions, withOutputFlags, type RunFlags } from './running.js';

export function addEstimate(program: Command): void {
  const command = problemCommand(
    program,
    'estimate',
    'find a decision by sampling, with confidence intervals',
    ESTIMATE_OPTIONS,
  );
  withNatsFlags(withOutputFlags(command)).action(
    async (paths: string[], flags: ProblemFlags & NatsFlags & RunFlags & Omit<EstimateOptions, 'nats'>) => {
      const [nats, local] = takeNats(flags);
      const [problem, { json, quiet, ...options }] = await loadProblem(paths, local);
      const result = await estimate(problem, { ...options, ...nats, ...hostOptions(quiet) });
      process.exitCode = EXIT_CODES[result.status];
      if (json) printJson(result);
      else print(describe(result));
    },
  );
}

function describe(result: Estimate): string {
  const span = (ends: Estimate['interval']): string =>
    ends ? `${ends.map(formatNumber).join(' to ')} (${100 * result.confidence}% confidence)` : '-';
  const rows = [
    ['status', `${result.status} (${result.message})`],
    ['true optimum', span(result.interval)],
    ['objective', `${formatNumber(result.objective)} (${result.sense}; the decision, out of sample)`],
    ["decision's gap", span(result.gapInterval)],
    ['samples', `${result.replications} of ${result.scenarios} scenarios (${result.sampler})`],
    ['seconds', result.seconds.toFixed(2)],
  ] as const;
  return table(rows) + decisionTable(result.firstStage);
}
