import { extensiveFormSize } from '../../model/extensive-form.js';
import { hasIntegers } from '../../model/linear-model.js';
import { isMultistage, type Problem } from '../../model/problem.js';
import { firstStage, hasIntegerRecourse } from '../../model/stages.js';
import type { Settings } from '../contracts/settings.js';
import { hasFewPoints } from '../recourse/scenarios/structure.js';

/** A smaller bundle's MIP is solved about as fast as its LPs would be. Few integer points keep a larger one quick. */
const SMALLEST_BUNDLE = { manyPoints: 250, fewPoints: 5000 };
/** The warm-up's master has a cut for each bundle, and past this many it is slower than the bundles themselves. */
const MOST_BUNDLES = 500;
/** The first MIPs of a smaller tree are over soon enough. */
const SMALLEST_TREE = 100_000;

/** Whether the bundles' multipliers start from those of the LP relaxation, which Benders solves. A tree has `RelaxedStart`. */
export function warmsUp(problem: Problem, { warmUp, layout, branching }: Settings): boolean {
  if (warmUp !== 'auto') return warmUp === 'always';
  if (isMultistage(problem)) return hasIntegerRecourse(problem) && extensiveFormSize(problem) >= SMALLEST_TREE;
  const smallest = SMALLEST_BUNDLE[hasFewPoints(firstStage(problem)) ? 'fewPoints' : 'manyPoints'];
  const large = extensiveFormSize(problem) / layout.groups >= smallest;
  return hasIntegers(problem.core) && large && layout.groups <= MOST_BUNDLES && branching !== 'tender';
}
