import { filter, fromEvent, lastValueFrom, map, mergeMap, mergeWith, take, tap, throwError, toArray } from 'rxjs';
import type { NodeCuts } from '../algorithms/messages/node-cuts.js';
import type { Answer, Work } from '../algorithms/messages/tasks.js';
import type { Layout } from '../algorithms/shared/layout.js';
import { sequence } from '../model/vectors.js';
import type { Transport } from '../protocol/transport.js';
import { Backlog } from './backlog.js';
import { Supervisor } from './supervisor.js';

/**
 * Puts a question to every batch, under supervision but with no coordinator. The answers are in batch order.
 * `onAnswer` is called as each comes in, and every host gets the `nodeCuts`.
 */
export function scatterGather(
  transport: Transport,
  layout: Layout,
  workFor: (batch: number) => Work,
  {
    signal = new AbortController().signal,
    onAnswer,
    nodeCuts,
  }: { signal?: AbortSignal; onAnswer?: () => void; nodeCuts?: NodeCuts } = {},
): Promise<Answer[]> {
  signal.throwIfAborted();
  const { batches } = layout;
  const backlog = new Backlog();
  backlog.noteCommand({
    type: 'solve-scenarios',
    tasks: sequence(0, batches).map((batch) => ({ request: 1, batch, work: workFor(batch) })),
  });
  if (nodeCuts) backlog.nodeCuts.push({ cuts: nodeCuts });
  const supervisor = new Supervisor(transport, backlog, layout);
  return lastValueFrom(
    supervisor.occurrences.pipe(
      mergeWith(fromEvent(signal, 'abort').pipe(mergeMap(() => throwError(() => signal.reason as Error)))),
      tap((occurrence) => {
        backlog.noteEvent(occurrence);
        supervisor.dispatch();
      }),
      filter((occurrence) => occurrence.type === 'replies'),
      mergeMap(({ replies }) => replies),
      take(batches),
      tap(() => onAnswer?.()),
      toArray(),
      map((replies) => replies.sort((a, b) => a.batch - b.batch).map(({ answer }) => answer)),
    ),
  );
}
