import { createActor, type Actor, type StateValue } from 'xstate';
import type { Command } from '../algorithms/contracts/outbox.js';
import type { Checkpoint } from '../algorithms/contracts/checkpoint.js';
import type { Ledger } from '../algorithms/recourse/ledger.js';
import { Run } from '../algorithms/methods/run.js';
import type { RunEvent, Setup } from '../protocol/messages.js';
import { METHOD, runMachine } from './run.js';

function pathOf(value: StateValue = ''): string {
  if (typeof value === 'string') return value;
  return Object.entries(value)
    .map(([name, child]) => `${name}.${pathOf(child)}`)
    .join();
}

/**
 * A run's machine, as a function from events to commands. It reads no clock and calls no solver, so the same
 * events always give the same commands and the same state.
 */
export class Coordinator {
  readonly ledger: Ledger;
  private readonly run: Run;
  private readonly actor: Actor<typeof runMachine>;

  constructor({ problem, settings, origin }: Setup, checkpoint?: Checkpoint) {
    this.run = new Run(problem, settings, checkpoint, origin);
    this.ledger = this.run.ledger;
    this.actor = createActor(runMachine, { input: this.run });
    // Without a listener XState would rethrow a failed action on a later tick; `handle` throws it at once.
    this.actor.subscribe({ error: () => {} });
    this.actor.start();
  }

  /** The method's state while there is one, such as `relaxation.evaluating`. */
  get state(): string {
    const whole = this.actor.getSnapshot();
    const method = whole.children[METHOD]?.getSnapshot() as { value: StateValue } | undefined;
    return pathOf((method ?? whole).value);
  }

  /** Whether the run has its verdict, and nothing more is to be said of it. */
  get finished(): boolean {
    return this.actor.getSnapshot().status === 'done';
  }

  handle(event: RunEvent): Command[] {
    if (this.finished) return [];
    this.run.time = event.time;
    if (event.type === 'host' && !event.aside) this.run.hosts += event.change === 'joined' ? 1 : -1;
    if (event.type === 'replies') this.run.scenarioSeconds += event.seconds;
    if (event.type === 'resumed') this.run.hosts = 0;
    this.actor.send(event);
    const snapshot = this.actor.getSnapshot();
    if (snapshot.status === 'error') throw snapshot.error;
    return this.run.outbox.drain();
  }
}
