/** The requests that streams and buckets are made of, and how to pace and repeat them. */
import { setTimeout as sleep } from 'node:timers/promises';
import { patienceFor, STORE_TIMES, type StoreFault } from './store-faults.js';

export type Fields = Readonly<Record<string, string>>;

export interface StoredMessage {
  readonly bytes: Uint8Array;
  /** A header's value. */
  field(name: string): string | undefined;
}

/** Each call is one try, and fails with a `StoreFault`. */
export interface StoreApi {
  /** The most bytes to store in one message. */
  readonly pieceBytes: number;
  /** The fault of a request that had no answer. */
  unanswered(): StoreFault;
  /** A request to `$JS.API.` and this subject. */
  call<Answer>(subject: string, body?: object): Promise<Answer>;
  /** False if no stream listens on the subject. */
  publish(subject: string, bytes: Uint8Array, fields: Fields): Promise<boolean>;
  /** From any replica, and without base64. Nothing, if that replica lacks it. */
  getDirectly(stream: string, sequence: number): Promise<StoredMessage | undefined>;
}

/** Bears faults that may pass, until they have lasted too long. */
export class Patience {
  private since?: number;

  async bear(error: unknown): Promise<void> {
    this.since ??= performance.now();
    if (performance.now() - this.since >= patienceFor(error)) throw error;
    await sleep(STORE_TIMES.retryMs);
  }

  renew(): void {
    this.since = undefined;
  }
}

export async function patiently<Value>(attempt: (patience: Patience) => Promise<Value>): Promise<Value> {
  for (const patience = new Patience(); ;) {
    try {
      return await attempt(patience);
    } catch (error) {
      await patience.bear(error);
    }
  }
}

const MOST_IN_FLIGHT = 32;
/** What requests in flight may add to the link's delay, which tasks and heartbeats suffer too. */
const QUEUE_MS = 200;

/** Yields the answers to `count` requests in order, with as many in flight as the link carries without a queue. */
export async function* pipelined<Value>(count: number, request: (k: number) => Promise<Value>): AsyncGenerator<Value> {
  const inFlight: Promise<Value>[] = [];
  let [window, fastest] = [1, Infinity];
  const timed = async (k: number): Promise<Value> => {
    const start = performance.now();
    const value = await request(k);
    const took = performance.now() - start;
    fastest = Math.min(fastest, took);
    window = took < fastest + QUEUE_MS ? Math.min(window + 1, MOST_IN_FLIGHT) : Math.ceil(window / 2);
    return value;
  };
  for (let next = 0; ;) {
    while (next < count && inFlight.length < window) {
      const answer = timed(next++);
      answer.catch(() => {});
      inFlight.push(answer);
    }
    const oldest = inFlight.shift();
    if (!oldest) return;
    yield await oldest;
  }
}
