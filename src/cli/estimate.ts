import type { Command } from 'commander';
import { estimate, type Estimate, type EstimateOptions } from '../study/estimate.js';
import { loadProblem, number, problemCommand, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { decisionTable, EXIT_CODES, formatNumber, print, printJson, table } from './output.js';
import { hostOptions, withRunFlags, type RunFlags } from './running.js';

export function addEstimate(program: Command): void {
  withNatsFlags(
    withRunFlags(problemCommand(program, 'estimate', 'find a decision by sampling, with confidence intervals')),
  )
    .option('--sample <n>', 'scenarios in each sample (default: 1000)', number)
    .option('--replications <n>', 'samples solved for the bound (default: 10)', number)
    .option('--confidence <level>', 'of the intervals (default: 0.95)', number)
    .option('--precision <width>', 'grow the samples until the interval is this narrow, relatively', number)
    .option(
      '--sampler <name>',
      'latin-hypercube (the default), monte-carlo, antithetic, importance or control-variates',
    )
    .option('--seed <n>', 'default: 1', number)
    .option('--method <name>', 'how each sample is solved (default: auto)')
    .option('--gap <g>', 'and to what gap (default: 1e-4)', number)
    .action(async (paths: string[], flags: ProblemFlags & NatsFlags & RunFlags & Omit<EstimateOptions, 'nats'>) => {
      const [nats, local] = takeNats(flags);
      const [problem, { json, quiet, ...options }] = await loadProblem(paths, local);
      const result = await estimate(problem, { ...options, ...nats, ...hostOptions(quiet) });
      process.exitCode = EXIT_CODES[result.status];
      if (json) printJson(result);
      else print(describe(result));
    });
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
