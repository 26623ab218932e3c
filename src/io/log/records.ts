import * as z from 'zod';
import { count, vector } from '../../algorithms/messages/fields.js';
import { METHODS } from '../../algorithms/planning/option.js';
import { STATUSES } from '../../algorithms/shared/ledger.js';
import type { RunEvent, Setup } from '../../protocol/messages.js';
import type { Progress, Result } from '../../protocol/results.js';
import { runEvent, runName } from '../../protocol/schemas.js';
import { setup } from '../../protocol/setup-schema.js';

/** Goes up with any change to the records that an older reader would misread. */
export const LOG_VERSION = 2;

export interface LogHeader {
  readonly record: 'header';
  readonly version: number;
  /** The coordinators' revision, which decides whether the events can be replayed. */
  readonly revision: number;
  /** Names the run on a cluster. */
  readonly run: string;
  readonly setup: Setup;
}

/** Events are the run. Progress and results follow from them, and are kept so that any later version can show them. */
export type LogEntry =
  | { readonly record: 'event'; readonly event: RunEvent }
  | { readonly record: 'progress'; readonly progress: Progress; readonly state: string; readonly point?: Float64Array }
  | { readonly record: 'result'; readonly result: Result };

export const versioned = z.object({ record: z.literal('header'), version: count });

export const logHeader: z.ZodType<LogHeader> = z.strictObject({
  ...versioned.shape,
  revision: count,
  run: runName,
  setup,
});

const bounds = { objective: z.number().nullable(), bound: z.number().nullable(), gap: z.number().nullable() };

/** Names are users' text, and one such as `__proto__` cannot be a key in MessagePack, so a decision is stored as pairs. */
const decision = z.array(z.tuple([z.string(), z.number()])).transform((pairs) => Object.fromEntries(pairs));

export function storable(entry: LogEntry): unknown {
  if (entry.record !== 'result') return entry;
  return { ...entry, result: { ...entry.result, firstStage: Object.entries(entry.result.firstStage) } };
}

export const logEntry: z.ZodType<LogEntry> = z.discriminatedUnion('record', [
  z.strictObject({ record: z.literal('event'), event: runEvent }),
  z.strictObject({
    record: z.literal('progress'),
    progress: z.strictObject({ iteration: count, ...bounds, seconds: z.number(), improvedBy: z.string().optional() }),
    state: z.string(),
    point: vector.optional(),
  }),
  z.strictObject({
    record: z.literal('result'),
    result: z.strictObject({
      status: z.enum(STATUSES),
      message: z.string(),
      sense: z.enum(['minimize', 'maximize']),
      ...bounds,
      firstStage: decision,
      method: z.enum(METHODS),
      scenarios: count,
      sampled: z.boolean(),
      iterations: count,
      subproblemSolves: count,
      seconds: z.number(),
    }),
  }),
]);
