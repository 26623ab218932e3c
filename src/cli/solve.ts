import type { Command } from 'commander';
import { readDecision } from '../io/solution/read.js';
import type { SolveOptions } from '../io/run/options.js';
import { solve } from '../io/run/solve.js';
import { inspect } from '../model/summary.js';
import { loadProblem, number, numberOrWord, problemCommand, type ProblemFlags } from './arguments.js';
import { warn } from './output.js';
import { runAndPrint, withRunFlags, type RunFlags } from './running.js';

type Flags = ProblemFlags & RunFlags & Omit<SolveOptions, 'start'> & { readonly start?: string };

export function addSolve(program: Command): void {
  withRunFlags(problemCommand(program, 'solve', 'solve a problem to a proven gap'))
    .option('--method <name>', 'auto (the default), ef, benders, dd (dual decomposition) or ph (progressive hedging)')
    .option('--gap <g>', 'relative gap to prove (default: 1e-5, or 1e-4 with integers)', number)
    .option('--max-iterations <n>', 'stop after this many iterations', number)
    .option('--log <file>', 'write the event log to this new file')
    .optionsGroup('Decomposition methods:')
    .option('--async', 'go on once a quorum of scenarios has answered')
    .option('--quorum <share>', 'that quorum (default: 0.7); implies --async', number)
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
    .action(async (paths: string[], flags: Flags) => {
      const [problem, { json, quiet, plugin, start, ...options }] = await loadProblem(paths, flags);
      inspect(problem).warnings.forEach(warn);
      const decision = start === undefined ? undefined : await readDecision(start);
      await runAndPrint({ json, quiet, plugin }, (run) => solve(problem, { ...options, ...run, start: decision }));
    });
}
