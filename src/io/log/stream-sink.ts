import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/errors.js';
import type { NatsClient } from '../transport/nats/client.js';
import { patienceFor, STORE_TIMES } from '../transport/nats/store-faults.js';
import { timing } from '../transport/nats/timings.js';
import type { LocalCopy } from './local-copy.js';
import { RescueFile } from './rescue-file.js';
import { Shipper } from './shipper.js';
import { logStream } from './stream-blocks.js';
import type { LogSink } from './writer.js';

const POLL_MS = 100;

/**
 * Writes a log to a server by way of a local copy, so that nothing the server does can lose it or stop the run. A
 * server that has lost the log gets it again. While one does not take it, it also goes to a file, which stays unless
 * the server has everything at the end.
 */
export class StreamSink implements LogSink {
  /** How long a log may be held up before the user hears of it, and it is saved to a file too. */
  private readonly graceMs = timing('request');
  private readonly shipper: Shipper;
  private readonly watchdog = setInterval(() => this.watch(), POLL_MS).unref();
  /** Why the server does not take the log just now. */
  private fault?: { readonly error: unknown; readonly since: number };
  private told?: string;
  private overtaken?: Error;
  private rescue?: Promise<RescueFile | undefined>;
  /** Why there is no whole file either. */
  private rescueFailure?: string;
  private closing?: Promise<void>;

  /** The stream has what is in `copy`, and ends at `sequence`. */
  constructor(
    private readonly client: NatsClient,
    private readonly run: string,
    private readonly copy: LocalCopy,
    sequence: number,
    private readonly onNotice?: (message: string) => void,
  ) {
    this.shipper = new Shipper(logStream(client.store, run), run, copy, sequence, {
      onFault: (error, since) => {
        this.fault = { error, since };
        this.watch();
      },
      onStored: () => {
        if (this.told !== undefined) onNotice?.('the server takes the log again');
        this.fault = this.told = undefined;
      },
      onRebuild: () => onNotice?.('the server has lost the log; storing it again from its start'),
    });
    this.shipper.done.catch((cause: unknown) => {
      this.overtaken = new Error(`${client.url}/${run}: another coordinator has extended this log`, { cause });
    });
  }

  async append(bytes: Uint8Array): Promise<void> {
    if (this.overtaken) throw this.overtaken;
    await this.copy.append(bytes);
    this.shipper.wake();
    this.rescue &&= this.rescue.then(async (file) => {
      try {
        await file?.catchUp();
        return file;
      } catch (error) {
        await file?.close().catch(() => {});
        return this.rescueFailed(error);
      }
    });
    await this.rescue;
  }

  close(): Promise<void> {
    return (this.closing ??= this.finish().finally(() => this.copy.close()));
  }

  discard(): Promise<void> {
    return (this.closing ??= this.remove().finally(() => this.copy.close()));
  }

  private get cause(): string {
    return messageOf(this.fault?.error ?? this.client.store.unanswered());
  }

  /** A server that is stuck brings no fault, only silence. That is borne longer, as a slow link looks the same. */
  private watch(): void {
    const { fault, graceMs } = this;
    const now = performance.now();
    const isHeldUp = fault
      ? now - fault.since >= Math.min(graceMs, patienceFor(fault.error))
      : now - (this.shipper.waitingSince ?? now) > 2 * graceMs;
    if (!isHeldUp || this.overtaken) return;
    const { cause } = this;
    if (cause === this.told) return;
    this.told = cause;
    void this.rescued().then((file) =>
      this.onNotice?.(`the log is held up: ${cause}${file ? `. It is also written to ${file.name}` : ''}`),
    );
  }

  private rescued(): Promise<RescueFile | undefined> {
    return (this.rescue ??= RescueFile.create(this.run, this.copy).catch((error: unknown) => this.rescueFailed(error)));
  }

  private rescueFailed(error: unknown): undefined {
    this.rescueFailure = messageOf(error);
    this.onNotice?.(`the log cannot be saved to a file: ${this.rescueFailure}`);
  }

  private stop(): void {
    this.shipper.stop();
    clearInterval(this.watchdog);
  }

  private async finish(): Promise<void> {
    const isStored = await this.awaitServer();
    this.stop();
    const { cause } = this;
    const file = await (isStored || this.overtaken ? this.rescue : this.rescued());
    await (isStored || this.overtaken ? file?.remove() : file?.close());
    if (this.overtaken) throw this.overtaken;
    if (isStored) return void (file && this.onNotice?.(`the server has the whole log, so ${file.name} is removed`));
    const outcome = file ? `The whole log is ${file.name}` : `It could not be saved either: ${this.rescueFailure}`;
    // Even a quiet run must tell where its log is.
    (this.onNotice ?? ((text) => process.emitWarning(text)))(`the server lacks part of the log: ${cause}. ${outcome}`);
  }

  /** Waits for as long as the server takes messages, or soon may. True if it has the whole log. */
  private async awaitServer(): Promise<boolean> {
    const { shipper, client } = this;
    const began = performance.now();
    // An earlier fault is put to the test once more.
    const earlier = this.fault;
    shipper.finish();
    const ended = shipper.done.then(
      () => true,
      () => false,
    );
    for (;;) {
      const isStored = await Promise.race([ended, sleep(POLL_MS)]);
      if (isStored !== undefined) return isStored;
      const now = performance.now();
      const { fault } = this;
      const patience = client.isConnected ? STORE_TIMES.patienceMs : this.graceMs;
      if (now - Math.max(began, shipper.waitingSince ?? fault?.since ?? now) > patience) return false;
      if (fault && fault !== earlier && now - fault.since >= patienceFor(fault.error)) return false;
      if (now - began > this.graceMs && !this.rescue)
        void this.rescued().then(
          (file) => file && this.onNotice?.(`still sending the log; all of it is in ${file.name}`),
        );
    }
  }

  private async remove(): Promise<void> {
    this.stop();
    // It must not make the stream anew.
    await Promise.race([this.shipper.done.catch(() => {}), sleep(this.graceMs, undefined, { ref: false })]);
    await (await this.rescue)?.remove();
    if (this.client.isConnected) await logStream(this.client.store, this.run).delete();
  }
}
