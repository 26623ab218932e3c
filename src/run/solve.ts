import { randomUUID } from 'node:crypto';
import { RunState } from '../actors/run-state.js';
import { NOTHING_PROVEN } from '../algorithms/contracts/checkpoint.js';
import { checkOptions } from '../io/check-options.js';
import { LogWriter } from '../io/log/writer.js';
import { type Problem } from '../model/problem.js';
import type { Setup } from '../protocol/messages.js';
import type { Transport } from '../protocol/transport.js';
import { conclude } from './conclude.js';
import { Deployment } from './deployment.js';
import { solving, type Solving } from './drive.js';
import { SOLVE_OPTIONS, type SolveOptions } from './options.js';
import { PolicyKeeper } from './policy-keeper.js';

import { prepare } from './prepare.js';

/** Solves a problem. It rejects with an `InputError` for bad options, and a `SolveError` if the run fails midway. */
export function solve(problem: Problem, options: SolveOptions = {}): Solving {
  return solving(async (progress) => {
    const started = performance.now();
    checkOptions(options, SOLVE_OPTIONS);
    const keeper = await PolicyKeeper.open(options, options.log);
    const setup = await prepare(problem, { ...options, cuts: options.cuts ?? keeper?.thetas });
    const cuts = keeper?.takeCuts(setup);
    const checkpoint = cuts && { ...NOTHING_PROVEN, nodeCuts: [cuts] };
    const run = randomUUID();
    return Deployment.use(options, undefined, async (deployment) => {
      const sink = await deployment.newLog(run, options.log);
      const log = sink && LogWriter.begin(sink, run, setup);
      if (checkpoint) log?.append({ record: 'restart', checkpoint });
      const transport = await deployment.transport(run, setup).catch(async (error: unknown) => {
        await log?.discard();
        throw error;
      });
      const state = new RunState(setup, checkpoint);
      const connect = (next: Setup): Promise<Transport> => deployment.transport(run, next);
      return conclude({ state, transport, connect, options, progress, log, started }, keeper);
    });
  });
}
