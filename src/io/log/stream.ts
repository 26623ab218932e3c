import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../model/errors.js';
import { runName } from '../../protocol/schemas.js';
import { Assembler, split, SUBJECTS } from '../transport/nats/channel.js';
import type { NatsClient, Piece } from '../transport/nats/client.js';
import type { LogSource } from './reader.js';
import type { ExtendableLog, LogSink } from './writer.js';

const RETRY_MS = 200;
/** How long a run that has ended waits for a server that is away. */
const CLOSING_MS = 1500;

/**
 * A log in a JetStream stream, with the same bytes as in a file. Each append is whole records, and one that is
 * missing a piece is skipped, so no record is ever torn. Appends name the sequence that they expect, so of two
 * coordinators only one can go on.
 */
export class StreamLog implements LogSink, ExtendableLog {
  private readonly writer = randomUUID();
  private giveUpAt = Infinity;

  private constructor(
    private readonly client: NatsClient,
    private readonly run: string,
    private sequence: number,
  ) {}

  static async create(client: NatsClient, run: string): Promise<StreamLog> {
    await client.store.createStream(streamOf(run), SUBJECTS.log(run));
    return new StreamLog(client, run, 0);
  }

  static async open(client: NatsClient, run: string): Promise<StreamLog> {
    const last = runName.safeParse(run).success ? await client.store.lastSequence(streamOf(run)) : undefined;
    if (last === undefined) throw new InputError(`no such file, and no such run on ${client.url}`, { file: run });
    return new StreamLog(client, run, last);
  }

  get name(): string {
    return `${this.client.url}/${this.run}`;
  }

  get source(): LogSource {
    const pieces = this.client.store.readStream(streamOf(this.run), this.sequence);
    return {
      name: this.name,
      async *chunks() {
        const assembler = new Assembler();
        for await (const piece of pieces) yield assembler.add(piece) ?? new Uint8Array(0);
      },
    };
  }

  async requireUnclaimed(): Promise<this> {
    if (await this.client.ping(SUBJECTS.alive(this.run)))
      throw new InputError('another coordinator is running it', { file: this.name });
    return this;
  }

  extendFrom(): Promise<LogSink> {
    return Promise.resolve(this);
  }

  async append(bytes: Uint8Array): Promise<void> {
    try {
      for (const piece of split(bytes, this.client.pieceBytes)) await this.appendPiece(piece);
    } catch (error) {
      throw new Error(`${this.name}: ${messageOf(error)}`, { cause: error });
    }
  }

  beginClosing(): void {
    this.giveUpAt = Date.now() + CLOSING_MS;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async appendPiece(piece: Piece): Promise<void> {
    const { client, sequence } = this;
    while (
      !client.isConnected ||
      !(await client.store.append(SUBJECTS.log(this.run), piece, sequence, `${this.writer}-${sequence}`))
    ) {
      if (Date.now() > this.giveUpAt) throw new Error('the server is away, so the end of the log is not stored');
      await sleep(RETRY_MS);
    }
    this.sequence++;
  }
}

function streamOf(run: string): string {
  return `hedgerow-log-${run}`;
}
