import { totalProbability } from '../../../model/distribution.js';
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { filled } from '../../../model/vectors.js';
import { withOutcomes } from '../../../model/with-outcomes.js';
import { quantile } from './laws.js';

/** Draws as points of the unit cube: one list for each factor, discrete ones first, with one share for each draw. */
export type Design = Float64Array[];

export function factorCount({ distribution }: Problem): number {
  return distribution.discrete.length + distribution.continuous.length;
}

/** The running sums of weights, scaled to end at one. */
export function cumulative(weights: Float64Array): Float64Array {
  let total = 0;
  return weights.map((weight) => (total += weight)).map((reached) => reached / total);
}

/** The first position whose running sum exceeds `share`. One of weight zero is never that. */
export function positionOf(reached: Float64Array, share: number): number {
  const inner = Math.min(share, 1 - Number.EPSILON);
  let low = 0;
  for (let high = reached.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (reached[middle] > inner) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The problem whose scenarios are the draws. Weights are shares of the problem's total probability; by default equal. */
export function problemOfDesign(
  problem: Problem,
  design: Design,
  size: number,
  weights: Float64Array = filled(size, 1 / size),
): Problem {
  const { entries, discrete, continuous } = problem.distribution;
  const reached = discrete.map(({ probabilities }) => cumulative(probabilities));
  const outcomes = new MatrixBuilder();
  for (let draw = 0; draw < size; draw++) {
    discrete.forEach((factor, f) => outcomes.addRowOf(factor.outcomes, positionOf(reached[f], design[f][draw])));
    continuous.forEach((factor, f) => outcomes.add(factor.entry, quantile(factor, design[discrete.length + f][draw])));
    outcomes.endRow();
  }
  const total = totalProbability(problem.distribution);
  return withOutcomes(
    problem,
    outcomes.build(entries.length),
    weights.map((weight) => total * weight),
  );
}
