import type { NodeCuts } from '../algorithms/contracts/node-cuts.js';
import type { Command, Steering } from '../algorithms/contracts/outbox.js';
import { isAboutCuts, type ExtensiveQuery, type NumberedCut, type Query } from '../algorithms/contracts/queries.js';
import type { Task } from '../algorithms/contracts/tasks.js';
import type { Occurrence } from '../protocol/messages.js';

/**
 * What the coordinator has asked for and not yet got, and the cuts that a new master would need. It follows from
 * commands and events alone, so replaying a log rebuilds it, and a resumed run simply works it off.
 */
export class Backlog {
  query?: { readonly request: number; readonly query: Query };
  rival?: { readonly request: number; readonly query: ExtensiveQuery } & Steering;
  /** The cuts on a graph's futures, in the order in which they came, with the host that has each already. */
  readonly nodeCuts: { readonly host?: string; readonly cuts: NodeCuts }[] = [];
  /** Goes up whenever tasks are added or cancelled. */
  revision = 0;
  private readonly requests = new Map<number, Map<number, Task>>();
  private readonly cuts = new Map<number, NumberedCut>();

  /** Oldest request first. */
  *tasks(): Generator<Task> {
    for (const tasks of this.requests.values()) yield* tasks.values();
  }

  isOpen(task: Task): boolean {
    return this.requests.get(task.request)?.get(task.batch) === task;
  }

  get liveCuts(): NumberedCut[] {
    return [...this.cuts.values()];
  }

  /** The open query, for a master that has seen none before it. */
  queryFromScratch(): Query | undefined {
    const query = this.query?.query;
    return query && isAboutCuts(query) ? { ...query, cuts: this.liveCuts } : query;
  }

  /** Forgets what is open. The cuts stay. */
  clear(): void {
    this.requests.clear();
    this.query = this.rival = undefined;
    this.revision++;
  }

  noteCommand(command: Command): void {
    if (command.type !== 'report') this.revision++;
    if (command.type === 'cancel') this.requests.delete(command.request);
    if (command.type === 'solve-rival') this.rival = { ...command, rests: false, decision: command.query.start };
    if (command.type === 'steer')
      this.rival &&= { ...this.rival, rests: command.rests, decision: command.decision ?? this.rival.decision };
    if (command.type === 'solve-scenarios' && command.tasks.length > 0) {
      this.requests.set(command.tasks[0].request, new Map(command.tasks.map((task) => [task.batch, task])));
    }
    if (command.type === 'solve-master') {
      this.query = command;
      if (command.query.kind === 'diagnosis') {
        this.requests.clear();
        this.rival = undefined;
      }
      if (isAboutCuts(command.query)) for (const cut of command.query.cuts) this.cuts.set(cut.id, cut);
    }
  }

  noteEvent(event: Occurrence): void {
    if (event.type === 'replies') {
      for (const { request, batch, answer } of event.replies) {
        if ('nodeCuts' in answer && answer.nodeCuts.keys.length > 0)
          this.nodeCuts.push({ host: event.host, cuts: answer.nodeCuts });
        const tasks = this.requests.get(request);
        if (tasks?.delete(batch) && tasks.size === 0) this.requests.delete(request);
      }
    }
    if (event.type === 'solution') {
      const { solution } = event;
      if (!('final' in solution) || solution.final)
        this[event.request === this.rival?.request ? 'rival' : 'query'] = undefined;
      if ('dropped' in solution) for (const id of solution.dropped) this.cuts.delete(id);
    }
  }
}
