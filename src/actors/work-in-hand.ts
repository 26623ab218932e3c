import type { Command } from '../algorithms/contracts/outbox.js';
import type { Query } from '../algorithms/contracts/queries.js';
import type { Task } from '../algorithms/contracts/tasks.js';
import type { LpIterations } from '../protocol/messages.js';
import type { Backlog } from './backlog.js';

const QUERY_WORDS: Readonly<Record<Query['kind'], string>> = {
  benders: 'solving the master',
  dual: 'solving the master',
  top: 'solving the master',
  supply: 'solving the master',
  'master-mip': 'solving the master',
  search: "searching the master's tree",
  'expected-value': 'solving the expected-value problem',
  extensive: 'solving the extensive form',
  diagnosis: 'looking for the cause',
};

export function scenarioWords(answered: number, batches: number): string {
  return `solving scenarios: ${answered} of ${batches} ${batches === 1 ? 'batch' : 'batches'}`;
}

/** Puts what a backlog waits for into words. It only watches, so nothing here reaches the coordinator or the log. */
export class WorkInHand {
  /** The number of tasks that each was asked with. */
  private readonly asked = new WeakMap<Task, number>();
  private iterations?: LpIterations;

  constructor(private readonly backlog: Backlog) {
    // A resumed run counts from what is left.
    for (const tasks of this.openRequests()) this.noteCommand({ type: 'solve-scenarios', tasks });
  }

  noteCommand(command: Command): void {
    if (command.type === 'solve-scenarios')
      for (const task of command.tasks) this.asked.set(task, command.tasks.length);
  }

  noteIterations(iterations: LpIterations): void {
    this.iterations = iterations;
  }

  describe(): string {
    const { backlog, iterations } = this;
    const parts: string[] = [];
    let [asked, open] = [0, 0];
    for (const tasks of this.openRequests()) {
      asked += this.asked.get(tasks[0]) ?? tasks.length;
      open += tasks.length;
    }
    if (open > 0) parts.push(scenarioWords(asked - open, asked));
    const rival = backlog.rival?.rests ? undefined : backlog.rival;
    for (const { request, query } of [backlog.query, rival].filter((question) => question !== undefined)) {
      const howFar = iterations?.request === request ? `: ${iterations.algorithm} iteration ${iterations.count}` : '';
      parts.push(QUERY_WORDS[query.kind] + howFar);
    }
    return parts.join('; ') || 'waiting';
  }

  private openRequests(): Iterable<Task[]> {
    const requests = new Map<number, Task[]>();
    for (const task of this.backlog.tasks()) {
      if (!requests.get(task.request)?.push(task)) requests.set(task.request, [task]);
    }
    return requests.values();
  }
}
