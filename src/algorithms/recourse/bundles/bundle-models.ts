import { relaxed } from '../../../model/linear-model.js';
import { isMultistage } from '../../../model/problem.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { maxNorm, rowOf } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Layout } from '../../contracts/layout.js';
import type { BundleWork } from '../../contracts/scenario-tasks.js';
import type { BundleForm, BundleForms } from './bundle-work.js';
import { ScenarioForms } from './scenario-forms.js';
import { Sharing } from './sharing.js';
import { TreeForms } from './tree-forms.js';

/** Builds the bundles' subproblems. */
export class BundleModels {
  readonly sharing: Sharing;
  private readonly forms: BundleForms;

  constructor(cursor: ScenarioCursor, layout: Layout) {
    const { problem } = cursor;
    this.forms = isMultistage(problem) ? new TreeForms(problem, layout) : new ScenarioForms(cursor, layout);
    this.sharing = this.forms.sharing;
  }

  /** The subproblem of the k-th bundle asked, without any proximal term. */
  subproblems(work: BundleWork): (k: number) => BundleForm {
    const formOf = this.forms.within(work);
    return (k) => {
      const form = formOf(work.bundles[k]);
      const { cost } = form.model;
      if (work.feasibilityOnly) cost.fill(0);
      const noise = TOLERANCES.noise * maxNorm(cost);
      // Multipliers often cancel a cost, and what rounding leaves of it would make a free column unbounded.
      rowOf(work.multipliers, k, this.sharing.width).forEach((multiplier, j) => {
        const cancelled = Math.abs(cost[j] + multiplier) <= noise + TOLERANCES.cancellation * Math.abs(multiplier);
        cost[j] = cancelled ? 0 : cost[j] + multiplier;
      });
      return work.relaxed ? { ...form, model: relaxed(form.model) } : form;
    };
  }
}
