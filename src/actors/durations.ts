import type { Task, Work } from '../algorithms/contracts/tasks.js';
import { sum } from '../model/vectors.js';
import { kindOf } from './task-kinds.js';

/** Until it has been measured, a task is taken to last this long. */
const UNKNOWN_SECONDS = 0.012;

/** How long tasks take, as a running average for each variant of each kind. */
export class Durations {
  /** For a whole batch. */
  private readonly usual = new Map<Work['kind'], Map<string | undefined, number>>();
  /** For a whole batch, in slices whose actors have had to start afresh. */
  private readonly cold = new Map<Work['kind'], number>();

  of(task: Task): number {
    const { work } = task;
    const whole = this.usual.get(work.kind)?.get(kindOf(work).variant?.(work));
    return whole === undefined ? UNKNOWN_SECONDS : whole * shareOf(task);
  }

  /** What a slice takes on a host that has not had it. */
  afterMoving(task: Task): number {
    return Math.max(this.of(task), (this.cold.get(task.work.kind) ?? 0) * shareOf(task));
  }

  /** That of a whole batch in the slowest variant, or Infinity before any. */
  longestOf(kind: Work['kind']): number {
    const variants = this.usual.get(kind);
    return variants ? Math.max(...variants.values()) : Infinity;
  }

  /** The tasks are of one request. */
  measure(tasks: readonly Task[], seconds: number, moved: boolean): void {
    const { work, slice } = tasks[0];
    const batches = sum(tasks.map(shareOf));
    const average = (before = seconds / batches): number =>
      before + (Math.min(batches, 1) / 2) * (seconds / batches - before);
    const variants = this.usual.get(work.kind) ?? new Map<string | undefined, number>();
    const variant = kindOf(work).variant?.(work);
    if (slice && moved) this.cold.set(work.kind, average(this.cold.get(work.kind)));
    this.usual.set(work.kind, variants.set(variant, average(variants.get(variant))));
  }
}

function shareOf({ slice }: Task): number {
  return slice ? 1 / slice[1] : 1;
}
