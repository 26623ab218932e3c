import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../model/errors.js';
import { toWorker, toWorkers, unpack, type ToCoordinator, type ToWorkers } from '../../../protocol/cluster.js';
import { hostSetup } from '../../../protocol/setup-schema.js';
import { Channel, HEARTBEAT_MS, SUBJECTS } from './channel.js';
import { NatsClient } from './client.js';
import { parseNats, type NatsOptions } from './options.js';
import { WorkerThreads } from './worker-threads.js';

/** A run whose coordinator has been silent for this many heartbeat periods is let go. It can be opened again. */
const PERIODS_TO_FORGET = 60;

export interface WorkerOptions {
  readonly nats: string | NatsOptions;
  readonly threads: number;
  /** Aborting drains the worker: it finishes what it holds, and leaves. */
  readonly signal: AbortSignal;
  readonly onNotice?: (message: string) => void;
}

/** Serves every run on a server until it is drained. Heartbeats come from this thread, which never solves. */
export async function runWorker({ nats, threads: count, signal, onNotice }: WorkerOptions): Promise<void> {
  const client = await NatsClient.connect(parseNats(nats), onNotice);
  const worker = `${hostname()
    .replace(/[^\w-]/g, '_')
    .slice(0, 32)}-${randomBytes(3).toString('hex')}`;
  const channel = new Channel(client, onNotice);
  const tell = (session: string, message: ToCoordinator): void => channel.send(SUBJECTS.coordinator(session), message);
  const threads = new WorkerThreads(worker, count, (session, host, message) => {
    if (message.type === 'replies' || message.type === 'failure') tell(session, { type: 'answer', host, message });
  });
  const sessions = new Map<string, { open: boolean; silentFor: number }>();
  let leaving = false;

  const beat = (session: string): void =>
    void (leaving || tell(session, { type: 'heartbeat', worker, hosts: threads.hostsFor(session) }));
  const forget = (session: string): void => {
    sessions.delete(session);
    threads.close(session);
  };
  const join = async (run: string, session: string): Promise<void> => {
    const state = { open: false, silentFor: 0 };
    sessions.set(session, state);
    try {
      const bytes = await client.store.bucket(run).download();
      if (sessions.get(session) !== state) return;
      if (!bytes) throw new Error('the problem is not on the server');
      threads.open(session, unpack(hostSetup, bytes));
      state.open = true;
      onNotice?.(`joined run ${run}`);
      beat(session);
    } catch (error) {
      if (sessions.get(session) !== state) return;
      sessions.delete(session);
      channel.noticeOnce(`cannot join run ${run}: ${messageOf(error)}`);
      tell(session, { type: 'refusal', worker, reason: messageOf(error) });
    }
  };
  const hear = (message: ToWorkers): void => {
    const state = sessions.get(message.session);
    if (message.type === 'ended') forget(message.session);
    else if (state?.open) {
      state.silentFor = 0;
      beat(message.session);
    } else if (!state && !signal.aborted) void join(message.run, message.session);
  };

  channel.listen(
    SUBJECTS.worker(worker),
    toWorker,
    ({ session, host, message }) => signal.aborted || threads.deliver(session, host, message),
  );
  channel.listen(SUBJECTS.workers, toWorkers, hear);
  channel.send(SUBJECTS.coordinators, 'hello');
  onNotice?.(`worker ${worker} is ready on ${client.url}, with ${count} thread${count === 1 ? '' : 's'}`);
  const ageing = setInterval(() => {
    for (const [session, state] of sessions) if (++state.silentFor > PERIODS_TO_FORGET) forget(session);
  }, HEARTBEAT_MS);

  try {
    const drained = new Promise<void>((resolve) =>
      signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
    );
    const error = await Promise.race([drained, client.closed]);
    if (error) throw new Error(`${client.url} closed the connection: ${error.message}`);
    while (!threads.isIdle) await sleep(10);
    leaving = true;
    for (const session of sessions.keys()) tell(session, { type: 'leaving', worker });
  } finally {
    clearInterval(ageing);
    await Promise.all([threads.stop(), client.close()]);
  }
}
