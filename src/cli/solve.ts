import type { Command } from 'commander';
import { stat } from 'node:fs/promises';
import { readDecision } from '../io/solution/read.js';
import { SOLVED_WITH, type SolvedWith } from '../io/solution/statement.js';
import { writeSolution } from '../io/solution/write.js';
import { startThreadsAhead } from '../io/transport/solver-thread.js';
import { InputError } from '../model/errors.js';
import { isMultistage } from '../model/problem.js';
import { sum } from '../model/vectors.js';
import type { Result } from '../protocol/results.js';
import { usualWorkers } from '../run/hosts.js';
import { SOLVE_OPTIONS, type SolveOptions } from '../run/options.js';
import { SolveError } from '../run/result.js';
import { sampled } from '../run/sample.js';
import { solve } from '../run/solve.js';
import { nodeRecords, scenarioRecords } from '../study/recourse.js';
import { whyNoDecisions } from '../study/tree-outcomes.js';
import { filesOf, loadProblem, problemCommand, type ProblemFlags } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { requireWritable } from './output-files.js';
import { warn } from './output.js';
import { hostOptions, runAndPrint, withOutputFlags, withPluginFlag, type RunFlags } from './running.js';

interface Flags extends ProblemFlags, RunFlags, NatsFlags, Omit<SolveOptions, 'start' | 'nats'> {
  readonly start?: string;
  readonly output?: string;
  readonly recourse?: boolean;
}

export function addSolve(program: Command): void {
  const command = problemCommand(program, 'solve', 'solve a problem to a proven gap', SOLVE_OPTIONS);
  withNatsFlags(withPluginFlag(withOutputFlags(command)))
    .option('-o, --output <file>', 'write the decision as CSV (by the ending .csv) or JSON')
    .option('--recourse', "write each scenario's recourse, or each node's decision, there too")
    .addHelpText('after', '\nExample:\n  hedgerow solve examples/farmer --method benders --json')
    .action(run);
}

/** Files of this size hardly hold a problem that needs no thread, so threads start while they are read. */
const BYTES_WORTH_OVERLAPPING = 30_000;
/** The reader has a core, and a problem may have work for only few threads. */
const MOST_THREADS_AHEAD = 4;

async function overlapStartUp(paths: readonly string[], { workers = usualWorkers() }: Flags): Promise<void> {
  const sizeOf = (file: string): Promise<number> =>
    stat(file).then(
      ({ size }) => size,
      () => 0,
    );
  const sizes = await Promise.all((await filesOf(paths)).map(sizeOf));
  if (sum(sizes) >= BYTES_WORTH_OVERLAPPING) startThreadsAhead(Math.min(workers, MOST_THREADS_AHEAD));
}

/** The options that `verify` must know of, if any are given. Without a sample, a seed only draws paths. */
function solvedWith(options: Omit<SolveOptions, 'start' | 'nats'>): { solvedWith?: SolvedWith } {
  const given = SOLVED_WITH.filter((name) => options[name] !== undefined && (name !== 'seed' || options.sample));
  return given.length > 0 ? { solvedWith: Object.fromEntries(given.map((name) => [name, options[name]])) } : {};
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const [nats, local] = takeNats(flags);
  if ((flags.solver ?? 'embedded') === 'embedded') await overlapStartUp(paths, flags);
  const [problem, { json, quiet, plugin, start, output, recourse, ...options }] = await loadProblem(paths, local);
  if (recourse && output === undefined) throw new InputError('--recourse needs --output');
  const tooMany = recourse && isMultistage(problem) ? whyNoDecisions(await sampled(problem, options)) : undefined;
  if (tooMany) throw new InputError(`--recourse cannot be written: ${tooMany}`);
  if (output !== undefined)
    await requireWritable(output, (await filesOf(paths)).concat(options.log ?? [], options.policy ?? []));
  const decision = start === undefined ? undefined : await readDecision(start);
  const save = async (result: Result, withRecourse: boolean): Promise<void> => {
    if (output === undefined) return;
    if (result.objective === null && Object.keys(result.firstStage).length === 0)
      return warn(`there is no decision, so ${output} is not written`);
    const written = { ...result, ...solvedWith(options) };
    // The decision goes first, since the recourse takes a further pass that may fail or be interrupted.
    await writeSolution(written, output);
    if (!withRecourse || problem.flat) return;
    if (result.objective === null)
      return warn('the policy is only simulated, so there is no recourse to write; use --policy and simulate');
    const hosts = { ...nats, workers: options.workers, solver: options.solver, ...hostOptions(quiet) };
    const solved = await sampled(problem, options);
    await writeSolution(
      written,
      output,
      isMultistage(solved)
        ? { nodes: await nodeRecords(solved, result, hosts) }
        : { secondStage: await scenarioRecords(solved, result, hosts) },
    );
  };
  const solving = runAndPrint({ json, quiet, plugin }, (own) =>
    solve(problem, { ...options, ...nats, ...own, start: decision }),
  );
  await solving.then(
    (result) => save(result, recourse ?? false),
    async (error: unknown) => {
      if (error instanceof SolveError) await save(error.result, false);
      throw error;
    },
  );
}
