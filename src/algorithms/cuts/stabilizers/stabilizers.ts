import type { PrimalStabilizer } from '../../contracts/policies.js';
import type { Settings } from '../../contracts/settings.js';
import { ADAPTIVE } from './adaptive.js';
import { BOXED_IN_OUT } from './boxed-in-out.js';
import { CUTTING_PLANE } from './cutting-plane.js';
import type { DualStabilizer } from './dual-stabilizer.js';
import { IN_OUT } from './in-out.js';
import { INTERIOR_CUTTING_PLANE } from './interior-cutting-plane.js';
import { LEVEL } from './level.js';
import { PROXIMAL_BUNDLE } from './proximal-bundle.js';
import { PROXIMAL } from './proximal.js';
import { SUBGRADIENT } from './subgradient.js';
import { TRUST_REGION } from './trust-region.js';
import { UNSTABILIZED } from './unstabilized.js';
import { VOLUME } from './volume.js';

/** The values of `--stabilization`. */
export const STABILIZERS = {
  adaptive: ADAPTIVE,
  none: UNSTABILIZED,
  level: LEVEL,
  'trust-region': TRUST_REGION,
  proximal: PROXIMAL,
  'in-out': IN_OUT,
  'boxed-in-out': BOXED_IN_OUT,
};

/** The values of `--dual-search`. */
export const DUAL_STABILIZERS = {
  bundle: PROXIMAL_BUNDLE,
  subgradient: SUBGRADIENT,
  volume: VOLUME,
  'cutting-plane': CUTTING_PLANE,
  'interior-point': INTERIOR_CUTTING_PLANE,
};

export function stabilizerOf({ stabilization = 'none' }: Partial<Settings>): PrimalStabilizer {
  return STABILIZERS[stabilization as keyof typeof STABILIZERS];
}

export function dualStabilizerOf({ dualSearch }: Settings): DualStabilizer {
  return DUAL_STABILIZERS[dualSearch as keyof typeof DUAL_STABILIZERS];
}
