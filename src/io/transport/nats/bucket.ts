import { createHash, randomUUID } from 'node:crypto';
import * as z from 'zod';
import { messageOf } from '../../../model/errors.js';
import { patiently, type StoreApi } from './store-api.js';
import { CODES, ignoring } from './store-faults.js';
import { Appender, piecesOf, storedSize, StoredStream, type Outgoing } from './stored-stream.js';

export const BUCKET_STREAM_PREFIX = 'OBJ_hedgerow-';
const OBJECT_NAME = 'setup';

const description = z.object({ size: z.int().min(0), chunks: z.int().min(0), digest: z.string() });
type Description = z.infer<typeof description>;

export interface DownloadOptions {
  /** Called once the size is known, and whenever bytes have arrived. */
  readonly onProgress?: (received: number, total: number) => void;
  readonly signal?: AbortSignal;
}

const base64Url = (bytes: Buffer): string => bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');
const digestOf = (bytes: Uint8Array): string => `SHA-256=${base64Url(createHash('sha256').update(bytes).digest())}`;

/**
 * Where a run's problem waits for workers: a bucket of NATS's object store, with one object. Its chunks are followed by
 * its description. The client's own object store would send them all at once, under one time-out.
 */
export class Bucket {
  readonly name: string;
  readonly stream: StoredStream;
  private readonly describedOn: string;
  /** Of what this process has uploaded. */
  private digest?: string;

  constructor(
    private readonly api: StoreApi,
    run: string,
  ) {
    this.name = `hedgerow-${run}`;
    this.describedOn = `$O.${this.name}.M.${base64Url(Buffer.from(OBJECT_NAME))}`;
    const subjects = [`$O.${this.name}.C.>`, `$O.${this.name}.M.>`];
    this.stream = new StoredStream(api, BUCKET_STREAM_PREFIX + run, { subjects, allow_direct: true });
  }

  /** Stores the problem, unless it is there. A failure leaves no bucket behind. */
  async upload(problem: () => Uint8Array): Promise<void> {
    let created = false;
    try {
      const stored = await this.describe();
      if (stored && stored.digest === this.digest) return;
      const bytes = problem();
      this.digest = digestOf(bytes);
      // A crashed run may have left it, perhaps in another version's encoding.
      if (stored?.digest === this.digest) return;
      const messages = this.messagesOf(bytes, this.digest);
      const { state } = await patiently(() => this.stream.create(storedSize(messages)));
      created = true;
      const appender = new Appender(this.stream, state.last_seq);
      appender.add(messages);
      await patiently((patience) => appender.drain(() => patience.renew()));
    } catch (error) {
      if (created) await this.delete().catch(() => {});
      throw new Error(`cannot store the problem for the workers: ${messageOf(error)}`, { cause: error });
    }
  }

  /** Nothing, if the problem is not there. It takes as long as the link needs. */
  async download({ onProgress, signal }: DownloadOptions = {}): Promise<Uint8Array | undefined> {
    const stored = await this.describe();
    if (!stored) return undefined;
    const chunks: Uint8Array[] = [];
    let received = 0;
    onProgress?.(received, stored.size);
    try {
      for await (const { bytes } of this.stream.read(stored.sequence - stored.chunks, stored.sequence - 1)) {
        signal?.throwIfAborted();
        chunks.push(bytes);
        onProgress?.((received += bytes.length), stored.size);
      }
    } catch (error) {
      return ignoring(CODES.noStream)(error);
    }
    const whole = Buffer.concat(chunks);
    if (digestOf(whole) !== stored.digest) throw new Error(`the problem in the bucket ${this.name} is damaged`);
    return whole;
  }

  delete(): Promise<void> {
    return this.stream.delete();
  }

  private async describe(): Promise<(Description & { sequence: number }) | undefined> {
    const answer = await patiently(() =>
      this.api.call<{ message: { seq: number; data: string } }>(`STREAM.MSG.GET.${this.stream.name}`, {
        last_by_subj: this.describedOn,
      }),
    ).catch(ignoring(CODES.noStream, CODES.noMessage));
    if (!answer) return undefined;
    const { seq, data } = answer.message;
    return { ...description.parse(JSON.parse(Buffer.from(data, 'base64').toString())), sequence: seq };
  }

  private messagesOf(bytes: Uint8Array, digest: string): Outgoing[] {
    const nuid = randomUUID();
    const chunks = piecesOf(bytes, this.api.pieceBytes).map((chunk) => ({
      subject: `$O.${this.name}.C.${nuid}`,
      bytes: chunk,
    }));
    const about = { name: OBJECT_NAME, bucket: this.name, nuid, size: bytes.length, chunks: chunks.length, digest };
    return [...chunks, { subject: this.describedOn, bytes: Buffer.from(JSON.stringify(about)) }];
  }
}
