import { EMPTY, lastValueFrom, merge, Subject, switchMap, tap, type Observable, type Observer } from 'rxjs';
import { runEngine, type Turn } from '../actors/engine.js';
import type { RunState } from '../actors/run-state.js';
import { WorkInHand } from '../actors/work-in-hand.js';
import type { Snapshot } from '../algorithms/messages/outbox.js';
import { boundsOf } from '../algorithms/shared/views.js';
import type { LogWriter } from '../io/log/writer.js';
import type { Occurrence } from '../protocol/messages.js';
import type { Activity, Progress, Result } from '../protocol/results.js';
import type { Transport, TransportEvent } from '../protocol/transport.js';
import { activityReports } from './activity.js';
import { clockEvents, diagnosisTimeout, limitStart, stop } from './clock-events.js';
import { ADVICE, describeFailure } from './failure.js';
import type { RunOptions } from './options.js';
import { PluginHost } from './plugin-host.js';
import { digestOf } from './replay/digest.js';
import { progressOf, resultOf, SolveError } from './result.js';

/** A promise of the result, with the run's progress beside it. */
export interface Solving extends Promise<Result> {
  /** One value an iteration, and more in a long one. It completes when the run ends, however that is. */
  readonly progress: Observable<Progress>;
}

export function solving(work: (progress: Observer<Progress>) => Promise<Result>): Solving {
  const progress = new Subject<Progress>();
  // The work starts a tick later, so that the caller can subscribe first.
  const result = Promise.resolve()
    .then(() => work(progress))
    .finally(() => progress.complete());
  return Object.assign(result, { progress: progress.asObservable() });
}

export interface Driving {
  readonly state: RunState;
  readonly transport: Transport;
  readonly options: RunOptions;
  readonly progress?: Observer<Progress>;
  readonly log?: LogWriter;
  /** When this call to solve or resume began, by `performance.now()`. */
  readonly started?: number;
}

/** Runs a new or replayed state to its end. Limits count afresh. The transport and the log are closed after it. */
export async function drive({
  state,
  transport,
  options,
  progress,
  log,
  started = performance.now(),
}: Driving): Promise<Result> {
  const { ledger } = state.coordinator;
  const { sense } = state.setup.problem;
  const spent = (): number => (performance.now() - started) / 1000;
  const timeBefore = state.time;
  const lastIteration = ledger.iteration + (options.maxIterations ?? Infinity);
  const plugins = new PluginHost(state.setup, options.plugins ?? []);
  const answers = new Subject<Occurrence>();
  const diagnosisBegins = new Subject<void>();
  const work = new WorkInHand(state.backlog);

  const activity = (): Activity => ({
    iteration: ledger.iteration,
    ...boundsOf(ledger.snapshot(), sense),
    seconds: timeBefore + spent(),
    doing: work.describe(),
  });
  const overhear = (event: TransportEvent): void => {
    if (event.type === 'message' && event.message.type === 'iterations') work.noteIterations(event.message);
  };

  /** SDDP simulates its policy before a stop that can wait. */
  let heldStop: Occurrence | undefined;
  const answerReport = (answer: Occurrence, { simulated }: Snapshot): void => {
    if (answer.type !== 'stop' || state.setup.settings.method !== 'sddp' || simulated) return answers.next(answer);
    if (!heldStop) answers.next({ type: 'estimate-due', brief: false });
    heldStop ??= answer;
  };

  const observe = ({ event, commands }: Turn): void => {
    log?.append({ record: 'event', event, digest: digestOf(commands, ledger) });
    if (event.type === 'host' && event.change === 'lost') options.onNotice?.(`${event.host} was lost: ${event.cause}`);
    for (const command of commands) {
      work.noteCommand(command);
      if (command.type === 'consult') answers.next(plugins.advise(command.view));
      if (command.type === 'solve-master' && command.query.kind === 'diagnosis') diagnosisBegins.next();
      if (command.type !== 'report') continue;
      const { snapshot } = command;
      const report = progressOf(snapshot, sense, event.time);
      log?.append({
        record: 'progress',
        progress: report,
        state: state.coordinator.state,
        point: snapshot.improvedBy ? snapshot.point : undefined,
        multipliers: snapshot.multipliers,
        faulty: snapshot.faulty,
      });
      progress?.next(report);
      const reviews = plugins.review(snapshot, event.time);
      if (ledger.verdict) continue;
      if (heldStop && snapshot.simulated) answers.next(heldStop);
      for (const answer of reviews) answerReport(answer, snapshot);
      if (snapshot.iteration >= lastIteration)
        answerReport(stop('limit', `the limit of ${options.maxIterations} iterations was reached`), snapshot);
    }
  };

  try {
    const outside = merge(
      answers,
      clockEvents(options, limitStart(options) ?? started, state),
      diagnosisBegins.pipe(switchMap(diagnosisTimeout)),
      log?.failures ?? EMPTY,
      activityReports(options, activity),
    );
    const overheard = { ...transport, events: transport.events.pipe(tap(overhear)) };
    await lastValueFrom(runEngine(state, overheard, outside, () => timeBefore + spent()).pipe(tap(observe)));
    const result = resultOf(state);
    log?.append({ record: 'result', result });
    await log?.close();
    if (ledger.faulty) throw new Error(`${result.message}. ${ADVICE}`);
    return result;
  } catch (error) {
    await log?.close().catch(() => {});
    const message = await describeFailure(error);
    throw new SolveError(message, { ...resultOf(state), ...(!ledger.verdict && { message }) }, { cause: error });
  } finally {
    await transport.close();
  }
}
