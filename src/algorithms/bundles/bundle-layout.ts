import { InputError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { MethodOptions } from '../planning/options.js';
import { createLayout, type Layout } from '../shared/layout.js';

export function bundleLayout(scenarios: number, options: MethodOptions, batches: number): Layout {
  const bundles = Math.min(scenarios, options.bundles ?? scenarios);
  if (bundles > LIMITS.bundles) {
    throw new InputError(
      `${bundles} subproblems with multipliers of their own are above the limit of ${LIMITS.bundles}; use --bundles`,
    );
  }
  return createLayout(scenarios, bundles, Math.min(batches, bundles));
}
