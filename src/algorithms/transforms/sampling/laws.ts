import betaQuantile from '@stdlib/stats-base-dists-beta-quantile';
import gammaQuantile from '@stdlib/stats-base-dists-gamma-quantile';
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import type { ContinuousFactor } from '../../../model/distribution.js';
import { TOLERANCES } from '../../../solver/tolerances.js';

/** The entry's value at which its law's distribution function reaches `share`. */
export function quantile({ law, parameters: [a, b], offset, scale }: ContinuousFactor, share: number): number {
  const inner = Math.min(Math.max(share, TOLERANCES.quantileTail), 1 - TOLERANCES.quantileTail);
  const draw = {
    uniform: () => a + (b - a) * inner,
    normal: () => normalQuantile(inner, a, Math.sqrt(b)),
    lognormal: () => Math.exp(normalQuantile(inner, a, Math.sqrt(b))),
    beta: () => betaQuantile(inner, a, b),
    gamma: () => gammaQuantile(inner, b, 1 / a),
  }[law]();
  return offset + scale * draw;
}

export function mean({ law, parameters: [a, b], offset, scale }: ContinuousFactor): number {
  return (
    offset +
    scale * { uniform: (a + b) / 2, normal: a, lognormal: Math.exp(a + b / 2), beta: a / (a + b), gamma: a * b }[law]
  );
}
