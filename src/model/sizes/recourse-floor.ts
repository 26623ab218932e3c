import { totalProbability } from '../distribution.js';
import { senseSign, type Problem } from '../problem.js';
import { hullOf } from './hull.js';

/** What the recourse of a two-stage problem costs at least, as minimised, by its columns' bounds alone. */
export function recourseFloor(problem: Problem): number {
  const { core, distribution, firstColumns, sense } = problem;
  if (distribution.entries.some(({ kind }) => kind === 'constant')) return -Infinity;
  const { cost, lower, upper } = hullOf(problem);
  let floor = 0;
  for (let j = firstColumns; j < core.cost.length; j++) {
    const corners = [cost.least[j], cost.most[j]].flatMap((price) =>
      [lower.least[j], upper.most[j]].map((value) => price && senseSign(sense) * price * value),
    );
    floor += Math.min(...corners);
  }
  return Number.isFinite(floor) ? totalProbability(distribution) * floor : -Infinity;
}
