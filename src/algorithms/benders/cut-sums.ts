import * as z from 'zod';
import { count, indexVector, vector } from '../messages/fields.js';

export const cutWork = z.strictObject({
  kind: z.literal('cuts'),
  point: vector,
  /** `estimate` answers from stored duals; `ray` takes the point as a direction; `feasibility` ignores costs. */
  oracle: z.enum(['exact', 'estimate', 'ray', 'feasibility']),
  /** The point is integral, and the cuts need hold only at integral points. */
  integral: z.boolean().optional(),
  /** Let this many of the batch's scenarios stand for all of them. */
  sample: count.optional(),
  /** Of the cuts that are tight at the point, prefer the highest here. */
  corePoint: vector.optional(),
  /** Use the scenarios' rounding cuts, after this many rounds of finding more. */
  tightening: count.optional(),
});
export type CutWork = z.infer<typeof cutWork>;

export const cutSums = z.strictObject({
  kind: z.literal('cuts'),
  values: vector,
  constants: vector,
  gradients: vector,
  /** Where the recourse is solved in parts: how many columns each feels, and which. Gradients are then only for those. */
  widths: indexVector.optional(),
  columns: indexVector.optional(),
  /** The sums bound the batch's true recourse cost, which those of a sample, or without costs, do not. */
  proven: z.boolean().optional(),
});
/** For each theta of the batch, the batch's probability-weighted share of its value and of its cut. */
export type CutSums = z.infer<typeof cutSums>;
