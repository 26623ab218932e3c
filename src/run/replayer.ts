import type { Turn } from '../actors/engine.js';
import { RunState } from '../actors/run-state.js';
import { namedPoint } from '../algorithms/shared/views.js';
import { Misfit, type LogVisitor } from '../io/log/reader.js';
import type { LogEntry, LogHeader } from '../io/log/records.js';
import { COORDINATOR_REVISION } from '../machines/coordinator.js';
import { messageOf } from '../model/errors.js';
import type { RunEvent } from '../protocol/messages.js';
import type { Progress, Result } from '../protocol/results.js';
import { resultOf } from './result.js';

/** Watches a replay. Returning false from either ends it there. */
export interface ReplayWatcher {
  /** `commands` is empty where the log can only be shown as recorded. */
  onTurn?(turn: Turn, number: number, replayer: Replayer): boolean | void;
  onProgress?(
    progress: Progress,
    recorded: { state: string; point?: Float64Array },
    replayer: Replayer,
  ): boolean | void;
}

/** Feeds a log's events to a fresh coordinator, with no solver and no clock. */
export class Replayer implements LogVisitor {
  /** Absent if the log was written by another revision of the coordinators. */
  readonly state?: RunState;
  /** The result that the log ends with, if it does. */
  recordedResult?: Result;
  /** The machine's state at the last progress record. */
  recordedState = 'idle';
  events = 0;
  /** A stop counts only if the run was not resumed after it, which the next event tells. */
  private stop?: RunEvent;
  private progress?: Progress;
  private point?: Float64Array;

  constructor(
    readonly header: LogHeader,
    private readonly watcher: ReplayWatcher = {},
  ) {
    if (header.revision === COORDINATOR_REVISION) this.state = fitting(() => new RunState(header.setup));
  }

  visit(entry: LogEntry): boolean | void {
    if (entry.record === 'result') {
      this.recordedResult = entry.result;
      return true;
    }
    if (entry.record === 'progress') {
      this.progress = entry.progress;
      this.recordedState = entry.state;
      this.point = entry.point ?? this.point;
      return this.watcher.onProgress?.(entry.progress, { state: entry.state, point: this.point }, this);
    }
    const { event } = entry;
    this.recordedResult = undefined;
    this.stop = event.type === 'stop' ? event : undefined;
    const commands = this.stop ? [] : fitting(() => this.state?.apply(event) ?? []);
    return this.watcher.onTurn?.({ event, commands }, ++this.events, this);
  }

  /** The result as of the last record read. */
  finish(): Result {
    if (!this.state) return this.recordedResult ?? this.recordedSoFar();
    if (this.stop) this.state.apply(this.stop);
    this.stop = undefined;
    return resultOf(this.state);
  }

  private recordedSoFar(): Result {
    const { problem, settings, sampled = false } = this.header.setup;
    const { objective = null, bound = null, gap = null, iteration = 0, seconds = 0 } = this.progress ?? {};
    return {
      status: 'interrupted',
      message: 'the run did not reach its end',
      sense: problem.sense,
      objective,
      bound,
      gap,
      firstStage: namedPoint(problem, this.point),
      method: settings.method,
      scenarios: settings.layout.scenarios,
      sampled,
      iterations: iteration,
      subproblemSolves: 0,
      seconds,
    };
  }
}

function fitting<Value>(step: () => Value): Value {
  try {
    return step();
  } catch (error) {
    throw new Misfit(messageOf(error), { cause: error });
  }
}
