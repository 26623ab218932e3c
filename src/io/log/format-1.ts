/** Reads the records of format 1 as those of today's format. What is spelt out here is frozen. */
import * as z from 'zod';
import { count, vector } from '../../algorithms/messages/fields.js';
import { layout } from '../../protocol/setup-schema.js';
import { logHeader, type LogHeader } from './records.js';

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
  .looseObject({ setup: z.looseObject({ settings }) })
  .transform((header): unknown => header)
  .pipe(logHeader);
