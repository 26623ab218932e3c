/** With jetstream.ts, the only file that knows the NATS client, so that a move to its successor stays here. */
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  connect,
  credsAuthenticator,
  ErrorCode,
  Events,
  headers,
  type Msg,
  type NatsConnection,
  type NatsError,
} from 'nats';
import { InputError, messageOf } from '../../../model/errors.js';
import { fileError } from '../../text-file.js';
import { JetStream } from './jetstream.js';
import type { NatsAddress } from './options.js';

const RECONNECT_MS = 250;
const REQUEST_MS = 3000;
/** Room for headers within the server's payload limit. */
const HEADER_BYTES = 512;
const PART_HEADER = 'Hedgerow-Part';

/** A payload, and which piece of a larger one it is, if any. */
export interface Piece {
  readonly bytes: Uint8Array;
  readonly part?: string;
}

const pieceOf = (message: Pick<Msg, 'data' | 'headers'>): Piece => ({
  bytes: message.data,
  part: message.headers?.get(PART_HEADER) || undefined,
});

function headersOf({ part }: Piece): { headers?: ReturnType<typeof headers> } {
  if (part === undefined) return {};
  const fields = headers();
  fields.set(PART_HEADER, part);
  return { headers: fields };
}

/** A connection that reconnects for as long as it takes. */
export class NatsClient {
  /** What the servers store. */
  readonly store: JetStream;
  private connected = true;

  private constructor(
    private readonly connection: NatsConnection,
    readonly url: string,
  ) {
    this.store = new JetStream(connection, this);
  }

  static async connect(address: NatsAddress, onNotice?: (message: string) => void): Promise<NatsClient> {
    const { url, user, password, token } = address;
    const [creds, ca, cert, key] = await Promise.all(
      [address.creds, address.ca, address.cert, address.key].map((file) =>
        file === undefined
          ? Promise.resolve(undefined)
          : readFile(file, 'utf8').catch((error: unknown) => Promise.reject(fileError(error, file))),
      ),
    );
    const secure = url.startsWith('tls:') || (ca ?? cert ?? key) !== undefined;
    const connection = await connect({
      servers: url,
      name: 'hedgerow',
      user,
      pass: password,
      token,
      authenticator: creds === undefined ? undefined : credsAuthenticator(Buffer.from(creds)),
      ...(secure && { tls: { ca, cert, key } }),
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_MS,
      timeout: 5000,
    }).catch((error: unknown) => {
      throw new Error(`cannot connect to ${url}: ${messageOf(error)}`);
    });
    if (!connection.info?.jetstream) {
      await connection.close();
      throw new InputError(`${url} runs without JetStream; start it as nats-server -js`);
    }
    const client = new NatsClient(connection, url);
    void client.watch(onNotice);
    return client;
  }

  /** The most bytes that one message can carry. */
  get pieceBytes(): number {
    return Math.min(this.connection.info?.max_payload ?? Infinity, 2 ** 20) - HEADER_BYTES;
  }

  /** Resolves when the connection has ended for good, with the error if there was one. */
  get closed(): Promise<Error | void> {
    return this.connection.closed();
  }

  /** At most once: a message is lost while the connection is down. */
  publish(subject: string, piece: Piece): void {
    if (this.connected && !this.connection.isClosed()) this.connection.publish(subject, piece.bytes, headersOf(piece));
  }

  subscribe(subject: string, onPiece: (piece: Piece) => void): void {
    this.connection.subscribe(subject, { callback: (error, message) => void (error ?? onPiece(pieceOf(message))) });
  }

  answerPings(subject: string): void {
    this.connection.subscribe(subject, { callback: (error, message) => void (error ?? message.respond()) });
  }

  /** Whether anyone answers on the subject. */
  async ping(subject: string): Promise<boolean> {
    try {
      await this.connection.request(subject, undefined, { timeout: 1000 });
      return true;
    } catch (error) {
      if ([ErrorCode.NoResponders, ErrorCode.Timeout].includes((error as NatsError).code as ErrorCode)) return false;
      throw error;
    }
  }

  async close(): Promise<void> {
    if (this.connected && !this.connection.isClosed()) {
      await Promise.race([this.connection.flush().catch(() => {}), sleep(REQUEST_MS, undefined, { ref: false })]);
    }
    await this.connection.close();
  }

  get isConnected(): boolean {
    return this.connected;
  }

  private async watch(onNotice?: (message: string) => void): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.connected = type === Events.Reconnect;
      onNotice?.(this.connected ? `reconnected to ${this.url}` : `lost the connection to ${this.url}; trying again`);
    }
  }
}
