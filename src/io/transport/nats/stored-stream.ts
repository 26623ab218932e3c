import { randomUUID } from 'node:crypto';
import { Patience, patiently, pipelined, type Fields, type StoreApi, type StoredMessage } from './store-api.js';
import { CODES, hasCode, ignoring, passing, StoreFault } from './store-faults.js';

/** Two would not outlive a server either, so the choice is three or one. */
const REPLICAS = [3, 1];
/** Where a stream must reserve its size, it does so in steps of at least this. */
const RESERVE_BYTES = 2 ** 18;
/** What a server stores beside a payload, at most. */
const OVERHEAD_BYTES = 512;
const ID_FIELD = 'Hedgerow-Id';

/** The fields of JetStream's answer that matter here. */
export interface StreamInfo {
  readonly config: { readonly max_bytes: number; readonly num_replicas: number };
  readonly created: string;
  readonly cluster?: { readonly name?: string };
  readonly state: {
    readonly messages: number;
    readonly bytes: number;
    readonly last_seq: number;
    readonly last_ts: string;
  };
}

export interface Outgoing {
  readonly subject: string;
  readonly bytes: Uint8Array;
  readonly fields?: Fields;
}

export const piecesOf = (bytes: Uint8Array, size: number): Uint8Array[] =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, k) => bytes.subarray(k * size, (k + 1) * size));

export const storedSize = (messages: readonly Outgoing[]): number =>
  messages.reduce((total, { bytes }) => total + bytes.length + OVERHEAD_BYTES, 0);

/** A JetStream stream. It is read message by message, many at a time, so that no limit on consumers applies. */
export class StoredStream {
  constructor(
    readonly api: StoreApi,
    readonly name: string,
    private readonly config: { readonly subjects: readonly string[]; readonly allow_direct?: boolean },
  ) {}

  /** Nothing, if there is no such stream. */
  info(): Promise<StreamInfo | undefined> {
    return this.api.call<StreamInfo>(`STREAM.INFO.${this.name}`).catch(ignoring(CODES.noStream));
  }

  /** Leaves a stream that exists as it is. `bytes` are reserved only if the account insists. */
  async create(bytes = RESERVE_BYTES): Promise<StreamInfo> {
    const { name, config } = this;
    const add = (more: object): Promise<StreamInfo> =>
      this.api.call(`STREAM.CREATE.${name}`, { ...config, name, storage: 'file', discard: 'new', ...more });
    let refusal: unknown;
    for (const replicas of REPLICAS) {
      try {
        return await add({ num_replicas: replicas })
          .catch(ignoring(CODES.sizeRequired))
          .then((info) => info ?? add({ num_replicas: replicas, max_bytes: bytes }));
      } catch (error) {
        if (hasCode(error, CODES.nameInUse)) return (await this.info()) ?? Promise.reject(this.api.unanswered());
        if (!(error instanceof StoreFault) || error.code === undefined) throw error;
        refusal = error;
      }
    }
    throw refusal;
  }

  /** Makes room in a stream that has reserved its size. False if it has not, or has the room already. */
  async reserve(bytes: number): Promise<boolean> {
    const info = await this.info();
    if (!info || info.config.max_bytes <= 0) return false;
    const needed = info.state.bytes + bytes;
    if (needed <= info.config.max_bytes) return false;
    const resize = (size: number): Promise<unknown> =>
      this.api.call(`STREAM.UPDATE.${this.name}`, { ...info.config, max_bytes: size });
    await resize(needed + Math.max(RESERVE_BYTES, Math.ceil(needed / 8))).catch(() => resize(needed));
    return true;
  }

  async delete(): Promise<void> {
    await patiently(() => this.api.call(`STREAM.DELETE.${this.name}`)).catch(ignoring(CODES.noStream));
  }

  /** Nothing, if there is no such message. */
  async get(sequence: number): Promise<StoredMessage | undefined> {
    const answer = await this.api
      .call<{ message: { data?: string; hdrs?: string } }>(`STREAM.MSG.GET.${this.name}`, { seq: sequence })
      .catch(ignoring(CODES.noMessage));
    if (!answer) return undefined;
    const { data = '', hdrs = '' } = answer.message;
    const lines = Buffer.from(hdrs, 'base64').toString().split('\r\n');
    const field = (name: string): string | undefined =>
      lines
        .find((line) => line.startsWith(`${name}:`))
        ?.slice(name.length + 1)
        .trim();
    return { bytes: Buffer.from(data, 'base64'), field };
  }

  /** The messages from `first` to `last`, through elections and reconnections. Deleted ones are left out. */
  async *read(first: number, last: number): AsyncGenerator<StoredMessage> {
    const patience = new Patience();
    for (let next = first; next <= last;) {
      const from = next;
      try {
        for await (const message of pipelined(last - from + 1, (k) => this.fetch(from + k))) {
          next++;
          patience.renew();
          if (message) yield message;
        }
      } catch (error) {
        await patience.bear(error);
      }
    }
  }

  lost(): StoreFault {
    return new StoreFault(`the server has lost ${this.name}`, 0, CODES.noStream);
  }

  private async fetch(sequence: number): Promise<StoredMessage | undefined> {
    const direct = this.config.allow_direct ? await this.api.getDirectly(this.name, sequence) : undefined;
    const message = direct ?? (await this.get(sequence));
    if (message) return message;
    // A new leader may lack a message for a moment.
    const state = (await this.info())?.state;
    if (!state) throw this.lost();
    if (state.messages < state.last_seq) return undefined;
    throw passing(`the server has lost message ${sequence} of ${this.name}`);
  }
}

/** Someone else has written where an append was meant to go. */
export class Overtaken extends Error {}

/**
 * Appends to a stream, each message exactly once. Each names the sequence that it expects, so of two writers only one
 * can go on, and a repeat is refused. The message's id then tells which it was, however long ago it was stored:
 * the server's own de-duplication forgets after two minutes.
 */
export class Appender {
  private readonly writer = randomUUID();
  private queue: (Outgoing & { id: string })[] = [];
  private queued = 0;

  constructor(
    private readonly stream: StoredStream,
    private sequence: number,
  ) {}

  get isEmpty(): boolean {
    return this.queue.length === 0;
  }

  add(messages: readonly Outgoing[]): void {
    this.queue = this.queue.concat(messages.map((message) => ({ ...message, id: `${this.writer}-${this.queued++}` })));
  }

  /** Stores what was added. After a failure it can be called again. */
  async drain(onStored: () => void): Promise<void> {
    while (!this.isEmpty) {
      const { queue, sequence } = this;
      let stored = 0;
      try {
        for await (const isThere of pipelined(queue.length, (k) => this.put(queue[k], sequence + k))) {
          this.sequence++;
          if (!isThere) break;
          stored++;
          onStored();
        }
      } catch (error) {
        const mayBeReserved = hasCode(error, CODES.storeFailed);
        if (!mayBeReserved || !(await this.stream.reserve(storedSize(queue.slice(stored))))) throw error;
      } finally {
        this.queue = this.queue.slice(stored);
      }
    }
  }

  /** False if the place after `after` is used up without this message, as a write that failed can leave it. */
  private async put({ subject, bytes, fields, id }: Outgoing & { id: string }, after: number): Promise<boolean> {
    const { stream } = this;
    // Early servers take an expected sequence of 0 for none, except on a subject.
    const expectation = after === 0 ? 'Nats-Expected-Last-Subject-Sequence' : 'Nats-Expected-Last-Sequence';
    const taken = await stream.api
      .publish(subject, bytes, { ...fields, [ID_FIELD]: id, [expectation]: String(after) })
      .catch(ignoring(CODES.wrongSequence, CODES.contestedSequence));
    if (taken) return true;
    const found = taken === false ? undefined : await stream.get(after + 1);
    if (found) {
      const other = found.field(ID_FIELD);
      if (other?.startsWith(this.writer) !== true)
        throw new Overtaken(`another coordinator has written to ${stream.name}`);
      return other === id;
    }
    const state = (await stream.info())?.state;
    if (!state) throw stream.lost();
    if (state.last_seq < after) throw passing(`the server has lost the end of ${stream.name}`);
    if (state.last_seq > after && state.messages < state.last_seq && taken === undefined) return false;
    throw stream.api.unanswered();
  }
}
