import { extendModel } from '../../../model/extend-model.js';
import { joinScenarios } from '../../../model/extensive-form.js';
import type { LinearModel } from '../../../model/linear-model.js';
import { rowEntries } from '../../../model/matrix.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import { sequence } from '../../../model/vectors.js';
import { cutRows } from '../../contracts/cuts.js';
import { scenariosOfGroup, type Layout } from '../../contracts/layout.js';
import type { BundleWork } from '../../contracts/scenario-tasks.js';
import type { BundleForm, BundleForms } from './bundle-work.js';
import { bundleProbabilities } from './probabilities.js';
import { Sharing } from './sharing.js';
import { Directions } from './tenders.js';

/** The bundles of two stages: each is some scenarios with a first stage of their own. */
export class ScenarioForms implements BundleForms {
  readonly sharing: Sharing;
  private readonly first: LinearModel;
  private readonly directions: Directions;

  constructor(
    private readonly cursor: ScenarioCursor,
    private readonly layout: Layout,
  ) {
    const { problem } = cursor;
    this.first = firstStage(problem);
    this.directions = new Directions(problem);
    this.sharing = Sharing.ofRoot(bundleProbabilities(problem.distribution, layout), problem.firstColumns);
  }

  within(work: BundleWork): (bundle: number) => BundleForm {
    const { cursor } = this;
    const first = this.restrictedFirstStage(work);
    return (bundle) => {
      const [from, to] = scenariosOfGroup(this.layout, bundle);
      return joinScenarios(first, cursor, to - from, (position) => {
        cursor.moveTo(from + position);
        return work.feasibilityOnly ? 0 : cursor.probability / this.sharing.probabilities[bundle];
      });
    };
  }

  private restrictedFirstStage({ box, cuts }: BundleWork): LinearModel {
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
