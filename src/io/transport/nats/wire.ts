import { once } from 'node:events';
import { createConnection, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect, type TLSSocket } from 'node:tls';
import { NodeTransport } from 'nats/lib/src/node_transport.js';
import { messageOf } from '../../../model/errors.js';

/** The contents of the files that TLS needs. */
export interface Certificates {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export class TlsError extends Error {}

/**
 * One socket to one server. The NATS client's own checks the certificate of any IP address against `localhost`, stays
 * open when its server does not greet it, and waits for a frozen server before it closes.
 */
export class Wire extends NodeTransport {
  private tcp?: Socket;
  private host = '';

  /** The server's certificate must be for one of `identities`. */
  constructor(
    private readonly identities: readonly string[],
    private readonly certificates: Certificates,
  ) {
    super();
  }

  get bytesRead(): number {
    return this.tcp?.bytesRead ?? 0;
  }

  override async dial({ hostname: host, port }: { hostname: string; port: number }): Promise<Socket> {
    this.host = host;
    const socket = (this.tcp = createConnection({ host, port, noDelay: true }));
    await once(socket, 'connect');
    return socket;
  }

  override async startTLS(): Promise<TLSSocket> {
    // Only the greeting may come before the handshake.
    const early = Buffer.concat(this.yields);
    this.yields = [early.subarray(0, early.indexOf('\r\n') + 2)];
    try {
      const socket = connect({
        ...this.certificates,
        socket: this.socket,
        host: this.host,
        servername: this.identities.find((name) => !isIP(name)),
        rejectUnauthorized: true,
        checkServerIdentity: (_, certificate) => {
          const errors = this.identities.map((name) => checkServerIdentity(name, certificate));
          if (errors.includes(undefined)) return undefined;
          const names = certificate.subjectaltname ?? `CN=${String(certificate.subject?.CN)}`;
          return new Error(`its certificate is for ${names}, and not for ${this.identities.join(' or ')}`);
        },
      });
      await once(socket, 'secureConnect');
      return socket;
    } catch (error) {
      throw new TlsError(messageOf(error), { cause: error });
    }
  }

  override disconnect(): void {
    this.tcp?.destroy();
  }

  override async close(error?: Error): Promise<void> {
    await super.close(error);
    this.disconnect();
  }
}
