import { totalProbability } from '../../model/distribution.js';
import type { NewColumn, NewRow } from '../../model/extend-model.js';
import { modelSize } from '../../model/linear-model.js';
import { rowEntries } from '../../model/matrix.js';
import type { Problem } from '../../model/problem.js';
import { ScenarioCursor } from '../../model/stages.js';
import { sequence } from '../../model/vectors.js';

/** A larger recourse would slow HiGHS's search by more than it guides it. */
const LARGEST_RECOURSE = 2000;

/**
 * The mean scenario's recourse, as columns and rows for a master whose thetas follow the first stage:
 *   the sum of the thetas >= the cost of that recourse, relaxed.
 * This is Jensen's inequality, so W and the costs must be fixed. It shows HiGHS the rows that its cuts are made from.
 */
export function meanScenario(problem: Problem, thetas: number): [NewColumn[], NewRow[]] | undefined {
  const { firstColumns, distribution } = problem;
  const convex = distribution.entries.every(
    ({ kind, column }) => kind !== 'cost' && kind !== 'range' && (kind !== 'matrix' || column < firstColumns),
  );
  const cursor = new ScenarioCursor(problem);
  const { recourse, technologyMatrix } = cursor;
  if (!convex || modelSize(recourse.matrix) > LARGEST_RECOURSE) return undefined;
  cursor.moveToMean();
  const { cost, columnLower, columnUpper, rowLower, rowUpper } = recourse;
  if ([columnLower, columnUpper, rowLower, rowUpper].some((bounds) => bounds.some(Number.isNaN))) return undefined;
  const offset = firstColumns + thetas;
  const total = totalProbability(distribution);
  const rows: NewRow[] = Array.from(rowLower, (lower, i) => ({
    entries: [
      ...rowEntries(technologyMatrix, i),
      ...Array.from(rowEntries(recourse.matrix, i), ([j, value]) => [offset + j, value] as const),
    ],
    lower,
    upper: rowUpper[i],
  }));
  rows.push({
    entries: [
      ...sequence(firstColumns, offset).map((theta) => [theta, 1] as const),
      ...Array.from(cost, (value, j) => [offset + j, -total * value] as const),
    ],
    lower: total * cursor.constant,
    upper: Infinity,
  });
  return [Array.from(columnLower, (lower, j) => ({ cost: 0, lower, upper: columnUpper[j] })), rows];
}
