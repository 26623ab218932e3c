import { scenarioCount } from '../../model/distribution.js';
import { InputError } from '../../model/errors.js';
import { joinedSize, scenariosWithin } from '../../model/extensive-form.js';
import { LIMITS } from '../../model/limits.js';
import type { Problem } from '../../model/problem.js';
import { createLayout, type Layout } from '../contracts/layout.js';
import type { MethodOptions } from './options.js';

export function bundleLayout(scenarios: number, options: MethodOptions, batches: number): Layout {
  const bundles = Math.min(scenarios, options.bundles ?? scenarios);
  if (bundles > LIMITS.bundles) {
    throw new InputError(
      `${bundles} subproblems with multipliers of their own are above the limit of ${LIMITS.bundles}; use --bundles`,
    );
  }
  return createLayout(scenarios, bundles, Math.min(batches, bundles));
}

/**
 * For each method: the flag that sets the number of bundles, the way to do without them, and the models of a bundle
 * that a host keeps at once. Hedging has one with the proximal term, and one without for its bound.
 */
const BUNDLE_USES = {
  benders: { flag: '--cuts', without: '--lagrangian-cuts none', models: 1 },
  dd: { flag: '--bundles', without: '--method benders', models: 1 },
  ph: { flag: '--bundles', without: '--method benders', models: 2 },
} as const;

export function bundleSizeLimit(method: keyof typeof BUNDLE_USES): number {
  return LIMITS.solvedFormSize / BUNDLE_USES[method].models;
}

export function aboveLimit(size: number, method: keyof typeof BUNDLE_USES): string {
  const [own, most] = [size, bundleSizeLimit(method)].map((n) => n.toLocaleString('en'));
  return `${own} rows, columns and nonzeros, above the limit of ${most} that HiGHS's 2 GiB of memory set for ${method}`;
}

/** Refuses a layout whose largest bundle would not fit in HiGHS's memory. */
export function requireBundlesFit(problem: Problem, { groups }: Layout, method: keyof typeof BUNDLE_USES): void {
  const { flag, without } = BUNDLE_USES[method];
  const scenarios = scenarioCount(problem.distribution);

  const largest = Math.ceil(scenarios / groups);
  const fitting = scenariosWithin(problem, bundleSizeLimit(method));
  if (largest <= fitting) return;
  const needed = fitting > 0 ? Math.ceil(scenarios / fitting) : Infinity;
  throw new InputError(
    `a bundle of ${largest.toLocaleString('en')} scenario${largest > 1 ? 's' : ''} would have ` +
      `${aboveLimit(joinedSize(problem, largest), method)}; ` +
      `use ${needed <= LIMITS.bundles ? `${flag} ${needed} or more, or ` : ''}${without}`,
  );
}
