import { power } from '../model/exact.js';
import type { Heartbeat } from '../protocol/cluster.js';
import type { TaskEnvelope, UpMessage } from '../protocol/messages.js';
import type { TransportEvent } from '../protocol/transport.js';

/** How a link that sends in its own time reports on one message. */
export interface Delivery {
  /** If not, the link may drop what is left of it. */
  readonly isWanted: () => boolean;
  /** Its last byte has left. */
  readonly onSent: () => void;
}

interface Unanswered {
  readonly message: TaskEnvelope;
  tries: number;
  /** A worker that has heard of this period has got the message, or never will. */
  dueAt: number;
}

interface Lease {
  readonly worker: string;
  readonly opening: number;
  readonly unanswered: Map<number, Unanswered>;
}

/**
 * Makes a lossy link keep the transport's promise. A host lives for as long as any bytes come from its worker, however
 * long it solves. Time is counted in periods, which the coordinator announces. A heartbeat names the last that it has
 * heard of, and the envelopes in hand. The link keeps messages in order, so an envelope that left before that
 * announcement, and is neither in hand nor answered, was lost on the way there or back. Only then is it sent again.
 */
export class Leases {
  private readonly leases = new Map<string, Lease>();
  private readonly heardAt = new Map<string, number>();
  private now = 0;

  constructor(
    private readonly periodsToExpiry: number,
    private readonly emit: (event: TransportEvent) => void,
    private readonly transmit: (worker: string, host: string, message: TaskEnvelope, delivery: Delivery) => void,
  ) {}

  get hosts(): number {
    return this.leases.size;
  }

  get period(): number {
    return this.now;
  }

  send(host: string, message: TaskEnvelope): void {
    const lease = this.leases.get(host);
    if (!lease) return;
    const sent = { message, tries: 0, dueAt: Infinity };
    lease.unanswered.set(message.envelope, sent);
    this.attempt(host, lease, sent);
  }

  receive(host: string, message: UpMessage): void {
    const lease = this.leases.get(host);
    if (!lease) return;
    if (message.type === 'replies') lease.unanswered.delete(message.envelope);
    this.emit({ type: 'message', host, message });
  }

  noteLife(worker: string): void {
    if (this.heardAt.has(worker)) this.heardAt.set(worker, this.now);
  }

  heartbeat({ worker, opening, heard, hosts, answering }: Heartbeat): void {
    this.heardAt.set(worker, this.now);
    this.end(
      'lost',
      'its worker has opened the run anew',
      (lease) => lease.worker === worker && lease.opening < opening,
    );
    this.end(
      'lost',
      'its thread has ended',
      (lease, name) => lease.worker === worker && !hosts.some(({ host }) => host === name),
    );
    for (const { host, held } of hosts) {
      const lease = this.leases.get(host);
      if (!lease) {
        this.leases.set(host, { worker, opening, unanswered: new Map() });
        this.emit({ type: 'joined', host, roles: { scenarios: true, master: false } });
        continue;
      }
      for (const [envelope, sent] of lease.unanswered)
        if (heard >= sent.dueAt && !held.includes(envelope) && !answering.includes(envelope))
          this.attempt(host, lease, sent);
    }
  }

  leave(worker: string): void {
    this.end('left', undefined, (lease) => lease.worker === worker);
  }

  /** Ends a period. */
  tick(): void {
    this.now++;
    for (const [worker, heardAt] of this.heardAt)
      if (this.now - heardAt > this.periodsToExpiry) this.heardAt.delete(worker);
    this.end('lost', 'its heartbeats have stopped', ({ worker }) => !this.heardAt.has(worker));
  }

  private attempt(host: string, lease: Lease, sent: Unanswered): void {
    sent.dueAt = Infinity;
    this.transmit(lease.worker, host, sent.message, {
      isWanted: () => this.leases.get(host) === lease && lease.unanswered.has(sent.message.envelope),
      // The worker may be refusing it, so each try waits longer.
      onSent: () => void (sent.dueAt = this.now + power(2, sent.tries++)),
    });
  }

  private end(
    type: 'left' | 'lost',
    cause: string | undefined,
    applies: (lease: Lease, host: string) => boolean,
  ): void {
    const ended = [...this.leases].filter(([host, lease]) => applies(lease, host));
    for (const [host] of ended) this.leases.delete(host);
    for (const [host] of ended) this.emit({ type, host, cause });
  }
}
