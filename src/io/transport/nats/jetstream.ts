/** With client.ts, the only file that knows the NATS client: this one makes every call to JetStream. */
import { headers, type NatsConnection, type NatsError } from 'nats';
import type { Piece } from './client.js';

const REQUEST_MS = 3000;
const PART_HEADER = 'Hedgerow-Part';
const OBJECT_NAME = 'setup';
const STREAM_NOT_FOUND = 10059;
const WRONG_LAST_SEQUENCE = 10071;

/** What the store needs to know of the connection. */
export interface Link {
  readonly url: string;
  readonly pieceBytes: number;
  readonly isConnected: boolean;
}

export interface DownloadOptions {
  /** Called whenever bytes have arrived. */
  readonly onProgress?: (received: number, total: number) => void;
  readonly signal?: AbortSignal;
}

/** Where a run's problem waits for workers. */
export interface Bucket {
  readonly name: string;
  /** Stores the problem, unless it is there. */
  upload(bytes: () => Uint8Array): Promise<void>;
  /** Nothing, if the problem is not there. */
  download(options?: DownloadOptions): Promise<Uint8Array | undefined>;
  delete(): Promise<void>;
}

const apiCode = (error: unknown): number | undefined => (error as NatsError).api_error?.err_code;

export class JetStream {
  constructor(
    private readonly connection: NatsConnection,
    private readonly link: Link,
  ) {}

  bucket(run: string): Bucket {
    const name = `hedgerow-${run}`;
    return {
      name,
      upload: async (bytes) => {
        const store = await this.connection.jetstream().views.os(name);
        if (await store.info(OBJECT_NAME)) return;
        const options = { max_chunk_size: Math.min(this.link.pieceBytes, 2 ** 18) };
        await store.putBlob({ name: OBJECT_NAME, options }, bytes());
      },
      download: async ({ onProgress, signal } = {}) => {
        // Opening a bucket would create it, and so leave one behind after its run.
        if ((await this.lastSequence(`OBJ_${name}`)) === undefined) return undefined;
        const bytes = await (await this.connection.jetstream().views.os(name)).getBlob(OBJECT_NAME);
        signal?.throwIfAborted();
        if (bytes) onProgress?.(bytes.length, bytes.length);
        return bytes ?? undefined;
      },
      delete: async () => {
        await (await this.connection.jetstreamManager({ timeout: REQUEST_MS })).streams.delete(`OBJ_${name}`);
      },
    };
  }

  async createStream(name: string, subject: string): Promise<void> {
    await (await this.connection.jetstreamManager()).streams.add({ name, subjects: [subject] });
  }

  /** Nothing, if there is no such stream. */
  async lastSequence(stream: string): Promise<number | undefined> {
    try {
      return (await (await this.connection.jetstreamManager()).streams.info(stream)).state.last_seq;
    } catch (error) {
      if (apiCode(error) === STREAM_NOT_FOUND) return undefined;
      throw error;
    }
  }

  /** Appends only if the stream ends at `after`. A repeat with the same id is harmless. Returns false if unanswered. */
  async append(subject: string, piece: Piece, after: number, id: string): Promise<boolean> {
    const fields = headers();
    if (piece.part !== undefined) fields.set(PART_HEADER, piece.part);
    try {
      const options = { headers: fields, msgID: id, timeout: REQUEST_MS, expect: { lastSequence: after } };
      await this.connection.jetstream().publish(subject, piece.bytes, options);
      return true;
    } catch (error) {
      if (apiCode(error) === WRONG_LAST_SEQUENCE)
        throw new Error('another coordinator has extended this log', { cause: error });
      if (apiCode(error) !== undefined || this.connection.isClosed()) throw error;
      return false;
    }
  }

  async *readStream(stream: string, last: number): AsyncGenerator<Piece> {
    const { streams } = await this.connection.jetstreamManager();
    for (let seq = 1; seq <= last; seq++) {
      const { data, header } = await streams.getMessage(stream, { seq });
      yield { bytes: data, part: header?.get(PART_HEADER) || undefined };
    }
  }
}
