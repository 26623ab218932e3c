/** The runs that have left something on a server: a log, a bucket, or both. */
import { rm } from 'node:fs/promises';
import { from, lastValueFrom, mergeMap, toArray } from 'rxjs';
import * as z from 'zod';
import { STATUSES, type Status } from '../../algorithms/recourse/ledger.js';
import { InputError, messageOf } from '../../model/errors.js';
import { decodeAs, runName } from '../../protocol/schemas.js';
import { BUCKET_STREAM_PREFIX } from '../transport/nats/bucket.js';
import { SUBJECTS } from '../transport/nats/channel.js';
import type { NatsClient } from '../transport/nats/client.js';
import { patiently } from '../transport/nats/store-api.js';
import type { StoredStream, StreamInfo } from '../transport/nats/stored-stream.js';
import { createFileLog } from './file.js';
import { MAGIC, readFrames } from './frames.js';
import { lastBlock, LOG_STREAM_PREFIX, logStream } from './stream-blocks.js';
import { streamSource } from './stream.js';

const RUNS_AT_ONCE = 16;

export interface StoredRun {
  readonly run: string;
  /** A run that has ended has its result's status. One that is `unfinished` has neither a result nor a coordinator. */
  readonly state: Status | 'running' | 'unresponsive' | 'unfinished' | 'unreadable';
  /** Why it is unreadable. */
  readonly message?: string;
  readonly objective: number | null;
  readonly bound: number | null;
  /** By the server's clock, in ISO 8601. */
  readonly started: string | null;
  readonly updated: string | null;
  readonly log: boolean;
  readonly bucket: boolean;
  /** Of one replica of the log and the bucket. */
  readonly bytes: number;
  readonly replicas: number | null;
}

/** What all formats have in common. */
const ending = z.object({
  result: z
    .object({ status: z.enum(STATUSES), objective: z.number().nullable(), bound: z.number().nullable() })
    .optional(),
});

/** The oldest first. */
export async function listRuns(client: NatsClient): Promise<StoredRun[]> {
  const names: string[] = [];
  for (;;) {
    const page = await patiently(() =>
      client.store.call<{ total: number; streams: string[] | null }>('STREAM.NAMES', { offset: names.length }),
    );
    names.push(...(page.streams ?? []));
    if (!page.streams?.length || names.length >= page.total) break;
  }
  const runs = names.flatMap((name) =>
    [LOG_STREAM_PREFIX, BUCKET_STREAM_PREFIX].flatMap((start) =>
      name.startsWith(start) ? name.slice(start.length) : [],
    ),
  );
  const described = from(new Set(runs)).pipe(mergeMap((run) => findRun(client, run), RUNS_AT_ONCE));
  return (await lastValueFrom(described.pipe(toArray())))
    .filter((run) => run !== undefined)
    .sort((a, b) => (a.started ?? '').localeCompare(b.started ?? '') || a.run.localeCompare(b.run));
}

export async function describeRun(client: NatsClient, run: string): Promise<StoredRun> {
  const found = await findRun(client, run);
  if (!found) throw new InputError(`no such run on ${client.url}`, { file: run });
  return found;
}

/** Copies the log so far to a new file. */
export async function saveRun(client: NatsClient, run: string, file: string): Promise<void> {
  const { log, bucket } = await describeRun(client, run);
  if (bucket && !log) throw new InputError('the run has no log on the server', { file: run });
  const source = await streamSource(client, run);
  const sink = await createFileLog(file);
  try {
    for await (const block of source.chunks()) await sink.append(block);
  } catch (error) {
    await rm(file, { force: true });
    throw error;
  } finally {
    await sink.close();
  }
}

/** Deletes the log and the bucket. Only `force` does so under a coordinator that is connected and silent. */
export async function removeRun(client: NatsClient, run: string, force = false): Promise<void> {
  const { state } = await describeRun(client, run);
  if (state === 'running') throw new InputError('it is running; stop its coordinator first', { file: run });
  if (state === 'unresponsive' && !force)
    throw new InputError('its coordinator is connected, but does not answer; if it is gone, add --force', {
      file: run,
    });
  await client.store.bucket(run).delete();
  await logStream(client.store, run).delete();
}

async function findRun(client: NatsClient, run: string): Promise<StoredRun | undefined> {
  if (!runName.safeParse(run).success) return undefined;
  const { store } = client;
  const presence = await patiently(() => store.presence(SUBJECTS.alive(run)));
  const active = ({ answers: 'running', silent: 'unresponsive', absent: undefined } as const)[presence];
  const stream = logStream(store, run);
  let message: string | undefined;
  const unreadable = (error: unknown): null => {
    message ??= messageOf(error);
    return null;
  };
  const [log, bucket] = await Promise.all(
    [stream, store.bucket(run).stream].map((each) => patiently(() => each.info()).catch(unreadable)),
  );
  if (log === undefined && bucket === undefined) return undefined;
  const result = log && !active ? await resultIn(stream, log).catch(unreadable) : undefined;
  const main = log ?? bucket;
  return {
    run,
    state: active ?? result?.status ?? (message === undefined ? 'unfinished' : 'unreadable'),
    ...(message !== undefined && { message }),
    objective: result?.objective ?? null,
    bound: result?.bound ?? null,
    started: main ? new Date(main.created).toISOString() : null,
    updated: main?.state.messages ? new Date(main.state.last_ts).toISOString() : null,
    log: log !== undefined,
    bucket: bucket !== undefined,
    bytes: (log?.state.bytes ?? 0) + (bucket?.state.bytes ?? 0),
    replicas: main?.config.num_replicas ?? null,
  };
}

/** The result that the log ends with, if it does. */
async function resultIn(stream: StoredStream, { state }: StreamInfo): Promise<z.infer<typeof ending>['result']> {
  const block = state.messages > 0 ? await lastBlock(stream, state.last_seq) : undefined;
  if (!block) return undefined;
  const chunks = MAGIC.equals(block.subarray(0, MAGIC.length)) ? [block] : [MAGIC, block];
  let last: Uint8Array | undefined;
  for await (const frames of readFrames(chunks, stream.name)) last = frames.at(-1)?.payload ?? last;
  return last && decodeAs(ending, last).result;
}
