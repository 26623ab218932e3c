import { type Distribution, scenarioProbability } from '../../../model/distribution.js';
import { evenlySpread, type Span } from '../../../model/vectors.js';

/**
 * About `size` scenarios that stand for a span, each with its weight. They are drawn by probability along the
 * golden-ratio sequence, which is even, and unlike a fixed stride does not fall in step with a factor's outcomes.
 */
export function sampleOfSpan(distribution: Distribution, [from, to]: Span, size: number): Map<number, number> {
  let total = 0;
  for (let scenario = from; scenario < to; scenario++) total += scenarioProbability(distribution, scenario);
  const marks = Float64Array.from({ length: size }, (_, k) => evenlySpread(from + k + 1) * total).sort();
  const weights = new Map<number, number>();
  for (let scenario = from, next = 0, reached = 0; scenario < to && next < size; scenario++) {
    reached += scenarioProbability(distribution, scenario);
    for (; marks[next] < reached; next++) weights.set(scenario, (weights.get(scenario) ?? 0) + total / size);
  }
  return weights;
}
