import { extensiveFormSize } from '../../model/extensive-form.js';
import { hasIntegers } from '../../model/linear-model.js';
import { isMultistage, type Problem } from '../../model/problem.js';
import { firstStage, hasIntegerRecourse } from '../../model/stages.js';
import type { Settings } from '../contracts/settings.js';
import { hasFewPoints } from '../recourse/scenarios/structure.js';
import { TUNING } from '../tuning.js';

/** Whether the bundles' multipliers start from those of the LP relaxation, which Benders solves. A tree has `RelaxedStart`. */
export function warmsUp(problem: Problem, { warmUp, layout, branching }: Settings): boolean {
  if (warmUp !== 'auto') return warmUp === 'always';
  if (isMultistage(problem))
    return hasIntegerRecourse(problem) && extensiveFormSize(problem) >= TUNING.smallestWarmedTree;
  const smallest = TUNING.smallestWarmedBundle[hasFewPoints(firstStage(problem)) ? 'fewPoints' : 'manyPoints'];
  const large = extensiveFormSize(problem) / layout.groups >= smallest;
  return hasIntegers(problem.core) && large && layout.groups <= TUNING.mostWarmedBundles && branching !== 'tender';
}
