/** Only this file, dialler.ts, wire.ts and jetstream.ts know the NATS client, so a move to its successor stays here. */
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { credsAuthenticator, Events, headers, type Msg, type NatsConnection, type Subscription } from 'nats';
import { Subject } from 'rxjs';
import { InputError } from '../../../model/errors.js';
import { fileError } from '../../text-file.js';
import { Dialler } from './dialler.js';
import { JetStream } from './jetstream.js';
import type { NatsAddress } from './options.js';
import { periodsOf, timing, type Timing } from './timings.js';

/** Room for headers within the server's payload limit. */
const HEADER_BYTES = 512;
const PART_HEADER = 'Hedgerow-Part';

/** A payload, and which piece of a larger one it is, if any. */
export interface Piece {
  readonly bytes: Uint8Array;
  readonly part?: string;
}

export interface Denial {
  readonly action: 'publish' | 'subscribe';
  readonly subject: string;
}

/** A count that goes up while a server is well, and the periods for which it has not. */
interface SignOfLife {
  readonly count: () => number;
  readonly limit: Timing;
  readonly fault: string;
  last: number;
  periods: number;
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
  /** What the server's permissions have refused. */
  readonly denials = new Subject<Denial>();
  private readonly connection: NatsConnection;
  private readonly subscriptions = new Map<string, { onMessage: (message: Msg) => void; handle: Subscription }>();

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
    client.watch();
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

  /** At most once. False while the connection is down. `sender` is the subject on which the sender listens. */
  publish(subject: string, piece: Piece, sender?: string): boolean {
    if (this.isConnected) this.connection.publish(subject, piece.bytes, { ...headersOf(piece), reply: sender });
    return this.isConnected;
  }

  subscribe(subject: string, onPiece: (piece: Piece, sender?: string) => void): void {
    this.listen(subject, (message) => onPiece(pieceOf(message), message.reply));
  }

  answerPings(subject: string): void {
    if (!this.listensOn(subject)) this.listen(subject, (message) => message.respond());
  }

  listensOn(subject: string): boolean {
    return this.subscriptions.has(subject);
  }

  /** Asks again for those that the server has denied. */
  renewSubscriptions(): void {
    for (const [subject, { onMessage, handle }] of this.subscriptions)
      if (handle.isClosed() && this.isConnected) this.listen(subject, onMessage);
  }

  /** Whether the server has dealt with all that was sent so far. It has not, if the connection is lost first. */
  async roundTrip(): Promise<boolean> {
    if (!this.isConnected) return false;
    return this.connection.flush().then(
      () => true,
      () => false,
    );
  }

  /** Waits for what was sent, for as long as the server shows life. */
  async close(): Promise<void> {
    const sent = this.roundTrip().then(() => true);
    for (let bytesRead = -1; bytesRead !== this.dialler.bytesRead;) {
      bytesRead = this.dialler.bytesRead;
      if (await Promise.race([sent, sleep(timing('request'), false, { ref: false })])) break;
    }
    await this.connection.close();
  }

  get isConnected(): boolean {
    return this.dialler.connected && !this.connection.isClosed();
  }

  /** Any byte is a sign of life, since a pong may be queued behind a long message. */
  private keepPulse(period: number): void {
    const { dialler } = this;
    const signs: SignOfLife[] = [
      { limit: 'silence', fault: 'has been silent', count: () => dialler.bytesRead, last: 0, periods: 0 },
      { limit: 'deafness', fault: 'has answered no ping', count: () => dialler.pongCount, last: 0, periods: 0 },
    ];
    let awaited = false;
    const timer = setInterval(() => {
      for (const sign of signs) {
        sign.periods = this.isConnected && sign.count() === sign.last ? sign.periods + 1 : 0;
        sign.last = sign.count();
        if (sign.periods !== periodsOf(sign.limit)) continue;
        this.onNotice?.(`${dialler.serverUrl} ${sign.fault} for ${timing(sign.limit) / 1000} s`);
        dialler.disconnect();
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

  private listen(subject: string, onMessage: (message: Msg) => void): void {
    const handle = this.connection.subscribe(subject, {
      callback: (error, message) => void (error ?? onMessage(message)),
    });
    this.subscriptions.set(subject, { onMessage, handle });
  }

  private watch(): void {
    let server = this.dialler.serverUrl;
    this.dialler.statuses.subscribe(({ type, permissionContext: denied }) => {
      if (denied)
        this.denials.next({
          action: denied.operation === 'publish' ? 'publish' : 'subscribe',
          subject: denied.subject,
        });
      if (type === Events.Disconnect) this.onNotice?.(`lost the connection to ${server}; trying again`);
      if (type !== Events.Reconnect) return;
      server = this.dialler.serverUrl;
      this.onNotice?.(`reconnected to ${server}`);
    });
  }
}
