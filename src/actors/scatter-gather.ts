import { fromEvent, lastValueFrom, map, mergeAll, mergeMap, mergeWith, take, tap, throwError, toArray } from 'rxjs';
import type { NodeCuts } from '../algorithms/contracts/node-cuts.js';
import type { Answer, Task, Work } from '../algorithms/contracts/tasks.js';
import type { Layout } from '../algorithms/contracts/layout.js';
import { sequence } from '../model/vectors.js';
import type { Transport } from '../protocol/transport.js';
import { Backlog } from './backlog.js';
import { Supervisor } from './supervisor.js';

interface Gathering {
  readonly signal?: AbortSignal;
  /** Called as each answer comes in. */
  readonly onAnswer?: () => void;
}

/** Has the tasks of one request done, under supervision but with no coordinator. The answers are in batch order. */
export function gather(
  supervisor: Supervisor,
  tasks: readonly Task[],
  { signal = new AbortController().signal, onAnswer }: Gathering = {},
): Promise<Answer[]> {
  signal.throwIfAborted();
  const { backlog } = supervisor;
  const isOwn = ({ request }: { request: number }): boolean => request === tasks[0].request;
  backlog.noteCommand({ type: 'solve-scenarios', tasks });
  const answers = lastValueFrom(
    supervisor.occurrences.pipe(
      mergeWith(fromEvent(signal, 'abort').pipe(mergeMap(() => throwError(() => signal.reason as Error)))),
      map((occurrence) => (occurrence.type === 'replies' ? occurrence.replies.filter(isOwn) : [])),
      tap((replies) => {
        backlog.noteEvent({ type: 'replies', host: '', seconds: 0, replies });
        supervisor.dispatch();
      }),
      mergeAll(),
      take(tasks.length),
      tap(() => onAnswer?.()),
      toArray(),
      map((replies) => replies.sort((a, b) => a.batch - b.batch).map(({ answer }) => answer)),
    ),
  );
  supervisor.dispatch();
  return answers;
}

/** Puts a question to every batch, or as so many tasks, on new hosts, all of which get the `nodeCuts`. */
export function scatterGather(
  transport: Transport,
  layout: Layout,
  workFor: (batch: number) => Work,
  {
    nodeCuts,
    tasks: count = layout.batches,
    ...gathering
  }: Gathering & { readonly nodeCuts?: NodeCuts; readonly tasks?: number } = {},
): Promise<Answer[]> {
  const backlog = new Backlog();
  if (nodeCuts) backlog.nodeCuts.push({ cuts: nodeCuts });
  const tasks = sequence(0, count).map((batch) => ({ request: 1, batch, work: workFor(batch) }));
  return gather(new Supervisor(transport, backlog, layout), tasks, gathering);
}
