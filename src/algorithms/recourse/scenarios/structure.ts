import { power } from '../../../model/exact.js';
import { modelSize, type LinearModel } from '../../../model/linear-model.js';
import { riskNeutral, type Problem } from '../../../model/problem.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../../../model/stages.js';
import type { HostSettings } from '../../contracts/settings.js';
import { TUNING } from '../../tuning.js';

/** An integer recourse has no cuts that are tight at a point, so the columns that it feels must take few values. */
export function suitsBenders(problem: Problem): boolean {
  if (!hasIntegerRecourse(problem)) return true;
  const neutral = riskNeutral(problem);
  const { integer, columnLower, columnUpper } = firstStage(neutral);
  const felt = new Set(new ScenarioCursor(neutral).technologyMatrix.indices);
  return columnLower.every((lower, j) => (integer?.[j] ? columnUpper[j] - lower < Infinity : !felt.has(j)));
}

/** Whether the first stage has so few integer points that work on its relaxation is better spent in the tree. */
export function hasFewPoints({ integer, columnLower, columnUpper }: LinearModel): boolean {
  return (
    columnLower.reduce((points, lower, j) => (integer?.[j] ? points * (columnUpper[j] - lower + 1) : points), 1) <=
    power(2, TUNING.fewBits)
  );
}

/** For each second-stage row, whether its part of the technology matrix is random. */
export function randomTechnologyRows({ core, firstRows, firstColumns, distribution }: Problem): Uint8Array {
  const random = new Uint8Array(core.matrix.rows - firstRows);
  for (const { kind, row, column } of distribution.entries) {
    if (kind === 'matrix' && column < firstColumns) random[row - firstRows] = 1;
  }
  return random;
}

/** Duals that each scenario keeps for estimates; none turns estimates off. */
export function storedDualCount(cursor: ScenarioCursor, { method, accuracy, layout }: HostSettings): number {
  if (
    method !== 'benders' ||
    accuracy === 'exact' ||
    layout.groups === layout.scenarios ||
    (layout.blocks ?? layout.thetas)
  )
    return 0;
  if (modelSize(cursor.recourse.matrix) < TUNING.sizeWorthRemembering) return 0;
  const bytesEach = Float64Array.BYTES_PER_ELEMENT * layout.scenarios * (cursor.problem.firstColumns + 1);
  const affordable = Math.floor(TUNING.bytesForDuals / bytesEach);
  return affordable > 1 ? Math.min(TUNING.storedDuals, affordable) : 0;
}
