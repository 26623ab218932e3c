import { interval, type Subscription } from 'rxjs';
import type * as z from 'zod';
import type { Delivery } from '../../../actors/leases.js';
import { pack } from '../../../protocol/cluster.js';
import type { Channel } from './channel.js';
import type { NatsClient, Piece } from './client.js';
import { Outflow, PIECE_BYTES } from './outflow.js';
import { Assembler, split } from './pieces.js';
import { periodsOf, timing } from './timings.js';

interface Peer {
  readonly outflow: Outflow;
  readonly assembler: Assembler;
  silentFor: number;
}

export interface MailboxOptions<In> {
  readonly subject: string;
  readonly subjectOfPeer: (name: string) => string;
  readonly schema: z.ZodType<In>;
  readonly onMessage: (message: In) => void;
  /** Called for every piece, long before its message may be whole. */
  readonly onLife: (peer: string) => void;
}

const NO_BYTES = new Uint8Array(0);

/**
 * Messages of any size between one party and each of its peers, at the pace of the slowest link between them. They
 * arrive in order, or not at all. A piece without bytes asks for a receipt, or is one.
 */
export class Mailbox<In, Out> {
  private readonly peers = new Map<string, Peer>();
  private readonly clock: Subscription;

  constructor(
    private readonly client: NatsClient,
    private readonly channel: Channel,
    private readonly options: MailboxOptions<In>,
  ) {
    client.subscribe(options.subject, (piece, sender) => this.receive(piece, sender));
    this.clock = interval(timing('period')).subscribe(() => {
      for (const { outflow } of this.peers.values()) outflow.tick();
    });
    this.clock.add(client.pulses.subscribe(() => this.forgetSilentPeers()));
  }

  get isIdle(): boolean {
    return [...this.peers.values()].every(({ outflow }) => outflow.isIdle);
  }

  /** Behind what was sent to this peer before. */
  send(peer: string, message: Out, delivery: Delivery): void {
    this.peer(peer).outflow.add(this.piecesOf(message), delivery);
  }

  /** Ahead of whatever waits for its turn. */
  sendAhead(peer: string, message: Out): void {
    for (const piece of this.piecesOf(message)) this.publish(peer, piece);
  }

  close(): void {
    this.clock.unsubscribe();
  }

  private piecesOf(message: Out): Piece[] {
    return split(pack(message), Math.min(this.client.pieceBytes, PIECE_BYTES));
  }

  private publish(peer: string, piece: Piece): boolean {
    return this.client.publish(this.options.subjectOfPeer(peer), piece, this.options.subject);
  }

  private peer(name: string): Peer {
    let peer = this.peers.get(name);
    if (peer) return peer;
    const outflow = new Outflow(
      (piece) => this.publish(name, piece),
      (sent) => this.publish(name, { bytes: NO_BYTES, part: `sent ${sent}` }),
    );
    this.peers.set(name, (peer = { outflow, assembler: new Assembler(), silentFor: 0 }));
    return peer;
  }

  private receive(piece: Piece, sender = ''): void {
    const { subject, subjectOfPeer, schema, onMessage, onLife } = this.options;
    const name = sender.slice(sender.lastIndexOf('.') + 1);
    const peer = this.peer(name);
    peer.silentFor = 0;
    onLife(name);
    if (piece.bytes.length > 0) return this.channel.accept(subject, schema, () => peer.assembler.add(piece), onMessage);
    if (subjectOfPeer(name) !== sender) return;
    const [word, count] = piece.part?.split(' ') ?? [];
    if (word === 'sent') this.publish(name, { bytes: NO_BYTES, part: `received ${count}` });
    if (word === 'received') peer.outflow.confirm(Number(count));
  }

  private forgetSilentPeers(): void {
    for (const [name, peer] of this.peers)
      if (++peer.silentFor > periodsOf('forget') && peer.outflow.isIdle) this.peers.delete(name);
  }
}
