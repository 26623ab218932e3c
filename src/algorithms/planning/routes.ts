import { extensiveFormSize } from '../../model/extensive-form.js';
import { LIMITS } from '../../model/limits.js';
import { isOneStage, type Problem } from '../../model/problem.js';
import type { Route } from '../contracts/evidence-tasks.js';
import { TUNING } from '../tuning.js';

/** The ways to a problem's prices, in the order in which they are tried. */
export function routesFor(problem: Problem): Route[] {
  const size = extensiveFormSize(problem);
  if (size <= TUNING.smallFormSize || isOneStage(problem)) return ['whole-form', 'cuts'];
  return size <= LIMITS.solvedFormSize ? ['cuts', 'whole-form'] : ['cuts'];
}
