import { existsSync } from 'node:fs';
import { createFileLog, fileSource, reopenFileLog } from '../io/log/file.js';
import type { LogSource } from '../io/log/reader.js';
import { createStreamLog, reopenStreamLog, streamSource } from '../io/log/stream.js';
import type { ExtendableLog, LogSink } from '../io/log/writer.js';
import { combineTransports } from '../io/transport/combined.js';
import type { NatsClient } from '../io/transport/nats/client.js';
import { isNatsUrl, parseNats, type NatsAddress } from '../io/transport/nats/options.js';
import { natsTransport } from '../io/transport/nats/transport.js';
import { InputError } from '../model/errors.js';
import type { HostSetup } from '../protocol/messages.js';
import type { Transport } from '../protocol/transport.js';
import { localTransport } from './hosts.js';
import type { RunOptions } from './options.js';

export async function withClient<Value>(
  address: NatsAddress,
  onNotice: RunOptions['onNotice'],
  work: (client: NatsClient) => Promise<Value>,
): Promise<Value> {
  // The client takes long to load, so a local run does without it.
  const client = await (await import('../io/transport/nats/client.js')).NatsClient.connect(address, onNotice);
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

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
    const loggedRun = byUrl ? address.run : log !== undefined && !existsSync(log) ? log : undefined;
    return withClient(address, options.onNotice, (client) =>
      work(new Deployment({ ...options, nats }, client, loggedRun)),
    );
  }

  async transport(run: string, setup: HostSetup): Promise<Transport> {
    const { client, options } = this;
    const local = await localTransport(setup, options);
    return client ? combineTransports(local, await natsTransport(client, run, setup, options.onNotice)) : local;
  }

  async newLog(run: string, file: string | undefined): Promise<LogSink | undefined> {
    if (file !== undefined) return createFileLog(file);
    return this.client && createStreamLog(this.client, run, this.options.onNotice);
  }

  async readLog(name: string): Promise<LogSource> {
    const { client, loggedRun } = this;
    return client && loggedRun !== undefined ? streamSource(client, loggedRun) : fileSource(name);
  }

  claimLog(name: string): Promise<ExtendableLog> {
    const { client, loggedRun, options } = this;
    return client && loggedRun !== undefined
      ? reopenStreamLog(client, loggedRun, options.onNotice)
      : reopenFileLog(name);
  }
}
