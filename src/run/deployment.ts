import { existsSync } from 'node:fs';
import { createFileLog, fileSource, reopenFileLog } from '../io/log/file.js';
import type { LogSource } from '../io/log/reader.js';
import { StreamLog } from '../io/log/stream.js';
import type { ExtendableLog, LogSink } from '../io/log/writer.js';
import { combineTransports } from '../io/transport/combined.js';
import type { NatsClient } from '../io/transport/nats/client.js';
import { isNatsUrl, parseNats } from '../io/transport/nats/options.js';
import { natsTransport } from '../io/transport/nats/transport.js';
import { InputError } from '../model/errors.js';
import type { HostSetup } from '../protocol/messages.js';
import type { Transport } from '../protocol/transport.js';
import { localTransport } from './hosts.js';
import type { RunOptions } from './options.js';

/** Where a run's hosts and its log are: on this machine, or also on a NATS server. */
export class Deployment {
  private constructor(
    private readonly options: RunOptions,
    private readonly client?: NatsClient,
    /** The run on the server that was named as the log. */
    private readonly loggedRun?: string,
  ) {}

  /** `log` is an existing log's name, if there is one: a file, `nats://host/run`, or a run on `options.nats`. */
  static async use<Value>(
    options: RunOptions,
    log: string | undefined,
    work: (deployment: Deployment) => Promise<Value>,
  ): Promise<Value> {
    const given = typeof options.nats === 'string' ? { url: options.nats } : options.nats;
    const byUrl = log !== undefined && isNatsUrl(log);
    const nats = byUrl ? { ...given, url: log } : given;
    if (!nats) return work(new Deployment(options));
    const address = parseNats(nats);
    if (byUrl && address.run === undefined) throw new InputError(`name a run on the server, as in ${address.url}/RUN`);
    // The client takes long to load, so a local run does without it.
    const client = await (await import('../io/transport/nats/client.js')).NatsClient.connect(address, options.onNotice);
    try {
      const loggedRun = byUrl ? address.run : log !== undefined && !existsSync(log) ? log : undefined;
      return await work(new Deployment({ ...options, nats }, client, loggedRun));
    } finally {
      await client.close();
    }
  }

  async transport(run: string, setup: HostSetup): Promise<Transport> {
    const { client, options } = this;
    const local = localTransport(setup, options);
    return client ? combineTransports(local, await natsTransport(client, run, setup, options.onNotice)) : local;
  }

  async newLog(run: string, file: string | undefined): Promise<LogSink | undefined> {
    if (file !== undefined) return createFileLog(file);
    const log = this.client && (await StreamLog.create(this.client, run));
    if (log) this.options.onNotice?.(`the log is ${log.name}`);
    return log;
  }

  async readLog(name: string): Promise<LogSource> {
    return (await this.streamLog())?.source ?? fileSource(name);
  }

  async claimLog(name: string): Promise<ExtendableLog> {
    return (await this.streamLog())?.requireUnclaimed() ?? reopenFileLog(name);
  }

  private async streamLog(): Promise<StreamLog | undefined> {
    return this.client && this.loggedRun !== undefined ? StreamLog.open(this.client, this.loggedRun) : undefined;
  }
}
