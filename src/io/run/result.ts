import type { RunState } from '../../actors/run-state.js';
import type { Status } from '../../algorithms/ledger.js';
import type { Standing } from '../../algorithms/outbox.js';
import type { Bounds } from '../../algorithms/plugins.js';
import type { Method } from '../../algorithms/settings.js';
import { boundsOf, namedPoint } from '../../algorithms/views.js';
import type { Sense } from '../../model/problem.js';

export interface Progress extends Bounds {
  readonly iteration: number;
  readonly seconds: number;
  /** What found the best decision, if that has just changed. */
  readonly improvedBy?: string;
}

export interface Result extends Bounds {
  readonly status: Status;
  /** Why the run ended. */
  readonly message: string;
  readonly sense: Sense;
  /** The best decision, by column name; empty while there is none. */
  readonly firstStage: Record<string, number>;
  readonly method: Method;
  readonly scenarios: number;
  /** Whether the scenarios are a sample, so that the figures hold for that sample only. */
  readonly sampled: boolean;
  readonly iterations: number;
  readonly subproblemSolves: number;
  /** Wall-clock time, without reading the problem. */
  readonly seconds: number;
}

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

export function progressOf(standing: Standing, sense: Sense, seconds: number): Progress {
  const { iteration, improvedBy } = standing;
  return { iteration, ...boundsOf(standing, sense), seconds, ...(improvedBy && { improvedBy }) };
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
    ...boundsOf(ledger.standing(), problem.sense),
    firstStage: namedPoint(problem, ledger.point),
    method: settings.method,
    scenarios: settings.layout.scenarios,
    sampled,
    iterations: ledger.iteration,
    subproblemSolves: ledger.solves,
    seconds: time,
  };
}
