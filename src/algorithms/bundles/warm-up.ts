import { extensiveFormSize } from '../../model/extensive-form.js';
import { hasIntegers } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import type { Settings } from '../planning/settings.js';

/** A smaller bundle's MIP is solved about as fast as its LPs would be. */
const SMALLEST_BUNDLE = 250;
/** The warm-up's master has a cut for each bundle, and past this many it is slower than the bundles themselves. */
const MOST_BUNDLES = 500;

/** Whether the bundles' multipliers start from those of the LP relaxation, which Benders solves. */
export function warmsUp(problem: Problem, { warmUp, layout, branching }: Settings): boolean {
  if (warmUp !== 'auto') return warmUp === 'always';
  const large = extensiveFormSize(problem) / layout.groups >= SMALLEST_BUNDLE;
  return hasIntegers(problem.core) && large && layout.groups <= MOST_BUNDLES && branching !== 'tender';
}
