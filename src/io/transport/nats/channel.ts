import { randomUUID } from 'node:crypto';
import type * as z from 'zod';
import { messageOf } from '../../../model/errors.js';
import { LIMITS } from '../../../model/limits.js';
import { pack, unpack } from '../../../protocol/cluster.js';
import type { NatsClient, Piece } from './client.js';

export const SUBJECTS = {
  workers: 'hedgerow.workers',
  coordinators: 'hedgerow.coordinators',
  worker: (worker: string): string => `hedgerow.worker.${worker}`,
  coordinator: (session: string): string => `hedgerow.coordinator.${session}`,
  alive: (run: string): string => `hedgerow.alive.${run}`,
  log: (run: string): string => `hedgerow.log.${run}`,
};

export const HEARTBEAT_MS = 500;
/** Messages that are still missing a piece are forgotten beyond this many. */
const OPEN_MESSAGES = 64;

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

/** Checked messages of any size, over core NATS. Each distinct reason for refusing one is reported once. */
export class Channel {
  private readonly reported = new Set<string>();

  constructor(
    private readonly client: NatsClient,
    private readonly onNotice?: (message: string) => void,
  ) {}

  send<Message>(subject: string, message: Message): void {
    for (const piece of split(pack(message), this.client.pieceBytes)) this.client.publish(subject, piece);
  }

  listen<Message>(subject: string, schema: z.ZodType<Message>, onMessage: (message: Message) => void): void {
    const assembler = new Assembler();
    this.client.subscribe(subject, (piece) => {
      let message: Message;
      try {
        const bytes = assembler.add(piece);
        if (!bytes) return;
        message = unpack(schema, bytes);
      } catch (error) {
        return this.noticeOnce(`refused a message on ${subject}: ${messageOf(error)}`);
      }
      onMessage(message);
    });
  }

  noticeOnce(message: string): void {
    if (this.reported.has(message)) return;
    if (this.reported.size === 1000) this.reported.clear();
    this.reported.add(message);
    this.onNotice?.(message);
  }
}
