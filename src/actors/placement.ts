import { kindOf, type Task } from '../algorithms/messages/tasks.js';

/** Envelopes are filled to about this much work: enough to hide a message's cost, and little enough to cancel. */
const ENVELOPE_SECONDS = 0.012;
/** A host gets a second envelope ahead of time only while its first is shorter than this. */
const PREFETCH_SECONDS = 0.03;
/** A batch leaves its actors' memory behind when it moves, so it moves only from a host with this much to do. */
const STEAL_SECONDS = 0.002;

/**
 * Decides which host solves which batch. A batch stays with the host that has its actors, until an idle host
 * takes it over. So the shares follow the hosts' measured speed, and a newcomer fills up by itself.
 */
export class Placement {
  private readonly owners = new Map<number, string>();
  private readonly secondsPerTask = new Map<string, number>();

  /** The tasks for a host's next envelope, given those that wait, the envelopes that it has, and the hosts on offer. */
  choose(host: string, waiting: readonly Task[], held: readonly (readonly Task[])[], hosts: readonly string[]): Task[] {
    if (held.length > 1 || (held.length === 1 && this.seconds(held[0]) > PREFETCH_SECONDS)) return [];
    let chosen = this.fill(waiting.filter(({ batch }) => this.owners.get(batch) === host));
    if (chosen.length === 0) {
      const unowned = waiting.filter(({ batch }) => !hosts.includes(this.owners.get(batch) ?? ''));
      chosen = this.fill(unowned.slice(0, Math.ceil(unowned.length / hosts.length)));
    }
    if (chosen.length === 0 && held.length === 0) {
      const movable = waiting.filter(({ work }) => !kindOf(work).needsMemory?.(work));
      if (this.seconds(movable) >= STEAL_SECONDS)
        chosen = this.fill(movable.slice(Math.floor(movable.length / 2)).reverse());
    }
    for (const { batch } of chosen) this.owners.set(batch, host);
    return chosen;
  }

  measure(tasks: readonly Task[], seconds: number): void {
    const each = seconds / tasks.length;
    const kind = variantOf(tasks[0]);
    this.secondsPerTask.set(kind, (each + (this.secondsPerTask.get(kind) ?? each)) / 2);
  }

  forget(host: string): void {
    for (const [batch, owner] of this.owners) if (owner === host) this.owners.delete(batch);
  }

  /** The first tasks of one kind that fit an envelope. */
  private fill(tasks: readonly Task[]): Task[] {
    if (tasks.length === 0) return [];
    const room = Math.max(1, Math.floor(ENVELOPE_SECONDS / this.seconds([tasks[0]])));
    return tasks.filter(({ request }) => request === tasks[0].request).slice(0, room);
  }

  private seconds(tasks: readonly Task[]): number {
    return tasks.length === 0 ? 0 : tasks.length * (this.secondsPerTask.get(variantOf(tasks[0])) ?? ENVELOPE_SECONDS);
  }
}

function variantOf({ work }: Task): string {
  return `${work.kind} ${kindOf(work).variant?.(work)}`;
}
