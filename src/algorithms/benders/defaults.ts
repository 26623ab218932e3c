import { scenarioCount } from '../../model/distribution.js';
import { hasIntegers, modelSize } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../model/stages.js';
import { clamp } from '../../model/vectors.js';
import type { MethodOptions } from '../planning/options.js';
import type { BendersSettings } from '../planning/settings.js';
import { createLayout } from '../shared/layout.js';
import { SlopeSpace } from './slope-space.js';

/** More groups mean fewer passes, but a larger master. */
const GROUPS = { fewest: 8, most: 48 };
/** A tree solves the master at every node, and so wants it small. */
const MULTI_CUT_SCENARIOS = { continuous: 100, tree: 24 };
const STORED_DUALS = 12;
const BYTES_FOR_DUALS = 300e6;
/** Below this size a recourse problem is solved as fast as it is estimated. */
const SIZE_WORTH_ESTIMATING = 150;
/** Each sample is this many times smaller than the next, down to a smallest number of scenarios. */
const SAMPLE_RATIO = 12;
const SMALLEST_SAMPLE = 60;

type Choices = Omit<BendersSettings, 'gap' | 'quorum' | 'start'>;

export function bendersDefaults(problem: Problem, options: MethodOptions, batches: number): Choices {
  const scenarios = scenarioCount(problem.distribution);
  const cursor = new ScenarioCursor(problem);
  // A pass costs about the size of all recourse problems, and each group adds about the square of the first stage.
  const balanced = Math.ceil((scenarios * modelSize(cursor.recourse.matrix)) / (2 * problem.firstColumns ** 2));
  const tree = hasIntegers(firstStage(problem));
  const few = scenarios <= MULTI_CUT_SCENARIOS[tree ? 'tree' : 'continuous'];
  const automatic = few ? scenarios : tree ? GROUPS.fewest : clamp(balanced, GROUPS.fewest, GROUPS.most);
  const { cuts = automatic, stabilization = 'trust-region', paretoCuts = false } = options;
  const groups = Math.min(scenarios, cuts === 'single' ? 1 : cuts === 'multi' ? scenarios : cuts);
  const layout = createLayout(scenarios, groups, batches);
  const onDemand = options.accuracy !== 'exact';

  const affordable = Math.floor(BYTES_FOR_DUALS / (8 * scenarios * (new SlopeSpace(cursor).size + 1)));
  const worthEstimating = modelSize(cursor.recourse.matrix) >= SIZE_WORTH_ESTIMATING && groups < scenarios;
  const storedDuals = onDemand && worthEstimating && affordable > 1 ? Math.min(STORED_DUALS, affordable) : 0;

  const samples: number[] = [];
  for (
    let size = scenarios / SAMPLE_RATIO;
    onDemand && size >= Math.max(SMALLEST_SAMPLE, groups);
    size /= SAMPLE_RATIO
  ) {
    samples.unshift(Math.ceil(size / layout.batches));
  }
  return { method: 'benders', layout, stabilization, storedDuals, abandonPasses: onDemand, samples, paretoCuts };
}
