/** Only this file, dialler.ts, wire.ts and jetstream.ts know the NATS client, so a move to its successor stays here. */
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { credsAuthenticator, ErrorCode, Events, headers, type Msg, type NatsConnection, type NatsError } from 'nats';
import { Subject } from 'rxjs';
import { InputError } from '../../../model/errors.js';
import { fileError } from '../../text-file.js';
import { Dialler } from './dialler.js';
import { JetStream } from './jetstream.js';
import type { NatsAddress } from './options.js';
import { periodsOf, timing } from './timings.js';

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
  /**
   * Fires once a period, but only after a round trip to the server. Whoever counts another's silence in pulses is not
   * misled when their own link is down, or has a queue.
   */
  readonly pulses = new Subject<void>();
  private readonly connection: NatsConnection;

  private constructor(
    private readonly dialler: Dialler,
    readonly url: string,
    private readonly onNotice?: (message: string) => void,
  ) {
    this.connection = dialler.connection;
    this.store = new JetStream(this.connection, this);
  }

  static async connect(address: NatsAddress, onNotice?: (message: string) => void): Promise<NatsClient> {
    const { url, servers, user, password, token } = address;
    const [creds, ca, cert, key] = await Promise.all(
      [address.creds, address.ca, address.cert, address.key].map((file) =>
        file === undefined
          ? Promise.resolve(undefined)
          : readFile(file, 'utf8').catch((error: unknown) => Promise.reject(fileError(error, file))),
      ),
    );
    const authenticator = creds === undefined ? undefined : credsAuthenticator(Buffer.from(creds));
    const login = { user, pass: password, token, authenticator };
    const period = timing('period');
    const dialler = await Dialler.open({ url, servers, login, certificates: { ca, cert, key }, onNotice });
    const { connection } = dialler;
    if (!connection.info?.jetstream) {
      await connection.close();
      throw new InputError(`${dialler.serverUrl} runs without JetStream; start it as nats-server -js`);
    }
    const client = new NatsClient(dialler, url, onNotice);
    void client.watch();
    client.keepPulse(period);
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
    if (this.isConnected) this.connection.publish(subject, piece.bytes, headersOf(piece));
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
    if (this.isConnected) {
      await Promise.race([this.roundTrip(), sleep(timing('request'), undefined, { ref: false })]);
    }
    await this.connection.close();
  }

  get isConnected(): boolean {
    return this.dialler.connected && !this.connection.isClosed();
  }

  /** Any byte is a sign of life, since a pong may be queued behind a long message. */
  private keepPulse(period: number): void {
    let [bytesRead, silentFor, awaited] = [0, 0, false];
    const timer = setInterval(() => {
      silentFor = this.isConnected && this.dialler.bytesRead === bytesRead ? silentFor + 1 : 0;
      bytesRead = this.dialler.bytesRead;
      if (silentFor > periodsOf('silence')) {
        this.onNotice?.(`${this.dialler.serverUrl} has been silent for ${timing('silence') / 1000} s`);
        this.dialler.disconnect();
      }
      if (awaited || !this.isConnected) return;
      awaited = true;
      void this.roundTrip().then((done) => {
        awaited = false;
        if (done) this.pulses.next();
      });
    }, period);
    void this.closed.then(() => clearInterval(timer));
  }

  /** Whether the server has dealt with all that was sent so far. It has not, if the connection is lost first. */
  private roundTrip(): Promise<boolean> {
    return this.connection.flush().then(
      () => true,
      () => false,
    );
  }

  private async watch(): Promise<void> {
    let server = this.dialler.serverUrl;
    for await (const { type } of this.connection.status()) {
      if (type === Events.Disconnect) this.onNotice?.(`lost the connection to ${server}; trying again`);
      if (type === Events.Reconnect) this.onNotice?.(`reconnected to ${(server = this.dialler.serverUrl)}`);
    }
  }
}
