import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { interval } from 'rxjs';
import { messageOf } from '../../../model/errors.js';
import { toWorkers } from '../../../protocol/cluster.js';
import { findSolver } from '../../find-solver.js';
import { BUCKET_STREAM_PREFIX } from './bucket.js';
import { Channel, SUBJECTS } from './channel.js';
import { NatsClient } from './client.js';
import { parseNats, type NatsOptions } from './options.js';
import { Permissions, PROBE } from './permissions.js';
import { CODES, hasCode, patienceFor } from './store-faults.js';
import { timing } from './timings.js';
import { WorkerRuns } from './worker-runs.js';

export interface WorkerOptions {
  readonly nats: string | NatsOptions;
  readonly threads: number;
  /** As for a run. */
  readonly solver?: string;
  /** Aborting drains the worker: it finishes what it holds, and leaves. */
  readonly signal: AbortSignal;
  readonly onNotice?: (message: string) => void;
}

/** Serves every run on a server until it is drained. Heartbeats come from this thread, which never solves. */
export async function runWorker({ nats, threads, solver, signal, onNotice }: WorkerOptions): Promise<void> {
  const crew = { threads, solver: await findSolver(solver) };
  const client = await NatsClient.connect(parseNats(nats), onNotice);
  const worker = `${hostname()
    .replace(/[^\w-]/g, '_')
    .slice(0, 32)}-${randomBytes(3).toString('hex')}`;
  const channel = new Channel(client, onNotice);
  const permissions = new Permissions(client, [SUBJECTS.coordinators, SUBJECTS.coordinator(PROBE)], onNotice);
  const runs = new WorkerRuns(client, channel, worker, crew, onNotice);
  let ready = false;
  const isServing = (): boolean => ready && permissions.refusal === undefined;
  channel.listen(SUBJECTS.workers, toWorkers, (message) => isServing() && runs.hear(message));
  const clock = interval(timing('period')).subscribe(() => isServing() && runs.beat());
  clock.add(client.pulses.subscribe(() => runs.age()));

  try {
    await permissions.require();
    await requireStore(client);
    ready = true;
    channel.send(SUBJECTS.coordinators, 'hello');
    onNotice?.(`worker ${worker} is ready on ${client.url}, with ${threads} thread${threads === 1 ? '' : 's'}`);
    const drained = new Promise<void>((resolve) =>
      signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve()),
    );
    const error = await Promise.race([drained, client.closed]);
    if (error) throw new Error(`${client.url} closed the connection: ${error.message}`);
    runs.drain();
    while (runs.isSolving || (runs.isSending && client.isConnected)) await sleep(10);
  } finally {
    clock.unsubscribe();
    permissions.close();
    await Promise.all([runs.close(), client.close()]);
  }
}

/** Fails if no problem could ever be loaded. A fault that may pass, such as an election, is no reason to. */
async function requireStore({ store, url }: NatsClient): Promise<void> {
  try {
    await store.call(`STREAM.MSG.GET.${BUCKET_STREAM_PREFIX}${PROBE}`, { seq: 1 });
  } catch (error) {
    if (hasCode(error, CODES.noStream) || patienceFor(error) > 0) return;
    throw new Error(`cannot load problems from ${url}: ${messageOf(error)}`, { cause: error });
  }
}
