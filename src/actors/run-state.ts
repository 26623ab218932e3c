import type { Command } from '../algorithms/contracts/outbox.js';
import type { Checkpoint } from '../algorithms/contracts/checkpoint.js';
import { Coordinator } from '../machines/coordinator.js';
import type { RunEvent, Setup } from '../protocol/messages.js';
import { Backlog } from './backlog.js';

/** All that follows from a run's events. A live run, a replay and a resume differ only in where those come from. */
export class RunState {
  readonly coordinator: Coordinator;
  readonly backlog = new Backlog();
  events = 0;

  constructor(
    readonly setup: Setup,
    checkpoint?: Checkpoint,
    public time = 0,
  ) {
    this.coordinator = new Coordinator(setup, checkpoint);
    for (const cuts of checkpoint?.nodeCuts ?? []) this.backlog.nodeCuts.push({ cuts });
  }

  apply(event: RunEvent): Command[] {
    this.events++;
    this.time = event.time;
    this.backlog.noteEvent(event);
    const commands = this.coordinator.handle(event);
    for (const command of commands) this.backlog.noteCommand(command);
    return commands;
  }
}
