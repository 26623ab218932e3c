import { InputError } from '../../model/errors.js';
import { isMultistage, type Problem } from '../../model/problem.js';
import { ScenarioCursor } from '../../model/stages.js';
import type { Settings } from '../contracts/settings.js';
import { areFew, findCapacities } from '../methods/dual/tenders/capacities.js';
import type { MethodOptions } from './options.js';

/** The search over tenders has no multipliers, so any option about those selects the Lagrangian tree. */
export function chooseBranching(problem: Problem, options: MethodOptions): Settings['branching'] {
  const { branching, dualSearch, subproblemCuts, bundles, quorum } = options;
  if ((options.async || quorum) && (dualSearch === 'subgradient' || dualSearch === 'volume'))
    throw new InputError(`the ${dualSearch} search cannot run with --async`);
  if (isMultistage(problem)) return 'none';
  const lagrangian = options.async === true || (dualSearch ?? subproblemCuts ?? bundles ?? quorum) !== undefined;
  const capacities = findCapacities(new ScenarioCursor(problem));
  if (branching !== 'tender')
    return branching ?? (capacities && areFew(capacities) && !lagrangian ? 'tender' : 'dantzig-wolfe');
  if (lagrangian)
    throw new InputError('--branching tender cannot go with --dual-search, --subproblem-cuts, --bundles or --async');
  if (capacities) return branching;
  throw new InputError(
    '--branching tender needs an all-integer recourse, linked by one-sided rows of a fixed technology matrix',
  );
}
