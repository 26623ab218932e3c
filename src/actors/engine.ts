import { defer, map, merge, observeOn, of, queueScheduler, takeWhile, tap, type Observable } from 'rxjs';
import type { Command } from '../algorithms/contracts/outbox.js';
import type { Occurrence, RunEvent } from '../protocol/messages.js';
import type { Transport } from '../protocol/transport.js';
import type { RunState } from './run-state.js';
import { Supervisor } from './supervisor.js';

/** One event, and the commands that the coordinator answered it with. */
export interface Turn {
  readonly event: RunEvent;
  readonly commands: readonly Command[];
}

/**
 * Joins the coordinator to its actors: what they and `outside` report is stamped with the time and applied, and the
 * commands go back out. The stream starts the run when subscribed to, and completes with the verdict.
 */
export function runEngine(
  state: RunState,
  hosts: Transport | Supervisor,
  outside: Observable<Occurrence>,
  clock: () => number,
): Observable<Turn> {
  return defer(() => {
    const supervisor =
      hosts instanceof Supervisor ? hosts : new Supervisor(hosts, state.backlog, state.setup.settings.layout);
    const running = (): boolean => !state.coordinator.finished;
    const opening: Occurrence = { type: state.events === 0 ? 'start' : 'resumed' };
    return merge(outside, of(opening), supervisor.occurrences).pipe(
      // A subscriber may answer a turn with an occurrence of its own, which must wait until that turn is over.
      observeOn(queueScheduler),
      map((occurrence): Turn => {
        const event = { ...occurrence, time: clock() };
        return { event, commands: state.apply(event) };
      }),
      tap(() => running() && supervisor.dispatch()),
      takeWhile(running, true),
    );
  });
}
