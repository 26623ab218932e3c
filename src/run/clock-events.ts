import { defer, EMPTY, filter, first, fromEvent, interval, map, merge, of, timer, type Observable } from 'rxjs';
import type { RunState } from '../actors/run-state.js';
import { TUNING } from '../algorithms/tuning.js';
import { hasIntegers } from '../model/linear-model.js';
import { hasIntegerRecourse } from '../model/stages.js';
import { clamp } from '../model/vectors.js';
import type { Occurrence, Setup } from '../protocol/messages.js';
import type { RunOptions } from './options.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const DECISION_DUE_EVERY_MS = 1000;
/**
 * SDDP simulates its policy when a share of the time limit is left. Of a short limit that is a second, up to a larger share.
 * A policy that still has no estimate at the limit gets a moment more.
 */
const ESTIMATE_RESERVE = { share: 0.07, leastMs: 1000, mostShare: 0.25, graceMs: 1000 };
const POLL_MS = 20;
const TICK_MS = 500;
const DIAGNOSIS_MS = 20_000;

/** Under this key, which is not public, the command says when it began: its time limit includes reading the files. */
export const LIMIT_START = Symbol('limit start');

export function limitStart(options: object): number | undefined {
  return (options as { [LIMIT_START]?: number })[LIMIT_START];
}

export function hasTimeLeft(options: RunOptions, started: number): boolean {
  const { timeLimit = Infinity, signal } = options;
  return !signal?.aborted && performance.now() < (limitStart(options) ?? started) + 1000 * timeLimit;
}

export function stop(status: 'limit' | 'interrupted', message: string): Occurrence {
  return { type: 'stop', status, message };
}

export function timeLimitMessage(seconds: number | undefined): string {
  return `the time limit of ${seconds} s was reached`;
}

export function decisionDueAfter({ problem, settings }: Setup): number {
  const { continuous, integer, perScenarioMip } = TUNING.decisionDueAfterMs;
  if (!hasIntegers(problem.core)) return continuous;
  return clamp(hasIntegerRecourse(problem) ? perScenarioMip * settings.layout.scenarios : 0, integer, continuous);
}

/** What the time limit and the signal have to say to a run. `since` is by `performance.now()`. */
export function clockEvents(
  { timeLimit = Infinity, signal }: RunOptions,
  since: number,
  { setup, coordinator: { ledger } }: RunState,
): Observable<Occurrence> {
  return defer(() => {
    const remaining = Math.max(0, since + 1000 * timeLimit - performance.now());
    const { share, leastMs, mostShare, graceMs } = ESTIMATE_RESERVE;
    const reserve = Math.min(Math.max(share * remaining, leastMs), mostShare * remaining);
    const awaitsEstimate = (waits: number): boolean =>
      setup.settings.method === 'sddp' &&
      ledger.iteration > 0 &&
      !ledger.estimate &&
      !ledger.point &&
      waits * POLL_MS < graceMs;
    const timedOut =
      remaining <= LONGEST_TIMER_MS ? timer(remaining, POLL_MS).pipe(first((waits) => !awaitsEstimate(waits))) : EMPTY;
    const aborted: Observable<unknown> = !signal ? EMPTY : signal.aborted ? of(0) : fromEvent(signal, 'abort');
    return merge(
      setup.settings.race ? interval(TICK_MS).pipe(map((): Occurrence => ({ type: 'tick' }))) : EMPTY,
      setup.settings.method === 'sddp' && remaining <= LONGEST_TIMER_MS
        ? timer(remaining - reserve).pipe(
            map((): Occurrence => ({ type: 'estimate-due', brief: true, seconds: reserve / 1000 })),
          )
        : EMPTY,
      timedOut.pipe(map(() => stop('limit', timeLimitMessage(timeLimit)))),
      aborted.pipe(map(() => stop('interrupted', 'the run was interrupted'))),
      timer(Math.min(remaining / 2, decisionDueAfter(setup)), DECISION_DUE_EVERY_MS).pipe(
        filter(() => setup.settings.method !== 'sddp' && !ledger.point && !ledger.verdict),
        map((): Occurrence => ({ type: 'decision-due' })),
      ),
    );
  });
}

/** Ends a diagnosis that takes too long. */
export function diagnosisTimeout(): Observable<Occurrence> {
  return timer(DIAGNOSIS_MS).pipe(map(() => stop('limit', 'the diagnosis took too long')));
}

/** For work of several steps: a signal that aborts with the user's or at the time limit, and one for the latter alone. */
export function deadline(
  { timeLimit = Infinity, signal }: RunOptions,
  since: number,
): { signal: AbortSignal; timeout: AbortSignal } {
  const timeout = AbortSignal.timeout(
    clamp(Math.ceil(since + 1000 * timeLimit - performance.now()), 0, LONGEST_TIMER_MS),
  );
  return { signal: AbortSignal.any(signal ? [signal, timeout] : [timeout]), timeout };
}
