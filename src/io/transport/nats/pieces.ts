import { randomUUID } from 'node:crypto';
import { LIMITS } from '../../../model/limits.js';
import type { Piece } from './client.js';

/** Messages that are still missing a piece are forgotten beyond this many. */
const OPEN_MESSAGES = 4;

/** Cuts bytes into pieces that the server takes. Each is labelled `message index count`. */
export function split(bytes: Uint8Array, pieceBytes: number): Piece[] {
  if (bytes.length <= pieceBytes) return [{ bytes }];
  const id = randomUUID();
  const count = Math.ceil(bytes.length / pieceBytes);
  return Array.from({ length: count }, (_, k) => ({
    bytes: bytes.subarray(k * pieceBytes, (k + 1) * pieceBytes),
    part: `${id} ${k} ${count}`,
  }));
}

/** Puts pieces together again, in whatever order and however often they come. */
export class Assembler {
  private readonly open = new Map<string, { pieces: Map<number, Uint8Array>; bytes: number }>();

  /** Returns the whole, with its last piece. */
  add({ bytes, part }: Piece): Uint8Array | undefined {
    if (part === undefined) return bytes;
    const [id, index, count] = part.split(' ');
    const message = this.open.get(id) ?? { pieces: new Map<number, Uint8Array>(), bytes: 0 };
    this.open.delete(id);
    message.pieces.set(Number(index), bytes);
    if ((message.bytes += bytes.length) > 2 * LIMITS.messageBytes)
      throw new Error('it is above the limit on message size');
    if (message.pieces.size >= Number(count))
      return Buffer.concat([...message.pieces].sort(([a], [b]) => a - b).map(([, piece]) => piece));
    this.open.set(id, message);
    for (const stale of this.open.keys()) if (this.open.size > OPEN_MESSAGES) this.open.delete(stale);
    return undefined;
  }
}
