import type { Problem } from '../problem.js';
import { partsOf } from './hull.js';
import { naturalSizes, USUAL_SIZES } from './natural-sizes.js';

/** From this many times the ordinary cost, rounding errors in a penalised column cost real money. */
export const HUGE_PENALTY = 1e5;

/** What a cost counts for, as that of a column whose values have the best size. */
export function weightOfCost(size: number): number {
  return 2 ** (size - USUAL_SIZES.best || 0);
}

/** On that scale. The ordinary cost is the lower quartile, since half of all costs may be penalties. */
export function costRange(problem: Problem): { ordinary: number; largest: number } {
  const sizes = naturalSizes(problem);
  const costs = partsOf(problem).flatMap(({ core }, part) =>
    Array.from(core.cost, (cost, j) => Math.abs(cost) * weightOfCost(sizes[part].columns[j])),
  );
  const sorted = Float64Array.from(costs.filter(Boolean)).sort();
  return { ordinary: sorted.at(Math.floor((sorted.length - 1) / 4)) ?? 1, largest: sorted.at(-1) ?? 1 };
}
