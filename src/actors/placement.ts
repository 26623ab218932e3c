import { Durations } from './durations.js';
import type { Piece } from './slices.js';
import { kindOf } from './task-kinds.js';

/** Envelopes are filled to about this much work: enough to hide a message's cost, and little enough to cancel. */
const ENVELOPE_SECONDS = 0.012;
/** A host gets a second envelope ahead of time only while its first is shorter than this. */
const PREFETCH_SECONDS = 0.03;
/** A batch leaves its actors' memory behind when it moves, so it moves only from a host with this much to do. */
const STEAL_SECONDS = 0.002;

/** The pieces of one envelope, and whether their host has not had them before. */
export interface Load {
  readonly pieces: readonly Piece[];
  readonly moved: boolean;
}

/**
 * Decides which host solves which piece. A piece stays with the host that has its actors, until an idle host
 * takes it over. So the shares follow the hosts' measured speed, and a newcomer fills up by itself.
 */
export class Placement {
  private readonly owners = new Map<number | string, string>();
  /** What waits for each host, and for any, oldest request first. No queue is empty. */
  private readonly queues = new Map<string, Piece[]>();
  private unowned: Piece[] = [];
  /** Set once a host has found nothing worth taking over, until more comes. */
  private settled = false;

  constructor(private readonly durations: Durations) {}

  get isEmpty(): boolean {
    return this.queues.size === 0 && this.unowned.length === 0;
  }

  /** `hosts` are those on offer. */
  add(piece: Piece, hosts: readonly string[] = []): void {
    const { work, batch } = piece.task;
    const owner = kindOf(work).isSeated?.(work) ? hosts.at(batch % hosts.length || 0) : this.owners.get(keyOf(piece));
    const queue = owner === undefined ? this.unowned : (this.queues.get(owner) ?? []);
    if (owner !== undefined) this.queues.set(owner, queue);
    queue.splice(queue.findLastIndex(({ task }) => task.request <= piece.task.request) + 1, 0, piece);
    this.settled = false;
  }

  keepOnly(isWanted: (piece: Piece) => boolean): void {
    this.unowned = this.unowned.filter(isWanted);
    for (const [host, queue] of this.queues) this.setQueue(host, queue.filter(isWanted));
  }

  /** A host's next envelope, given those that it has, and how many hosts are on offer. */
  choose(host: string, held: readonly Load[], hosts: number): Load | undefined {
    if (held.length > 1 || (held.length === 1 && this.seconds(held[0].pieces) > PREFETCH_SECONDS)) return undefined;
    const own = this.queues.get(host);
    if (own) return { pieces: this.takeFrom(host, this.fill(own)), moved: false };
    const share = Math.ceil(this.unowned.length / hosts);
    const pieces =
      share > 0
        ? this.unowned.splice(0, this.fill(this.unowned.slice(0, share)).length)
        : held.length === 0
          ? this.steal()
          : [];
    for (const piece of pieces) this.owners.set(keyOf(piece), host);
    return pieces.length > 0 ? { pieces, moved: true } : undefined;
  }

  /** What waits for a host may go to any. It keeps the pieces that nobody else has had by the time that it is back. */
  setAside(host: string): void {
    const queue = this.queues.get(host);
    if (queue) this.unowned = [...this.unowned, ...queue].sort((a, b) => a.task.request - b.task.request);
    this.queues.delete(host);
  }

  forget(host: string): void {
    this.setAside(host);
    for (const [key, owner] of this.owners) if (owner === host) this.owners.delete(key);
  }

  /** From the end of the longest queue. A slice moves only if it is then done sooner, although it starts cold. */
  private steal(): Piece[] {
    if (this.settled) return [];
    let longest = { host: '', movable: [] as Piece[] };
    for (const [host, queue] of this.queues) {
      if (queue.length <= longest.movable.length) continue;
      const movable = queue.filter(
        ({ task: { work } }) => !kindOf(work).needsMemory?.(work) && !kindOf(work).isSeated?.(work),
      );
      if (movable.length > longest.movable.length) longest = { host, movable };
    }
    const { host, movable } = longest;
    const last = movable.at(-1)?.task;
    const least = Math.max(STEAL_SECONDS, last?.slice ? this.durations.afterMoving(last) - this.durations.of(last) : 0);
    this.settled = this.seconds(movable) < least;
    return this.settled ? [] : this.takeFrom(host, this.fill(movable.slice(Math.floor(movable.length / 2)).reverse()));
  }

  private takeFrom(host: string, pieces: Piece[]): Piece[] {
    const taken = new Set(pieces);
    this.setQueue(host, this.queues.get(host)?.filter((piece) => !taken.has(piece)) ?? []);
    return pieces;
  }

  private setQueue(host: string, queue: Piece[]): void {
    if (queue.length > 0) this.queues.set(host, queue);
    else this.queues.delete(host);
  }

  /** The first pieces, as far as they are of one request and fit an envelope. */
  private fill(pieces: readonly Piece[]): Piece[] {
    const [{ task: first }] = pieces;
    const fitting = pieces.slice(0, Math.max(1, Math.floor(ENVELOPE_SECONDS / this.durations.of(first))));
    const other = fitting.findIndex(({ task }) => task.request !== first.request);
    return other < 0 ? fitting : fitting.slice(0, other);
  }

  private seconds(pieces: readonly Piece[]): number {
    return pieces.length === 0 ? 0 : pieces.length * this.durations.of(pieces[0].task);
  }
}

function keyOf({ task: { batch, slice } }: Piece): number | string {
  return slice ? `${batch} ${slice[0]} ${slice[1]}` : batch;
}
