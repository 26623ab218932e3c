import type { Delivery } from '../../../actors/leases.js';
import type { Piece } from './client.js';

/** Each piece is a sign of life, so one must pass a slow link well within a lease. */
export const PIECE_BYTES = 2 ** 13;
const LEAST_WINDOW = 2 ** 16;
const MOST_WINDOW = 2 ** 21;

/**
 * What waits to go to one peer. Only a window of bytes is on its way at a time: about as many as the peer has confirmed
 * in the last second. More would delay heartbeats, and the server drops a client that it cannot hand its bytes to.
 */
export class Outflow {
  private readonly queue: { readonly pieces: readonly Piece[]; readonly delivery: Delivery; next: number }[] = [];
  /** Running totals of bytes. */
  private sent = 0;
  private asked = 0;
  private confirmed = 0;
  /** What was confirmed as each of the last two periods began. */
  private history = [0, 0];

  /** `publish` is false while the connection is down. `ask` has the peer call `confirm` with the same total. */
  constructor(
    private readonly publish: (piece: Piece) => boolean,
    private readonly ask: (sent: number) => void,
  ) {}

  get isIdle(): boolean {
    return this.queue.length === 0;
  }

  add(pieces: readonly Piece[], delivery: Delivery): void {
    this.queue.push({ pieces, delivery, next: 0 });
    this.flow();
  }

  /** These bytes have arrived or are lost, since the question came after them. */
  confirm(sent: number): void {
    if (!(sent > this.confirmed && sent <= this.sent)) return;
    this.confirmed = sent;
    this.flow();
  }

  /** Ends a period. */
  tick(): void {
    this.history = [this.history[1], this.confirmed];
    this.flow();
    // The question, or its answer, may have been lost.
    if (!this.isIdle) this.ask((this.asked = this.sent));
  }

  private flow(): void {
    const window = Math.min(LEAST_WINDOW + this.confirmed - this.history[0], MOST_WINDOW);
    while (!this.isIdle) {
      const [first] = this.queue;
      if (!first.delivery.isWanted()) {
        this.queue.shift();
        continue;
      }
      const piece = first.pieces[first.next];
      if (this.sent - this.confirmed >= window || !this.publish(piece)) return;
      this.sent += piece.bytes.length;
      if (this.sent - this.asked >= window / 4) this.ask((this.asked = this.sent));
      if (++first.next < first.pieces.length) continue;
      this.queue.shift();
      first.delivery.onSent();
    }
  }
}
