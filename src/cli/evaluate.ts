import type { Command } from 'commander';
import { readDecision } from '../io/solution/read.js';
import { evaluate, type EvaluateOptions, type Evaluation } from '../study/evaluate.js';
import { loadProblem, number, problemCommand, withSampleFlags, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { EXIT_CODES, formatNumber, print, printJson, table } from './output.js';
import { hostOptions, withHostFlags, type RunFlags } from './running.js';

type Flags = ProblemFlags & NatsFlags & RunFlags & Omit<EvaluateOptions, 'nats'> & { readonly solution: string };

export function addEvaluate(program: Command): void {
  withNatsFlags(
    withHostFlags(
      withSampleFlags(problemCommand(program, 'evaluate', 'show how a given decision fares in each scenario')),
    ),
  )
    .requiredOption('--solution <file>', 'the decision, as JSON or CSV')
    .option('--alpha <level>', 'the confidence level of VaR and CVaR (default: 0.95)', number)
    .action(async (paths: string[], flags: Flags) => {
      const [nats, local] = takeNats(flags);
      const [problem, { json, quiet, solution, ...options }] = await loadProblem(paths, local);
      const evaluation = await evaluate(problem, await readDecision(solution), {
        ...options,
        ...nats,
        ...hostOptions(quiet),
      });
      if (evaluation.status === 'infeasible') process.exitCode = EXIT_CODES.infeasible;
      if (json) printJson(evaluation);
      else print(describe(evaluation));
    });
}

function describe(evaluation: Evaluation): string {
  const { alpha, worst, infeasible, infeasibleCount, infeasibleProbability } = evaluation;
  const figures = table([
    ['status', `${evaluation.status} (${evaluation.scenarios} scenarios)`],
    ['mean', `${formatNumber(evaluation.mean)} (${evaluation.sense})`],
    ['standard deviation', formatNumber(evaluation.standardDeviation)],
    [`VaR at ${alpha}`, formatNumber(evaluation.valueAtRisk)],
    [`CVaR at ${alpha}`, formatNumber(evaluation.conditionalValueAtRisk)],
  ]);
  const worstRows = worst.map(
    ({ scenario, objective, probability }) =>
      [scenario, `${formatNumber(objective)} (probability ${formatNumber(probability)})`] as const,
  );
  const failures = `${infeasibleCount} infeasible, with probability ${formatNumber(infeasibleProbability)}\n  ${infeasible.join(', ')}`;
  return [figures, worst.length > 0 && `worst scenarios\n${table(worstRows, '  ')}`, infeasibleCount > 0 && failures]
    .filter(Boolean)
    .join('\n\n');
}
