import { isMixedInteger } from '../../../model/stages.js';
import type { Run } from '../run.js';
import type { Mixture } from '../../cuts/dual/column-pool.js';

/**
 * Offers the primal search what the bundles' solutions suggest: the one with most weight behind it, their extremes
 * (which are feasible where more, or less, never hurts), and last, so as to be tried first, their mean.
 * In a tree those are decisions at the root, and the mean guides the later nodes.
 */
export function offerCandidates(
  run: Run,
  mixture: Mixture,

  mean: Float64Array,
  meanName: string,
): void {
  const { probabilities } = run.shared.sharing;
  const width = run.first.cost.length;
  run.evaluator.follow(mean, run.budget.seconds);
  if (isMixedInteger(run.problem)) {
    const votes = new Map<string, { point: Float64Array; weight: number }>();
    const highest = mean.slice(0, width);
    const lowest = mean.slice(0, width);
    mixture.forEach((shares, b) => {
      for (const [column, share] of shares) {
        if (column.ray) continue;
        const point = column.point.length > width ? column.point.slice(0, width) : column.point;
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
  run.search.offer(mean.slice(0, width), meanName);
}
