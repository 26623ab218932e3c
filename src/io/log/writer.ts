import { Subject, type Observable } from 'rxjs';
import { encode } from '../../protocol/encoding.js';
import type { Setup } from '../../protocol/messages.js';
import { frame, MAGIC } from './frames.js';
import type { LogSource } from './reader.js';
import { LOG_VERSION, storable, type LogEntry, type LogHeader } from './records.js';

/** Where a log's bytes go. Its holder is the log's only writer. */
export interface LogSink {
  append(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  /** In place of `close`, for a run that never began: leaves nothing on a server. */
  discard?(): Promise<void>;
}

/** An existing log that this process has claimed. */
export interface ExtendableLog {
  readonly source: LogSource;
  /** Drops what lies beyond the byte offset `end`, and goes on from there. */
  extendFrom(end: number): Promise<LogSink>;
  close(): Promise<void>;
}

/** A crash loses at most this much of the run. */
const FLUSH_MS = 100;

/** Appends records in order, gathering them so that the coordinator never waits for the disk. */
export class LogWriter {
  private pending: Uint8Array[] = [];
  private timer?: NodeJS.Timeout;
  private written = Promise.resolve();
  private closing?: Promise<void>;
  private readonly failed = new Subject<never>();

  /** Extends a log that has its header. */
  constructor(private readonly sink: LogSink) {}

  static begin(sink: LogSink, run: string, setup: Setup): LogWriter {
    const writer = new LogWriter(sink);
    const header: LogHeader = { record: 'header', version: LOG_VERSION, run, setup };
    writer.pending.push(MAGIC, ...frame(encode(header)));
    writer.flush();
    return writer;
  }

  /** Fails when a write does. */
  get failures(): Observable<never> {
    return this.failed;
  }

  append(entry: LogEntry): void {
    this.pending.push(...frame(encode(storable(entry))));
    this.timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }

  close(): Promise<void> {
    if (!this.closing) this.flush();
    return (this.closing ??= this.written.finally(() => this.sink.close()));
  }

  /** In place of `close`, for a run that never began. It does not fail. */
  async discard(): Promise<void> {
    this.flush();
    await this.written.finally(() => this.sink.discard?.() ?? this.sink.close()).catch(() => {});
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const bytes = Buffer.concat(this.pending);
    this.pending = [];
    if (bytes.length > 0) this.written = this.written.then(() => this.sink.append(bytes));
    this.written.catch((error: unknown) => this.failed.error(error));
  }
}
