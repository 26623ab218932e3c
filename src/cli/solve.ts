import type { Command } from 'commander';
import { readDecision } from '../io/solution/read.js';
import { writeSolution } from '../io/solution/write.js';
import { InputError } from '../model/errors.js';
import type { Result } from '../protocol/results.js';
import type { SolveOptions } from '../run/options.js';
import { SolveError } from '../run/result.js';
import { sampled } from '../run/sample.js';
import { solve } from '../run/solve.js';
import { scenarioRecords } from '../study/recourse.js';
import {
  filesOf,
  loadProblem,
  number,
  numberOrWord,
  problemCommand,
  withMethodFlags,
  withSampleFlags,
  type ProblemFlags,
} from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { requireWritable } from './output-files.js';
import { warn } from './output.js';
import { interruption, runAndPrint, withPluginFlag, withRunFlags, type RunFlags } from './running.js';

interface Flags extends ProblemFlags, RunFlags, NatsFlags, Omit<SolveOptions, 'start' | 'nats'> {
  readonly start?: string;
  readonly output?: string;
  readonly recourse?: boolean;
}

export function addSolve(program: Command): void {
  const command = withPluginFlag(
    withRunFlags(withMethodFlags(problemCommand(program, 'solve', 'solve a problem to a proven gap'))),
  )
    .option('--max-iterations <n>', 'stop after this many iterations', number)
    .option('--log <file>', 'write the event log to this new file')
    .option('-o, --output <file>', 'write the decision as CSV (by the ending .csv) or JSON')
    .option('--recourse', "write each scenario's recourse there too");
  withSampleFlags(withNatsFlags(command).optionsGroup('Sampling and risk:'))
    .option('--risk <measure>', 'optimise cvar, or with the extensive form var')
    .option('--alpha <level>', 'its confidence level (default: 0.95)', number)
    .option('--risk-weight <w>', 'the weight of CVaR against the expectation (default: 1)', number)
    .optionsGroup('Decomposition methods:')
    .option('--async', 'go on once a quorum of scenarios has answered')
    .option('--quorum <share>', 'that quorum (default: 0.7); implies --async', number)
    .option(
      '--batches <n>',
      'units of dispatch; the most threads that can be busy (default: 48, or 8 a thread)',
      number,
    )
    .option('--start <file>', 'start from the decision in this file')
    .optionsGroup('Extensive form (ef):')
    .option('--nonanticipativity <form>', 'shared (the default) first-stage columns, or explicit rows')
    .option('--lp-algorithm <name>', 'simplex or ipm')
    .optionsGroup('Benders (benders):')
    .option('--stabilization <name>', 'none, level, trust-region (the default) or proximal')
    .option('--cuts <groups>', 'single, multi or a number of groups', numberOrWord)
    .option('--accuracy <kind>', 'on-demand (the default), or exact: every scenario at every point')
    .option('--pareto-cuts', 'choose Pareto-optimal (Magnanti-Wong) cuts')
    .optionsGroup('Dual decomposition (dd):')
    .option('--bundles <n>', 'solve the scenarios in this many bundles; also for ph', number)
    .option('--dual-search <name>', 'bundle (the default), subgradient, cutting-plane or interior-point')
    .option('--branching <rule>', 'dantzig-wolfe, average, tender, or none for the root bound (default: by structure)')
    .option('--subproblem-cuts <kind>', 'none, feasibility (the default) or all')
    .optionsGroup('Progressive hedging (ph):')
    .option('--penalty <rule>', 'adaptive (the default), fixed, cost or sep')
    .option('--rho <value>', "the fixed penalty, or a factor on another rule's", number)
    .option('--fix-lag <n>', 'fix an integer column after this many iterations of agreement', number)
    .option('--watson-woodruff', 'fixing after a lag, slamming and cycle detection')
    .option('--frank-wolfe', "hedge over the scenarios' convex hulls, for the best bound")
    .option('--hand-over', 'close the gap by dual decomposition afterwards')
    .addHelpText('after', '\nExample:\n  hedgerow solve examples/farmer --method benders --json')
    .action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const [nats, local] = takeNats(flags);
  const [problem, { json, quiet, plugin, start, output, recourse, ...options }] = await loadProblem(paths, local);
  if (recourse && output === undefined) throw new InputError('--recourse needs --output');
  if (output !== undefined) await requireWritable(output, (await filesOf(paths)).concat(options.log ?? []));
  const decision = start === undefined ? undefined : await readDecision(start);
  const save = async (result: Result, withRecourse: boolean): Promise<void> => {
    if (output === undefined) return;
    if (result.objective === null) return warn(`there is no decision, so ${output} is not written`);
    // The decision goes first, since the recourse takes a further pass that may fail or be interrupted.
    await writeSolution(result, output);
    if (!withRecourse) return;
    const hosts = { ...nats, workers: options.workers, signal: interruption() };
    await writeSolution(result, output, await scenarioRecords(await sampled(problem, options), result, hosts));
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
