import type { Layout } from '../algorithms/contracts/layout.js';
import type { Reply, Task, Work } from '../algorithms/contracts/tasks.js';
import { clamp, sequence, sum } from '../model/vectors.js';
import { Durations } from './durations.js';
import { kindOf } from './task-kinds.js';

/** A task, or a slice of one: what is sent to one host. */
export interface Piece {
  readonly whole: Task;
  readonly task: Task;
  /** The answers of a sliced task so far, which its pieces share. */
  readonly replies?: (Reply | undefined)[];
}

/** With this many pieces a host, none is left waiting for long at the end of a pass. */
const PIECES_PER_HOST = 4;
/** Each piece costs the coordinator a message, and past this many it would be the slowest part of a pass. */
const MOST_PIECES = 256;
/** A slice is worth its message if it takes this long. */
const SLICE_SECONDS = 0.005;
/** Other slices move scenarios away from their actors' memory, so their number stays until it is off by this factor. */
const INERTIA = 3;

/**
 * Cuts tasks into slices where there are more hosts than the batches could keep busy, and the work is long enough.
 * The coordinator and the log see only whole batches.
 */
export class Slicer {
  private readonly counts = new Map<Work['kind'], { readonly count: number; readonly wanted: number }>();

  constructor(
    private readonly layout: Layout,
    private readonly durations: Durations,
  ) {}

  piecesOf(whole: Task, hosts: number): Piece[] {
    const { work, batch } = whole;
    const { slicing } = kindOf(work);
    const count = slicing ? Math.min(this.countFor(work.kind, hosts), slicing.most(this.layout, batch, work)) : 1;
    if (count <= 1) return [{ whole, task: whole }];
    const replies = new Array<Reply | undefined>(count).fill(undefined);
    return sequence(0, count).map((index) => ({ whole, task: { ...whole, slice: [index, count] }, replies }));
  }

  /** The same for all variants of a kind, which share that memory. */
  private countFor(kind: Work['kind'], hosts: number): number {
    const { batches } = this.layout;
    const most = Math.max(1, Math.floor(Math.max(MOST_PIECES, hosts) / batches));
    const wanted = hosts > 1 ? Math.min(Math.ceil((PIECES_PER_HOST * hosts) / batches), most) : 1;
    const count = clamp(Math.floor(this.durations.longestOf(kind) / SLICE_SECONDS), 1, wanted);
    const before = this.counts.get(kind);
    const isNear = (left: number, right: number, factor: number): boolean =>
      Math.max(left, right) < factor * Math.min(left, right);
    if (before && isNear(before.count, count, INERTIA) && isNear(before.wanted, wanted, Math.sqrt(INERTIA)))
      return before.count;
    this.counts.set(kind, { count, wanted });
    return count;
  }
}

/** The whole task's reply, once this piece's completes it. An infeasible scenario does so at once. */
export function joinReply({ whole, task, replies }: Piece, reply: Reply, layout: Layout): Reply | undefined {
  const { slicing } = kindOf(whole.work);
  if (!replies || !task.slice || !slicing) return reply;
  if (replies.some((other) => other?.answer.kind === 'infeasible')) return undefined;
  replies[task.slice[0]] = reply;
  const known = replies.filter((other) => other !== undefined);
  const solves = sum(known.map((other) => other.solves));
  if (reply.answer.kind === 'infeasible') return { ...reply, solves };
  if (known.length < replies.length) return undefined;
  const answers = known.map(({ answer }) => answer);
  const answer = answers.find(({ kind }) => kind === 'unbounded') ?? slicing.join(answers, layout, whole.batch);
  return { ...reply, answer, solves };
}
