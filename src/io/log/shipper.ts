import { setTimeout as sleep } from 'node:timers/promises';
import { CODES, hasCode, patienceFor, STORE_TIMES } from '../transport/nats/store-faults.js';
import { Appender, Overtaken, type StoredStream } from '../transport/nats/stored-stream.js';
import type { LocalCopy } from './local-copy.js';
import { messagesOf } from './stream-blocks.js';

/** A backlog is sent in blocks of up to this size. */
const BLOCK_BYTES = 2 ** 20;
/** How often a refusal is put to the test, and an idle log is looked for. */
const CHECK_MS = 2000;

export interface ShipperListener {
  /** The server does not take the log, since that time by `performance.now()`. Called for each try. */
  onFault(fault: unknown, since: number): void;
  /** It has taken a message. */
  onStored(): void;
  /** It had lost the log, which is now sent again from its start. */
  onRebuild(): void;
}

/** Sends a log's local copy to its stream as that grows, and never gives up unless another writer is there. */
export class Shipper {
  /** Rejects if another writer has overtaken this one. */
  readonly done: Promise<void>;
  /** Since when the server has taken nothing of what is due, by `performance.now()`. */
  waitingSince?: number;
  private appender: Appender;
  /** The blocks that the server has, and that it will have once the appender is empty. */
  private stored: number;
  private queued: number;
  private faultSince?: number;
  private ending = false;
  private stopped = false;
  private pause = new AbortController();

  /** The stream has the copy's blocks so far, and ends at `sequence`. */
  constructor(
    private readonly stream: StoredStream,
    private readonly run: string,
    private readonly copy: LocalCopy,
    sequence: number,
    private readonly listener: ShipperListener,
  ) {
    this.appender = new Appender(stream, sequence);
    this.stored = this.queued = copy.blocks;
    this.done = this.work();
  }

  /** The copy has grown. */
  wake(): void {
    if (this.faultSince === undefined) this.pause.abort();
  }

  /** `done` resolves once the server has everything. */
  finish(): void {
    this.ending = true;
    this.pause.abort();
  }

  stop(): void {
    this.stopped = true;
    this.pause.abort();
  }

  private async work(): Promise<void> {
    let isLost = false;
    while (!this.stopped) {
      try {
        if (isLost) await this.rebuild();
        isLost = false;
        if (this.stored < this.copy.blocks) await this.ship();
        else if (this.ending) return;
        else if (await this.rest(CHECK_MS)) isLost = await this.isGone();
      } catch (error) {
        if (error instanceof Overtaken) throw error;
        if (!isLost && (isLost = hasCode(error, CODES.noStream))) continue;
        if (this.stopped) return;
        this.listener.onFault(error, (this.faultSince ??= performance.now()));
        await this.rest(patienceFor(error) > 0 ? STORE_TIMES.retryMs : CHECK_MS);
      }
    }
  }

  private async ship(): Promise<void> {
    const { copy, stored, appender } = this;
    this.waitingSince ??= performance.now();
    if (appender.isEmpty) {
      const { bytes, next } = await copy.read(stored, BLOCK_BYTES);
      appender.add(messagesOf(this.run, bytes, copy.offsetOf(stored), this.stream.api.pieceBytes));
      this.queued = next;
    }
    await appender.drain(() => {
      if (this.stopped) throw new Error('stopped');
      this.waitingSince = performance.now();
      this.listener.onStored();
      this.faultSince = undefined;
    });
    this.waitingSince = undefined;
    copy.release((this.stored = this.queued));
  }

  private isGone(): Promise<boolean> {
    return this.stream.info().then(
      (info) => !info,
      () => false,
    );
  }

  private async rebuild(): Promise<void> {
    // A server that has just started may only have been slow to find the stream.
    if ((await this.stream.create()).state.last_seq > 0) return void (await this.rest(STORE_TIMES.retryMs));
    this.appender = new Appender(this.stream, 0);
    this.stored = 0;
    this.listener.onRebuild();
  }

  /** False if it was cut short. */
  private rest(ms: number): Promise<boolean> {
    if (this.stopped) return Promise.resolve(false);
    this.pause = new AbortController();
    return sleep(ms, true, { signal: this.pause.signal }).catch(() => false);
  }
}
