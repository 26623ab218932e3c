import type { Heartbeat } from '../protocol/cluster.js';
import type { TaskEnvelope, UpMessage } from '../protocol/messages.js';
import type { TransportEvent } from '../protocol/transport.js';

interface Lease {
  readonly worker: string;
  heardAt: number;
  readonly unanswered: Map<number, { readonly message: TaskEnvelope; patience: number; dueAt: number }>;
}

/**
 * Makes a lossy link keep the transport's promise. A host lives for as long as its heartbeats come, however long it
 * solves. A heartbeat lists the envelopes that the host holds, so one that is neither held nor answered was lost on
 * the way there or back, and is sent again. Time is counted in heartbeat periods.
 */
export class Leases {
  private readonly leases = new Map<string, Lease>();
  private now = 0;

  constructor(
    private readonly periodsToExpiry: number,
    private readonly emit: (event: TransportEvent) => void,
    private readonly transmit: (worker: string, host: string, message: TaskEnvelope) => void,
  ) {}

  get hosts(): number {
    return this.leases.size;
  }

  send(host: string, message: TaskEnvelope): void {
    const lease = this.leases.get(host);
    if (!lease) return;
    lease.unanswered.set(message.envelope, { message, patience: 2, dueAt: this.now + 2 });
    this.transmit(lease.worker, host, message);
  }

  receive(host: string, message: UpMessage): void {
    const lease = this.leases.get(host);
    if (!lease) return;
    if (message.type === 'replies') lease.unanswered.delete(message.envelope);
    this.emit({ type: 'message', host, message });
  }

  heartbeat({ worker, hosts }: Heartbeat): void {
    this.end(
      'lost',
      'its thread has ended',
      (lease, name) => lease.worker === worker && !hosts.some(({ host }) => host === name),
    );
    for (const { host, held } of hosts) {
      const lease = this.leases.get(host);
      if (!lease) {
        this.leases.set(host, { worker, heardAt: this.now, unanswered: new Map() });
        this.emit({ type: 'joined', host, roles: { scenarios: true, master: false } });
        continue;
      }
      lease.heardAt = this.now;
      for (const [envelope, sent] of lease.unanswered) {
        if (held.includes(envelope)) sent.dueAt = this.now + 2;
        if (this.now < sent.dueAt) continue;
        // A large message may simply be slow, so each try waits longer.
        sent.dueAt = this.now + (sent.patience *= 2);
        this.transmit(worker, host, sent.message);
      }
    }
  }

  leave(worker: string): void {
    this.end('left', undefined, (lease) => lease.worker === worker);
  }

  /** Ends a heartbeat period. */
  tick(): void {
    this.now++;
    this.end('lost', 'its heartbeats have stopped', ({ heardAt }) => this.now - heardAt > this.periodsToExpiry);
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
