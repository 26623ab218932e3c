/** With client.ts, the only file that knows the NATS client: this one makes every request to JetStream. */
import { ErrorCode, headers, type Msg, type NatsConnection, type NatsError } from 'nats';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bucket } from './bucket.js';
import type { Fields, StoreApi, StoredMessage } from './store-api.js';
import { away, denied, patienceFor, refusal, stopped, STORE_TIMES, StoreFault, unanswered } from './store-faults.js';

/** A piece this small passes a slow link within a second or so, whichever link it was stored over. */
const PIECE_BYTES = 2 ** 15;
/** When a request that was given up is forgotten. */
const FORGET_MS = 600_000;

/** What the store needs to know of the connection. */
export interface Link {
  readonly pieceBytes: number;
  readonly isConnected: boolean;
}

/** Whether someone answers on a subject, listens without answering, or is not there. */
export type Presence = 'answers' | 'silent' | 'absent';

const json = (body?: object): Uint8Array => Buffer.from(body ? JSON.stringify(body) : '');

function answerIn<Answer>({ data }: Msg): Answer {
  const answer = JSON.parse(Buffer.from(data).toString()) as Answer & {
    error?: { err_code?: number; description: string };
  };
  if (answer.error) throw refusal(answer.error.err_code, answer.error.description);
  return answer;
}

export class JetStream implements StoreApi {
  constructor(
    private readonly connection: NatsConnection,
    private readonly link: Link,
  ) {}

  get pieceBytes(): number {
    return Math.min(this.link.pieceBytes, PIECE_BYTES);
  }

  bucket(run: string): Bucket {
    return new Bucket(this, run);
  }

  unanswered(): StoreFault {
    return unanswered(this.connection.info?.cluster !== undefined);
  }

  async call<Answer>(subject: string, body?: object): Promise<Answer> {
    const reply = await this.ask(`$JS.API.${subject}`, json(body));
    if (reply) return answerIn(reply);
    // Only this request is answered for an account without JetStream.
    const account = await this.ask('$JS.API.INFO', json());
    if (!account) throw stopped();
    answerIn(account);
    throw this.unanswered();
  }

  async publish(subject: string, bytes: Uint8Array, fields: Fields): Promise<boolean> {
    const reply = await this.ask(subject, bytes, fields);
    if (reply) answerIn(reply);
    return reply !== undefined;
  }

  async getDirectly(stream: string, sequence: number): Promise<StoredMessage | undefined> {
    const reply = await this.ask(`$JS.API.DIRECT.GET.${stream}`, json({ seq: sequence })).catch(() => undefined);
    if (!reply || reply.headers?.hasError === true) return undefined;
    return { bytes: reply.data, field: (name) => reply.headers?.get(name) || undefined };
  }

  async presence(subject: string): Promise<Presence> {
    try {
      return (await this.ask(subject, json())) ? 'answers' : 'absent';
    } catch (error) {
      if (patienceFor(error) > 0 && this.link.isConnected) return 'silent';
      throw error;
    }
  }

  /** Nothing, if nobody listens. */
  private async ask(subject: string, bytes: Uint8Array, fields?: Fields): Promise<Msg | undefined> {
    if (this.connection.isClosed()) throw new StoreFault('the connection is closed');
    if (!this.link.isConnected) throw away();
    const header = fields && headers();
    for (const [name, value] of Object.entries(fields ?? {})) header?.set(name, value);
    const settled = new AbortController();
    try {
      const request = this.connection.request(subject, bytes, { timeout: FORGET_MS, headers: header });
      return await Promise.race([request, this.overdue(settled.signal)]);
    } catch (error) {
      const { code, permissionContext } = error as NatsError;
      if (code === (ErrorCode.NoResponders as string)) return undefined;
      if (permissionContext) throw denied(permissionContext.operation, permissionContext.subject);
      if (code === (ErrorCode.MaxPayloadExceeded as string)) throw new StoreFault('max_payload is too small');
      throw error instanceof StoreFault && this.link.isConnected ? error : away();
    } finally {
      settled.abort(null);
    }
  }

  /**
   * No fixed time suits every link. A ping queues behind the request, and the next one's pong behind the answer, so
   * only after both is an answer overdue.
   */
  private async overdue(signal: AbortSignal): Promise<never> {
    for (let round = 0; round < 2; round++) {
      await sleep(STORE_TIMES.answerMs / 2, undefined, { signal });
      await this.connection.flush();
    }
    throw this.unanswered();
  }
}
