import * as z from 'zod';
import type { ExtensiveForm } from '../../model/extensive-form.js';
import { box, cut, indexVector, vector } from '../messages/fields.js';
import { Sharing } from './sharing.js';

export const bundleWork = z.strictObject({
  kind: z.literal('bundles'),
  bundles: indexVector,
  /** One row for each bundle asked, as are `cutoffs`. */
  multipliers: vector,
  /** Values already reached, which only better solutions need beat. */
  cutoffs: vector.optional(),
  /** Bounds on the shared columns, and then on the tender rows. Like `proximal`, it is in the order of a consensus. */
  box,
  /** Further rows on the first stage, in the form of feasibility cuts. */
  cuts: z.array(cut).readonly(),
  absoluteGap: z.number(),
  relativeGap: z.number(),
  /** For each bundle's MIP. */
  seconds: z.number().optional(),
  feasibilityOnly: z.boolean(),
  /** Leave out integrality. */
  relaxed: z.boolean().optional(),
  /** Add the sum of penalties[j] (x[j] - center[j])^2 / 2. The answer then proves no bound. */
  proximal: z.strictObject({ center: vector, penalties: vector }).optional(),
});
/** Stands for min f(x) + multipliers'x in some of a batch's bundles, where f is a bundle's whole cost. */
export type BundleWork = z.infer<typeof bundleWork>;

/** A bundle's model, whose first columns are the shared ones. */
export interface BundleForm extends ExtensiveForm {
  /** In a tree: the least positive weight of its nodes. */
  readonly rarest?: number;
}

export interface BundleForms {
  readonly sharing: Sharing;
  /** The bundles' own costs and constraints, within the work's box and cuts. */
  within(work: BundleWork): (bundle: number) => BundleForm;
}
