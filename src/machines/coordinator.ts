import { createActor, type AnyActorRef, type AnyMachineSnapshot, type StateValue } from 'xstate';
import type { Command } from '../algorithms/messages/outbox.js';
import type { Ledger } from '../algorithms/shared/ledger.js';
import { Run } from '../algorithms/shared/run.js';
import type { RunEvent, Setup } from '../protocol/messages.js';
import { bendersMachine } from './benders.js';
import { diagnosisMachine } from './diagnosis.js';
import { dualMachine, type DualInput } from './dual.js';
import { extensiveMachine } from './extensive.js';
import { hedgingMachine } from './hedging.js';
import { tenderMachine } from './tender.js';

/**
 * Goes up whenever a coordinator would answer the same events with other commands. A log of another revision is
 * shown as recorded, not replayed.
 */
export const COORDINATOR_REVISION = 1;

function createMachineActor({ problem, settings }: Setup): { run: Run; actor: AnyActorRef } {
  switch (settings.method) {
    case 'ef': {
      const run = new Run(problem, settings);
      return { run, actor: createActor(extensiveMachine, { input: run }) };
    }
    case 'benders': {
      const run = new Run(problem, settings);
      return { run, actor: createActor(bendersMachine, { input: run }) };
    }
    case 'dd': {
      const run = new Run(problem, settings);
      const input = { run };
      const overTenders = settings.branching === 'tender';
      return { run, actor: overTenders ? createActor(tenderMachine, { input }) : createActor(dualMachine, { input }) };
    }
    case 'ph': {
      const run = new Run(problem, settings);
      return { run, actor: createActor(hedgingMachine, { input: run }) };
    }
  }
}

/**
 * A method's machine, as a function from events to commands. It reads no clock and calls no solver, so the same
 * events always give the same commands and the same state.
 */
export class Coordinator {
  readonly ledger: Ledger;
  private readonly run: Run;
  private actor: AnyActorRef;
  private diagnosing = false;

  constructor(setup: Setup) {
    ({ run: this.run, actor: this.actor } = createMachineActor(setup));
    this.ledger = this.run.ledger;
    this.start();
  }

  /** Such as `relaxation.evaluating`. */
  get state(): string {
    const path = (value: StateValue = ''): string =>
      typeof value === 'string'
        ? value
        : Object.entries(value)
            .map(([name, child]) => `${name}.${path(child)}`)
            .join();
    return path(this.snapshot.value as StateValue);
  }

  /** Whether the run has its verdict, and nothing more is to be said of it. */
  get finished(): boolean {
    return this.diagnosing ? this.snapshot.status === 'done' : this.ledger.verdict !== undefined;
  }

  handle(event: RunEvent): Command[] {
    if (this.finished) return [];
    const { run } = this;
    run.time = event.time;
    this.send(event);
    if (!this.diagnosing) this.followUp(event);
    return run.outbox.drain();
  }

  private followUp({ type, time }: RunEvent): void {
    const { run, ledger } = this;
    if (this.snapshot.status === 'done' && !ledger.verdict) {
      // A machine ends without a verdict only to hand over to the Lagrangian tree.
      this.actor = createActor(dualMachine, { input: this.snapshot.output as DualInput });
      this.start();
      this.send({ type: 'start', time });
    }
    const { start } = run.settings;
    if (type === 'start' && start) run.search.offer(start, 'start');
    if (!ledger.verdict) return;
    ledger.reportIfChanged();
    this.diagnosing = ledger.verdict.status === 'infeasible' || ledger.verdict.status === 'unbounded';
    if (!this.diagnosing) return;
    this.actor = createActor(diagnosisMachine, { input: run });
    this.start();
  }

  private start(): void {
    // Without a listener XState would rethrow a failed action on a later tick; `send` throws it at once.
    this.actor.subscribe({ error: () => {} });
    this.actor.start();
  }

  private send(event: RunEvent): void {
    this.actor.send(event);
    if (this.snapshot.status === 'error') throw this.snapshot.error;
  }

  private get snapshot(): AnyMachineSnapshot {
    return this.actor.getSnapshot() as AnyMachineSnapshot;
  }
}
