import type { Turn } from '../../actors/engine.js';
import type { Command } from '../../algorithms/contracts/outbox.js';
import { scenariosOfBatch, type Layout } from '../../algorithms/contracts/layout.js';
import { toJson } from '../../io/json.js';
import { batchHolds } from './moment.js';

/** An event is of one of the first types, and the commands that answer it are of the rest. */
export const MESSAGE_TYPES = [
  ...['start', 'reply', 'solution', 'host', 'candidate', 'advice', 'hurry', 'estimate-due', 'stop', 'resumed'],
  ...['task', 'query', 'cancel', 'steer', 'report', 'consult'],
];

interface Message {
  readonly type: string;
  readonly batch?: number;
}

export interface MessageFilter {
  readonly types?: readonly string[];
  readonly scenario?: number;
}

/** The listing keeps the names that it was released with. */
function asListed(command: Command): Message & Record<string, unknown> {
  if (command.type === 'report') return { type: 'report', standing: command.snapshot };
  if (command.type !== 'solve-master' && command.type !== 'solve-rival') return { ...command };
  const { request, query } = command;
  const renamed = query.kind === 'dual' ? { probabilities: undefined, weights: query.probabilities } : {};
  return { type: 'query', request, query: { ...query, ...renamed } };
}

/** A turn as JSON Lines: one for each reply or other event, and one for each task or other command. */
export function messageLines(
  { event, commands }: Turn,
  number: number,
  layout: Layout,
  { types, scenario }: MessageFilter,
): string[] {
  const messages: Message[] = [
    ...(event.type === 'replies'
      ? event.replies.map((reply) => ({ type: 'reply', host: event.host, ...reply }))
      : [event.type === 'decision-due' ? { ...event, type: 'hurry' } : event]),
    ...commands.flatMap((command): Message[] => {
      if (command.type === 'solve-scenarios') return command.tasks.map((task) => ({ type: 'task', ...task }));
      return [asListed(command)];
    }),
  ];
  return messages
    .filter(({ type }) => !types || types.includes(type))
    .filter(({ batch }) => scenario === undefined || (batch !== undefined && batchHolds(layout, batch, scenario)))
    .map((message) => {
      const span = message.batch === undefined ? undefined : scenariosOfBatch(layout, message.batch);
      return toJson({ event: number, time: event.time, ...message, scenarios: span && [span[0] + 1, span[1]] });
    });
}
