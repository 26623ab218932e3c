import { hasIntegers } from '../../model/linear-model.js';
import type { Run } from '../shared/run.js';
import type { Mixture } from './column-pool.js';

/**
 * Offers the primal search what the bundles' solutions suggest: the one with most weight behind it, their extremes
 * (which are feasible where more, or less, never hurts), and last, so as to be tried first, their mean.
 */
export function offerCandidates(
  run: Run,
  mixture: Mixture,
  probabilities: Float64Array,
  mean: Float64Array,
  meanName: string,
): void {
  if (hasIntegers(run.problem.core)) {
    const votes = new Map<string, { point: Float64Array; weight: number }>();
    const highest = mean.slice();
    const lowest = mean.slice();
    mixture.forEach((shares, b) => {
      for (const [{ point, ray }, share] of shares) {
        if (ray) continue;
        const key = point.join();
        votes.set(key, { point, weight: (votes.get(key)?.weight ?? 0) + probabilities[b] * share });
        point.forEach((value, j) => {
          highest[j] = Math.max(highest[j], value);
          lowest[j] = Math.min(lowest[j], value);
        });
      }
    });
    if (!run.ledger.point) for (const extreme of [lowest, highest]) run.search.offer(extreme, 'extremes');
    const ranked = [...votes.values()].sort((left, right) => right.weight - left.weight);
    const untried = ranked.find(({ point }) => !run.evaluator.has(point));
    if (untried) run.search.offer(untried.point, 'scenario');
  }
  run.search.offer(mean, meanName);
}
