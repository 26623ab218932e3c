import type { RunState } from '../actors/run-state.js';
import type { Snapshot } from '../algorithms/messages/outbox.js';
import { boundsOf, namedPoint } from '../algorithms/shared/views.js';
import type { Sense } from '../model/problem.js';
import type { Progress, Result } from '../protocol/results.js';

/** A run that failed midway. `result` holds the best decision and bound up to then. */
export class SolveError extends Error {
  override readonly name = 'SolveError';

  constructor(
    message: string,
    readonly result: Result,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function progressOf(snapshot: Snapshot, sense: Sense, seconds: number): Progress {
  const { iteration, improvedBy } = snapshot;
  return { iteration, ...boundsOf(snapshot, sense), seconds, ...(improvedBy && { improvedBy }) };
}

/** The result so far. A run without a verdict counts as interrupted. */
export function resultOf({
  setup: { problem, settings, sampled = false },
  coordinator: { ledger },
  time,
}: RunState): Result {
  const { status, message } = ledger.verdict ?? { status: 'interrupted', message: 'the run did not reach its end' };
  return {
    status,
    message,
    sense: problem.sense,
    ...boundsOf(ledger.snapshot(), problem.sense),
    firstStage: namedPoint(problem, ledger.point),
    method: settings.method,
    scenarios: settings.layout.scenarios,
    sampled,
    iterations: ledger.iteration,
    subproblemSolves: ledger.solves,
    seconds: time,
  };
}
