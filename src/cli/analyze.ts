import type { Command } from 'commander';
import { analyze, ANALYZE_OPTIONS, type AnalyzeOptions } from '../study/analyze.js';
import { loadProblem, problemCommand, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { formatNumber, printResult } from './output.js';
import { hostOptions, withOutputFlags, type RunFlags } from './running.js';

export function addAnalyze(program: Command): void {
  const command = problemCommand(
    program,
    'analyze',
    'solve, and say what information and the stochastic solution are worth',
    ANALYZE_OPTIONS,
  );
  withNatsFlags(withOutputFlags(command)).action(
    async (paths: string[], flags: ProblemFlags & NatsFlags & RunFlags & Omit<AnalyzeOptions, 'nats'>) => {
      const [nats, local] = takeNats(flags);
      const [problem, { json, quiet, ...options }] = await loadProblem(paths, local);
      const analysis = await analyze(problem, { ...options, ...nats, ...hostOptions(quiet) });
      printResult(analysis, json, [
        ['wait and see', formatNumber(analysis.waitAndSee)],
        ['at the means', formatNumber(analysis.expectedValue?.objective ?? null)],
        ['its true value', formatNumber(analysis.expectedValue?.result ?? null)],
        ['EVPI', formatNumber(analysis.evpi)],
        ['VSS', formatNumber(analysis.vss)],
      ]);
    },
  );
}
