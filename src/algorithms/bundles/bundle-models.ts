import * as z from 'zod';
import { extendModel } from '../../model/extend-model.js';
import { joinScenarios, type ExtensiveForm } from '../../model/extensive-form.js';
import type { LinearModel } from '../../model/linear-model.js';
import { rowEntries } from '../../model/matrix.js';
import { firstStage, type ScenarioCursor } from '../../model/stages.js';
import { maxNorm, rowOf, sequence } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { box, cut, indexVector, vector } from '../messages/fields.js';
import { cutRows } from '../shared/cuts.js';
import { scenariosOfGroup, type Layout } from '../shared/layout.js';
import { bundleProbabilities } from './probabilities.js';
import { Directions } from './tenders.js';

export const bundleWork = z.strictObject({
  kind: z.literal('bundles'),
  bundles: indexVector,
  /** One row for each bundle asked, as are `cutoffs`. */
  multipliers: vector,
  /** Values already reached, which only better solutions need beat. */
  cutoffs: vector.optional(),
  /** Bounds on the first-stage columns, and then on the tender rows. */
  box,
  /** Further rows on the first stage, in the form of feasibility cuts. */
  cuts: z.array(cut).readonly(),
  absoluteGap: z.number(),
  relativeGap: z.number(),
  /** For each bundle's MIP. */
  seconds: z.number().optional(),
  feasibilityOnly: z.boolean(),
  /** Add the sum of penalties[j] (x[j] - center[j])^2 / 2. The answer then proves no bound. */
  proximal: z.strictObject({ center: vector, penalties: vector }).optional(),
});
/** Stands for min f(x) + multipliers'x in some of a batch's bundles, where f is a bundle's whole cost. */
export type BundleWork = z.infer<typeof bundleWork>;

/** Builds the bundles' subproblems: each is a bundle's scenarios with a first stage of their own. */
export class BundleModels {
  private readonly first: LinearModel;
  private readonly directions: Directions;
  private readonly probabilities: Float64Array;

  constructor(
    private readonly cursor: ScenarioCursor,
    private readonly layout: Layout,
  ) {
    this.first = firstStage(cursor.problem);
    this.directions = new Directions(cursor.problem);
    this.probabilities = bundleProbabilities(cursor.problem.distribution, layout);
  }

  /** The subproblem of the k-th bundle asked, without any proximal term. */
  subproblem(work: BundleWork, k: number, first = this.restrictedFirstStage(work)): ExtensiveForm {
    const { cursor } = this;
    const [from, to] = scenariosOfGroup(this.layout, work.bundles[k]);
    const form = joinScenarios(first, cursor, to - from, (position) => {
      cursor.moveTo(from + position);
      return work.feasibilityOnly ? 0 : cursor.probability / this.probabilities[work.bundles[k]];
    });
    const columns = first.cost.length;
    if (work.feasibilityOnly) form.model.cost.fill(0);
    const { cost } = form.model;
    const noise = TOLERANCES.noise * maxNorm(cost);
    // Multipliers often cancel a cost, and what rounding leaves of it would make a free column unbounded.
    rowOf(work.multipliers, k, columns).forEach((multiplier, j) => {
      const cancelled = Math.abs(cost[j] + multiplier) <= noise + TOLERANCES.cancellation * Math.abs(multiplier);
      cost[j] = cancelled ? 0 : cost[j] + multiplier;
    });
    return form;
  }

  restrictedFirstStage({ box, cuts }: BundleWork): LinearModel {
    const { tenders } = this.directions;
    const { columns } = tenders;
    const tenderRows = sequence(0, tenders.rows).map((i) => ({
      entries: rowEntries(tenders, i),
      lower: box.lower[columns + i],
      upper: box.upper[columns + i],
    }));
    const first = extendModel(this.first, [], [...tenderRows, ...cutRows(cuts)]);
    first.columnLower.set(box.lower.subarray(0, columns));
    first.columnUpper.set(box.upper.subarray(0, columns));
    return first;
  }
}
