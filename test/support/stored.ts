import { connect } from 'nats';
import { randomBytes, randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { solve } from '../../src/index.js';
import { createStreamLog, streamSource } from '../../src/io/log/stream.js';
import { NatsClient } from '../../src/io/transport/nats/client.js';
import { parseNats } from '../../src/io/transport/nats/options.js';
import { eventually } from './command.js';
import { scratchFolder } from './run.js';

/** A server's configuration in which every client is of an account with these limits, or without JetStream. */
export const account = (limits) =>
  `accounts { A { ${limits ? `jetstream { ${limits} },` : ''} users [{ user: a, password: p }] } }, no_auth_user: a`;

export const denying = (subject) =>
  `authorization { users [{ user: a, password: p, permissions { publish { deny: "${subject}" } } }] }, no_auth_user: a`;

export async function clientOf(url) {
  const client = await NatsClient.connect(parseNats(url));
  onTestFinished(() => client.close());
  return client;
}

/** The NATS client's own view of a server. */
export async function operatorOf(url) {
  const connection = await connect({ servers: url.split(','), reconnectTimeWait: 100, maxReconnectAttempts: -1 });
  onTestFinished(() => connection.close());
  return { connection, streams: (await connection.jetstreamManager({ checkAPI: false, timeout: 2000 })).streams };
}

/** A working folder of the test's own, for the logs that are rescued. */
export function inScratchFolder() {
  const [before, folder] = [process.cwd(), scratchFolder()];
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
  return folder;
}

export function listener() {
  const notices = [];
  return {
    notices,
    onNotice: (notice) => void notices.push(notice),
    until: (pattern) => eventually(() => notices.join('\n').match(pattern)),
  };
}

export const storedBytes = async (client, run) => buffer((await streamSource(client, run)).chunks());

/** A log of random bytes. `stored` waits until a reader at `direct` finds all that was written. */
export async function randomLog(url, direct = url) {
  const [client, reader, run, heard, blocks] = [
    await clientOf(url),
    await clientOf(direct),
    randomUUID(),
    listener(),
    [],
  ];
  const sink = await createStreamLog(client, run, heard.onNotice);
  const written = () => Buffer.concat(blocks);
  return {
    ...heard,
    client,
    run,
    sink,
    written,
    write: (size) => sink.append(blocks[blocks.push(randomBytes(size)) - 1]),
    read: () => storedBytes(reader, run),
    stored: () => eventually(async () => (await storedBytes(reader, run).catch(() => undefined))?.equals(written())),
  };
}

/** A run on one worker, which leaves after the second iteration. The run waits for another. */
export async function pausedRun(problem, worker, options) {
  const heard = listener();
  const running = solve(problem, { workers: 0, onNotice: heard.onNotice, ...options });
  await new Promise((resolve, reject) => {
    running.catch(reject);
    const watching = running.progress.subscribe(({ iteration }) => {
      if (iteration < 2) return;
      worker.child.kill('SIGTERM');
      watching.unsubscribe();
      resolve();
    });
  });
  await worker.done;
  const [, log, run] = await heard.until(/the log is (\S+\/(\S+))/);
  return { ...heard, running, log, run };
}
