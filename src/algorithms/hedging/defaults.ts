import { InputError } from '../../model/errors.js';
import { hasIntegers } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { firstStage } from '../../model/stages.js';
import { dualChoices } from '../dual/defaults.js';
import type { MethodOptions } from '../planning/options.js';
import type { DualChoices, DualSettings, HedgingSettings } from '../planning/settings.js';

const DEFAULT_FIX_LAG = 3;

export function hedgingChoices(
  problem: Problem,
  options: MethodOptions,
): Omit<HedgingSettings, keyof DualSettings | 'consults'> & { dual: DualChoices } {
  const {
    rho,
    penalty = rho === undefined ? 'adaptive' : 'fixed',
    watsonWoodruff = false,
    frankWolfe = false,
    handOver = false,
  } = options;
  const { fixLag = watsonWoodruff ? DEFAULT_FIX_LAG : undefined } = options;
  if (fixLag !== undefined && !hasIntegers(firstStage(problem))) {
    throw new InputError('--fix-lag and --watson-woodruff fix integer columns, and the first stage has none');
  }
  if (frankWolfe && (fixLag !== undefined || options.async || options.quorum)) {
    throw new InputError('--frank-wolfe cannot go with --async, --fix-lag or --watson-woodruff');
  }
  return {
    penalty,
    rho: rho ?? 1,
    fixLag,
    slamming: watsonWoodruff,
    cycleDetection: watsonWoodruff,
    frankWolfe,
    handOver,
    dual: dualChoices({}),
  };
}
