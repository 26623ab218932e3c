import { InputError } from '../../model/errors.js';
import { hasIntegers } from '../../model/linear-model.js';
import { isMultistage, type Problem } from '../../model/problem.js';
import type { Layout } from '../contracts/layout.js';
import type { Settings } from '../contracts/settings.js';
import { sharedColumns } from '../recourse/bundles/shared-columns.js';
import { METHOD_OPTIONS, type MethodOptions } from './options.js';

/** Iterations for which the scenarios must agree on a column before it is fixed, since once may be chance. */
const DEFAULT_FIX_LAG = 3;

/** The defaults that depend on other options. */
export function hedgingDefaults(
  problem: Problem,
  options: MethodOptions,
  layout: Layout,
): Pick<Settings, 'penalty' | 'fixLag' | 'exactRoots'> {
  const {
    rho,
    penalty = rho === undefined ? METHOD_OPTIONS.penalty.default : 'fixed',
    watsonWoodruff,
    frankWolfe,
  } = options;
  const { fixLag = watsonWoodruff ? DEFAULT_FIX_LAG : undefined } = options;
  if (fixLag !== undefined && !hasIntegers(sharedColumns(problem, layout))) {
    const where = isMultistage(problem) ? 'the bundles share' : 'the first stage has';
    throw new InputError(`--fix-lag and --watson-woodruff fix integer columns, and ${where} none`);
  }
  if (frankWolfe && (fixLag !== undefined || options.async || options.quorum)) {
    throw new InputError('--frank-wolfe cannot go with --async, --fix-lag or --watson-woodruff');
  }
  return { exactRoots: true, penalty, fixLag };
}
