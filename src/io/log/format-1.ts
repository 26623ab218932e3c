/** Reads the records of format 1 as those of today's format. What is spelt out here is frozen. */
import * as z from 'zod';
import { count, vector } from '../../algorithms/contracts/fields.js';
import type { Reply } from '../../algorithms/contracts/tasks.js';
import { layout } from '../../protocol/setup-schema.js';
import { formatTwoHeader } from './format-2.js';
import { logEntry, type LogEntry, type LogHeader } from './records.js';

const common = { gap: z.number(), layout, quorum: z.number(), start: vector.optional() };
const dual = z.strictObject({ search: z.string(), branching: z.string(), subproblemCuts: z.string() });

/** Format 1 stored what followed from the options, and not the options themselves. */
const settings = z.discriminatedUnion('method', [
  z
    .strictObject({
      ...common,
      method: z.literal('ef'),
      nonanticipativity: z.string(),
      algorithm: z.string(),
      valueAtRisk: z.number().optional(),
    })
    .transform(({ algorithm, ...rest }) => ({ ...rest, ...(algorithm !== 'choose' && { lpAlgorithm: algorithm }) })),
  z
    .strictObject({
      ...common,
      method: z.literal('benders'),
      stabilization: z.string(),
      storedDuals: count,
      abandonPasses: z.boolean(),
      samples: z.array(count),
      paretoCuts: z.boolean(),
    })
    .transform(({ abandonPasses, ...rest }) => ({
      ...without(rest, 'storedDuals', 'samples'),
      accuracy: abandonPasses ? 'on-demand' : 'exact',
      lagrangianCuts: 'none',
    })),
  z
    .strictObject({ ...common, method: z.literal('dd'), dual })
    .transform(({ dual: { search, ...choices }, ...rest }) => ({ ...rest, ...choices, dualSearch: search })),
  z
    .strictObject({
      ...common,
      method: z.literal('ph'),
      penalty: z.string(),
      rho: z.number(),
      fixLag: count.optional(),
      slamming: z.boolean(),
      cycleDetection: z.boolean(),
      frankWolfe: z.boolean(),
      handOver: z.boolean(),
      dual,
      consults: z.boolean(),
    })
    .transform(({ slamming, ...rest }) => ({ ...without(rest, 'cycleDetection', 'dual'), watsonWoodruff: slamming })),
]);

function without(fields: object, ...names: string[]): object {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));
}

export const formatOneHeader: z.ZodType<LogHeader> = z
  .looseObject({ revision: count, setup: z.looseObject({ settings }) })
  .transform((header): unknown => without(header, 'revision'))
  .pipe(formatTwoHeader);

const hurry = z
  .strictObject({ record: z.literal('event'), event: z.strictObject({ type: z.literal('hurry'), time: z.number() }) })
  .transform(({ record, event: { time } }): LogEntry => ({ record, event: { type: 'decision-due', time } }));

/**
 * Parses one log's entries, in order. A later version may have added its own, which pass as they are.
 *
 * Format 1 does not say which cuts are proven. Samples came first and reported no bound, so every request after the
 * master's solution that gave one was to all scenarios. Sums without costs have no gradient.
 */
export function formatOneEntries(): z.ZodType<LogEntry> {
  let lastSolution = 0;
  let samplesEndAt = Infinity;
  const marked = (reply: Reply): Reply => {
    const { request, answer } = reply;
    if (answer.kind !== 'cuts' || request <= samplesEndAt || !answer.gradients.some(Boolean)) return reply;
    return { ...reply, answer: { ...answer, proven: true } };
  };
  const upgraded = (entry: LogEntry): LogEntry => {
    if (entry.record === 'progress' && entry.progress.bound !== null)
      samplesEndAt = Math.min(samplesEndAt, lastSolution);
    if (entry.record !== 'event' || entry.digest !== undefined) return entry;
    const { event } = entry;
    if (event.type === 'solution') lastSolution = event.request;
    return event.type === 'replies' ? { ...entry, event: { ...event, replies: event.replies.map(marked) } } : entry;
  };
  return z.preprocess((entry) => hurry.safeParse(entry).data ?? entry, logEntry).transform(upgraded);
}
