import { InputError, messageOf } from '../../model/errors.js';
import { runName } from '../../protocol/schemas.js';
import { SUBJECTS } from '../transport/nats/channel.js';
import type { NatsClient } from '../transport/nats/client.js';
import { patiently } from '../transport/nats/store-api.js';
import { LocalCopy } from './local-copy.js';
import type { LogSource } from './reader.js';
import { logStream, readBlocks } from './stream-blocks.js';
import { StreamSink } from './stream-sink.js';
import type { ExtendableLog, LogSink } from './writer.js';

type OnNotice = (message: string) => void;

/** A new log on the server. */
export async function createStreamLog(client: NatsClient, run: string, onNotice?: OnNotice): Promise<LogSink> {
  client.answerPings(SUBJECTS.alive(run));
  const { config, cluster } = await patiently(() => logStream(client.store, run).create()).catch((error: unknown) => {
    throw new Error(`cannot store a log on ${client.url}: ${messageOf(error)}`, { cause: error });
  });
  onNotice?.(`the log is ${client.url}/${run}`);
  if (cluster?.name !== undefined && config.num_replicas === 1)
    onNotice?.('the servers do not allow three replicas now, so the log is on one of them only');
  return new StreamSink(client, run, new LocalCopy(), 0, onNotice);
}

/** A log on the server, as far as it goes now. */
export async function streamSource(client: NatsClient, run: string): Promise<LogSource & { readonly last: number }> {
  const name = `${client.url}/${run}`;
  const stream = logStream(client.store, run);
  const located = (error: unknown): never => {
    throw error instanceof InputError ? error : new Error(`${name}: ${messageOf(error)}`, { cause: error });
  };
  const info = runName.safeParse(run).success ? await patiently(() => stream.info()).catch(located) : undefined;
  if (!info) throw new InputError(`no such file, and no such run on ${client.url}`, { file: run });
  const last = info.state.last_seq;
  return {
    name,
    last,
    async *chunks() {
      try {
        yield* readBlocks(stream, last, name);
      } catch (error) {
        located(error);
      }
    },
  };
}

/** Its source must be read to the end before it is extended. A stream has no torn record to drop. */
export async function reopenStreamLog(client: NatsClient, run: string, onNotice?: OnNotice): Promise<ExtendableLog> {
  const source = await streamSource(client, run);
  if ((await patiently(() => client.store.presence(SUBJECTS.alive(run)))) === 'answers')
    throw new InputError('another coordinator is running it', { file: source.name });
  client.answerPings(SUBJECTS.alive(run));
  const copy = new LocalCopy();
  let sink: LogSink | undefined;
  return {
    source: {
      name: source.name,
      async *chunks() {
        for await (const block of source.chunks()) {
          await copy.append(block);
          copy.release(copy.blocks);
          yield block;
        }
      },
    },
    extendFrom: () => Promise.resolve((sink = new StreamSink(client, run, copy, source.last, onNotice))),
    // The sink's writer has heard of any failure.
    close: () => (sink ?? copy).close().catch(() => {}),
  };
}
