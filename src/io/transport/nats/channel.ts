import type * as z from 'zod';
import { messageOf } from '../../../model/errors.js';
import { pack, unpack } from '../../../protocol/cluster.js';
import type { NatsClient } from './client.js';

export const SUBJECTS = {
  workers: 'hedgerow.workers',
  coordinators: 'hedgerow.coordinators',
  worker: (worker: string): string => `hedgerow.worker.${worker}`,
  coordinator: (session: string): string => `hedgerow.coordinator.${session}`,
  alive: (run: string): string => `hedgerow.alive.${run}`,
  log: (run: string): string => `hedgerow.log.${run}`,
};

/** Short, checked messages to whoever listens. Each distinct reason for refusing one is reported once. */
export class Channel {
  private readonly reported = new Set<string>();

  constructor(
    private readonly client: NatsClient,
    private readonly onNotice?: (message: string) => void,
  ) {}

  send<Message>(subject: string, message: Message): void {
    this.client.publish(subject, { bytes: pack(message) });
  }

  listen<Message>(subject: string, schema: z.ZodType<Message>, onMessage: (message: Message) => void): void {
    this.client.subscribe(subject, ({ bytes }) => this.accept(subject, schema, () => bytes, onMessage));
  }

  /** Hands on the message in what `read` gives. Without bytes there is none, as in a probe of the permissions. */
  accept<Message>(
    subject: string,
    schema: z.ZodType<Message>,
    read: () => Uint8Array | undefined,
    onMessage: (message: Message) => void,
  ): void {
    let message: Message;
    try {
      const bytes = read();
      if (!bytes?.length) return;
      message = unpack(schema, bytes);
    } catch (error) {
      return this.noticeOnce(`refused a message on ${subject}: ${messageOf(error)}`);
    }
    onMessage(message);
  }

  noticeOnce(message: string): void {
    if (this.reported.has(message)) return;
    if (this.reported.size === 1000) this.reported.clear();
    this.reported.add(message);
    this.onNotice?.(message);
  }
}
