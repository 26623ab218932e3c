import { square } from '../../../model/exact.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';
import { splitBox } from '../../cuts/boxes.js';
import type { Mixture } from '../../cuts/dual/column-pool.js';
import type { Directions } from '../../recourse/bundles/directions.js';

/** Large enough to rank every fractional column before every other direction. */
const FRACTIONAL_PRIORITY = 1e12;
/** A mean that is this many times nearer a face than the noise lies on it, and a split there gives the box back. */
const ROOM_BELOW_NOISE = 10;

/** The mean and the standard deviation of the bundles' points, along each direction. */
export function dispersion(
  mixture: Mixture,
  probabilities: Float64Array,
  directions: Directions,
): { mean: Float64Array; deviation: Float64Array } {
  const mean = new Float64Array(directions.whole.lower.length);
  const variance = new Float64Array(mean.length);
  const entries = mixture.flatMap((shares, b) =>
    [...shares].map(([{ point, ray }, share]) => ({
      coordinates: directions.coordinates(point),
      ray,
      weight: probabilities[b] * share,
    })),
  );
  for (const { coordinates, weight } of entries) coordinates.forEach((value, j) => (mean[j] += weight * value));
  for (const { coordinates, ray, weight } of entries) {
    coordinates.forEach((value, j) => (variance[j] += weight * square(ray ? value : value - mean[j])));
  }
  return { mean, deviation: variance.map(Math.sqrt) };
}

export interface Branching {
  readonly box: Box;
  readonly mean: Float64Array;
  readonly deviation: Float64Array;
  readonly integer?: Uint8Array;
  /** The continuous directions along which the cost may not be convex. Branching on others gains nothing. */
  readonly nonconvex: readonly boolean[];
}

/**
 * Splits the box where the bundles disagree most: on an integer column with a fractional mean, or else on any
 * direction (Carøe and Schultz). Continuous halves overlap in their common face, so that no point is lost.
 */
export function branchOnDispersion({ box, mean, deviation, integer, nonconvex }: Branching): [Box, Box] | undefined {
  let best = -1;
  let bestScore = 0;
  mean.forEach((value, j) => {
    const room = Math.min(value - box.lower[j], box.upper[j] - value);
    const noise = TOLERANCES.feasibility * (1 + Math.abs(value));
    const fractional = integer?.[j] && isFractional(value);
    const eligible = integer?.[j] ? box.lower[j] < box.upper[j] : nonconvex[j] && room > noise / ROOM_BELOW_NOISE;
    const score = eligible && deviation[j] > noise ? deviation[j] * (fractional ? FRACTIONAL_PRIORITY : 1) : 0;
    if (score > bestScore) [best, bestScore] = [j, score];
  });
  return best < 0 ? undefined : splitAt(box, best, mean[best], integer);
}

export function isFractional(mean: number): boolean {
  return Math.abs(mean - Math.round(mean)) > TOLERANCES.fractionalMean;
}

/** For a node that is not settled although its bundles agree: any integer column that is still free. */
export function branchAnywhere({ box, mean, integer }: Branching): [Box, Box] | undefined {
  const column = integer?.findIndex((flag, j) => flag === 1 && box.lower[j] < box.upper[j]) ?? -1;
  return column < 0 ? undefined : splitAt(box, column, mean[column], integer);
}

function splitAt(box: Box, direction: number, value: number, integer?: Uint8Array): [Box, Box] {
  if (!integer?.[direction]) return splitBox(box, direction, value, value);
  const below = Math.max(box.lower[direction], Math.min(Math.floor(value), box.upper[direction] - 1));
  return splitBox(box, direction, below, below + 1);
}
