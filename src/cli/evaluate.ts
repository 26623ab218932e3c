import type { Command } from 'commander';
import { readDecision } from '../io/solution/read.js';
import { evaluate, EVALUATE_OPTIONS, type EvaluateOptions, type Evaluation } from '../study/evaluate.js';
import { loadProblem, problemCommand, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { EXIT_CODES, formatNumber, print, printJson, table } from './output.js';
import { hostOptions, withOutputFlags, type RunFlags } from './running.js';

type Flags = ProblemFlags & NatsFlags & RunFlags & Omit<EvaluateOptions, 'nats'> & { readonly solution: string };

export function addEvaluate(program: Command): void {
  const command = problemCommand(
    program,
    'evaluate',
    'show how a given decision fares in each scenario',
    EVALUATE_OPTIONS,
  );
  withNatsFlags(withOutputFlags(command))
    .requiredOption('--solution <file>', 'the decision, as JSON or CSV')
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
