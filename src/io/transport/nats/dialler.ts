/** This file and wire.ts extend classes that the NATS client does not export, which is why its version is pinned. */
import { setTimeout as sleep } from 'node:timers/promises';
import { ErrorCode, type ConnectionOptions, type NatsConnection, type NatsError, type Status } from 'nats';
import { NatsConnectionImpl } from 'nats/lib/nats-base-client/nats.js';
import { ProtocolHandler } from 'nats/lib/nats-base-client/protocol.js';
import { ServerImpl } from 'nats/lib/nats-base-client/servers.js';
import { setTransportFactory } from 'nats/lib/nats-base-client/transport.js';
import { nodeResolveHost, NodeTransport } from 'nats/lib/src/node_transport.js';
import { Subject } from 'rxjs';
import { messageOf } from '../../../model/errors.js';
import { timing } from './timings.js';
import { TlsError, Wire, type Certificates } from './wire.js';

/** For a server to greet a client and take its login. */
const HANDSHAKE_MS = 5000;
/** A ping follows this many bytes, so that the pongs show a slow link's progress, which the kernel's buffers hide. */
const BYTES_PER_PING = 2 ** 15;

export interface DialOptions {
  /** Without any secret. */
  readonly url: string;
  readonly servers: readonly string[];
  readonly login: Pick<ConnectionOptions, 'user' | 'pass' | 'token' | 'authenticator'>;
  readonly certificates: Certificates;
  readonly onNotice?: (message: string) => void;
}

/** Keeps a connection to one server or another: those of the URL in their order, and then those that they tell of. */
export class Dialler extends ProtocolHandler {
  /** As the connection's own, but at once, so that an error comes before the pong that follows it. */
  readonly statuses = new Subject<Status>();
  pongCount = 0;
  private readonly listed: readonly ServerImpl[];
  private learnt: readonly ServerImpl[] = [];
  private wire?: Wire;
  private established = false;
  private pingedAt = 0;

  private constructor(
    readonly connection: NatsConnection & NatsConnectionImpl,
    private readonly plan: DialOptions,
  ) {
    super(connection.options, connection);
    this.listed = plan.servers.map((server) => new ServerImpl(server));
    connection.protocol = this;
    connection.listeners = this.listeners;
  }

  /** Fails if no server of the URL takes the client. */
  static async open(plan: DialOptions): Promise<Dialler> {
    const secure = plan.url.startsWith('tls:') || Object.values(plan.certificates).some((pem) => pem !== undefined);
    const options: ConnectionOptions = {
      ...plan.login,
      servers: [...plan.servers],
      name: 'hedgerow',
      tls: secure ? {} : undefined,
      timeout: HANDSHAKE_MS,
      resolve: false,
      ignoreClusterUpdates: true,
      // The client's own pings would take a slow link for a dead one.
      pingInterval: 2 ** 31 - 1,
    };
    const dialler = new Dialler(Reflect.construct(NatsConnectionImpl, [options]) as NatsConnectionImpl, plan);
    await dialler.dialLoop();
    return dialler;
  }

  /** The server in use, or the last that was tried. */
  get serverUrl(): string {
    return this.urlOf(this.server);
  }

  /** It changes whenever bytes arrive, even in the middle of a message. */
  get bytesRead(): number {
    return this.wire?.bytesRead ?? 0;
  }

  override async dodialLoop(): Promise<void> {
    const failures = new Map<string, string>();
    for (;;) {
      for (const server of this.candidates()) {
        if (this.isClosed()) throw new Error('the connection is closed');
        try {
          return await this.reach(server);
        } catch (error) {
          if (this.connectedOnce && this.abortReconnect) throw error;
          const failure = `cannot connect to ${this.urlOf(server)}: ${reasonOf(error)}`;
          if (this.connectedOnce && error instanceof TlsError && failures.get(server.listen) !== failure)
            this.plan.onNotice?.(failure);
          failures.set(server.listen, failure);
        }
      }
      if (!this.connectedOnce) throw new Error([...failures.values()].join('; '));
      await sleep(timing('reconnect') * (1 + Math.random() / 2));
    }
  }

  /** A try that fails closes its socket too, which is no news. */
  override async disconnected(error?: Error): Promise<void> {
    if (!this.established) return;
    this.established = false;
    await super.disconnected(error);
  }

  override dispatchStatus(status: Status): void {
    super.dispatchStatus(status);
    this.statuses.next(status);
  }

  override processPong(): void {
    this.pongCount++;
    super.processPong();
  }

  override processInfo(bytes: Uint8Array): void {
    super.processInfo(bytes);
    const told = this.info?.connect_urls?.filter((server) => URL.canParse(`http://${server}`));
    if (told?.length) this.learnt = told.map((server) => new ServerImpl(server, true));
  }

  override publish(...message: Parameters<ProtocolHandler['publish']>): void {
    super.publish(...message);
    if (this.outBytes - this.pingedAt < BYTES_PER_PING) return;
    this.pingedAt = this.outBytes;
    this.connection.flush().catch(() => {});
  }

  /** The server that was lost comes last, since it may be frozen. */
  private candidates(): ServerImpl[] {
    const all = [...this.listed, ...this.learnt.filter((a) => !this.listed.some((b) => a.listen === b.listen))];
    const next = this.connectedOnce ? all.findIndex(({ listen }) => listen === this.server.listen) + 1 : 0;
    return [...all.slice(next), ...all.slice(0, next)];
  }

  private async reach(server: ServerImpl): Promise<void> {
    const wire = (this.wire = new Wire(this.identitiesOf(server), this.plan.certificates));
    this.server = server;
    // The factory is the whole process's, so it is ours only until the dial has taken its transport, which is at once.
    setTransportFactory({ factory: () => wire });
    const dialling = this.dial(server);
    setTransportFactory({ factory: () => new NodeTransport(), dnsResolveFn: nodeResolveHost });
    await dialling;
    this.established = true;
    this.lastError = undefined;
    this.abortReconnect = false;
  }

  /**
   * A server tells of others before TLS begins, so anyone on the path may have named them. Their own addresses
   * therefore count only under an authority that the user chose.
   */
  private identitiesOf({ hostname, gossiped }: ServerImpl): string[] {
    if (!gossiped) return [hostname];
    const own = this.plan.certificates.ca === undefined ? [] : [hostname];
    return [...new Set([...own, ...this.listed.map((server) => server.hostname)])];
  }

  private urlOf({ src }: ServerImpl): string {
    return `${this.plan.url.split('//')[0]}//${src}`;
  }
}

function reasonOf(error: unknown): string {
  switch ((error as NatsError).code as ErrorCode) {
    case ErrorCode.Timeout:
      return `it has not answered in ${HANDSHAKE_MS / 1000} seconds`;
    case ErrorCode.ServerOptionNotAvailable:
      return 'it does not offer TLS';
    default:
      return messageOf(error);
  }
}
