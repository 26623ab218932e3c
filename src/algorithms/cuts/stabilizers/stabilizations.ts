import type { Settings } from '../../contracts/settings.js';
import { IN_OUT } from './in-out.js';
import { LEVEL } from './level.js';
import { PROXIMAL } from './proximal.js';
import { UNSTABILIZED, type Stabilization } from './stabilizer.js';
import { TRUST_REGION } from './trust-region.js';

export const STABILIZATIONS: Record<Settings['stabilization'], Stabilization> = {
  none: UNSTABILIZED,
  level: LEVEL,
  'trust-region': TRUST_REGION,
  'in-out': IN_OUT,
  proximal: PROXIMAL,
};
