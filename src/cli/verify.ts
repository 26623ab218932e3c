import type { Command } from 'commander';
import { readSolution } from '../io/solution/read.js';
import type { Check } from '../protocol/results.js';
import { verify, VERIFY_OPTIONS, type VerifyOptions } from '../study/verify.js';
import { loadProblem, problemCommand, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { EXIT_FALSE, formatNumber, print, printJson, table } from './output.js';
import { hostOptions, withOutputFlags, type RunFlags } from './running.js';

type Flags = ProblemFlags & NatsFlags & RunFlags & Omit<VerifyOptions, 'nats'> & { readonly solution: string };

export function addVerify(program: Command): void {
  const command = problemCommand(program, 'verify', 'check all that a solution file says', VERIFY_OPTIONS);
  withNatsFlags(withOutputFlags(command))
    .requiredOption('--solution <file>', 'the solution or a bare decision, as JSON or CSV')
    .action(async (paths: string[], flags: Flags) => {
      const [nats, local] = takeNats(flags);
      const [problem, { json, quiet, solution, ...options }] = await loadProblem(paths, local);
      const check = await verify(problem, await readSolution(solution), { ...options, ...nats, ...hostOptions(quiet) });
      if (!check.passed) process.exitCode = EXIT_FALSE;
      if (json) printJson(check);
      else print(describe(check));
    });
}

function describe({ passed, message, objective }: Check): string {
  return table([
    ['verdict', passed ? 'true' : 'false'],
    [passed ? 'checked' : 'because', message],
    ['objective', formatNumber(objective)],
  ]);
}
