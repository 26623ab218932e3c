import { gapScale } from '../../contracts/gap.js';
import type { PrimalStabilizer } from '../../contracts/policies.js';
import { boxPoint, GOOD_RATIO, TRUST_REGION } from './trust-region.js';

/** A step as long as the radius costs this share of the objective. */
const PENALTY = 0.01;
/** The weight falls by this factor when it alone keeps the step from promising more. */
const WIDENING = 10;

/**
 * Regularised decomposition (Ruszczyński): min model(x) + weight |x - center|^2 / 2. The weight is halved after a good
 * step and doubled after a bad one. It is kept as a radius, which is also that of the box where the QP fails.
 */
export const PROXIMAL: PrimalStabilizer = {
  ...TRUST_REGION,
  usesQuadratic: true,
  nextSize: (radius, { ratio }) =>
    radius * (ratio >= GOOD_RATIO ? Math.SQRT2 : ratio < 0 && ratio > -Infinity ? Math.SQRT1_2 : 1),
  widened: (radius) => Math.sqrt(WIDENING) * radius,
  restarted: (radius) => radius,
  step(radius, model) {
    const weight = (2 * PENALTY * gapScale(model.centerValue)) / (radius * radius);
    const point =
      weight < Infinity
        ? model.nearest((master) => ({ ...master, cost: master.cost.map((cost) => cost / weight) }))
        : undefined;
    return point ?? boxPoint(radius, model);
  },
};
