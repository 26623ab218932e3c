import { RunState } from '../../actors/run-state.js';
import { plan } from '../../algorithms/plan.js';
import { METHODS } from '../../algorithms/settings.js';
import { InputError } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import type { Setup } from '../../protocol/messages.js';
import { createFileLog } from '../log/file.js';
import { LogWriter } from '../log/writer.js';
import { quote } from '../names.js';
import { checkPlugins } from './plugin-host.js';
import { drive, solving, type Solving } from './drive.js';
import { localTransport, workerCount } from './hosts.js';
import { checkOptions, pointByNames, SOLVE_RULES, type SolveOptions } from './options.js';

/** Checks the options against the problem, and settles all that the coordinator and the hosts need. */
export function prepare(problem: Problem, options: SolveOptions): Setup {
  const asked = METHODS.filter((method) => method === options.method);
  let allowed = checkOptions(options, SOLVE_RULES, asked.length > 0 ? asked : METHODS);
  const adviser = checkPlugins(options.plugins).find(({ penalty, fix }) => penalty ?? fix);
  if (adviser && !allowed.includes('ph')) {
    throw new InputError(`plug-in ${quote(adviser.name)} has a penalty or fixing rule, which only --method ph uses`);
  }
  if (adviser) allowed = ['ph'];
  const start = options.start && pointByNames(problem, options.start);
  const { settings, reason } = plan(problem, options, {
    allowed,
    hosts: workerCount(options),
    start,
    consults: !!adviser,
  });
  options.onNotice?.(`method ${settings.method}: ${reason}`);
  return { problem, settings };
}

/** Solves a problem. It rejects with an `InputError` for bad options, and a `SolveError` if the run fails midway. */
export function solve(problem: Problem, options: SolveOptions = {}): Solving {
  return solving(async (progress) => {
    const started = performance.now();
    const setup = prepare(problem, options);
    const log = options.log === undefined ? undefined : LogWriter.begin(await createFileLog(options.log), setup);
    return drive({
      state: new RunState(setup),
      transport: localTransport(setup, options),
      options,
      progress,
      log,
      started,
    });
  });
}
