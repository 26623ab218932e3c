import type { Step } from '../messages/queries.js';
import { TrustRegion } from './trust-region.js';

/** Where the level lies, from the bound (0) to the best value (1). */
const LEVEL_FRACTION = 0.5;

/**
 * The level method (Lemaréchal, Nemirovskii and Nesterov): the nearest point whose model value reaches a level.
 * Until there are both a bound and a feasible point no level exists, and it steps as a trust region.
 */
export class Level extends TrustRegion {
  override step(center: Float64Array, centerValue: number): Step {
    return { ...super.step(center, centerValue), levelFraction: LEVEL_FRACTION };
  }
}
