import type { Problem } from '../../model/problem.js';
import { byStage, type ByPlace } from '../../model/sizes/by-stage.js';
import { naturalSizes, USUAL_SIZES } from '../../model/sizes/natural-sizes.js';
import { costRange, HUGE_PENALTY, weightOfCost } from '../../model/sizes/costs.js';

/** What errors are measured against where the values themselves are near zero. */
export interface Yardsticks {
  /** By stage. Each is one, unless the model's own numbers show that its values are far smaller, or larger. */
  readonly units: readonly ByPlace[];
  /** The cost of a unit of an ordinary column, which a penalty is not. */
  readonly cost: number;
  /** By stage and row: what a unit of it costs at the problem's largest penalty, if that is huge, and otherwise zero. */
  readonly penalties: readonly Float64Array[];
}

const unitOf = (size: number): number =>
  2 ** (Math.min(0, size - USUAL_SIZES.least) + Math.max(0, size - USUAL_SIZES.best) || 0);

const found = new WeakMap<Problem, Yardsticks>();

export function yardsticksOf(problem: Problem): Yardsticks {
  const known = found.get(problem);
  if (known) return known;
  const sizes = byStage(problem, naturalSizes(problem));
  const { ordinary, largest } = costRange(problem);
  const penalty = largest > HUGE_PENALTY * ordinary ? largest : 0;
  const yardsticks = {
    units: sizes.map(({ rows, columns }) => ({ rows: rows.map(unitOf), columns: columns.map(unitOf) })),
    cost: ordinary,
    penalties: sizes.map(({ rows }) => rows.map((size) => penalty / weightOfCost(size))),
  };
  found.set(problem, yardsticks);
  return yardsticks;
}
