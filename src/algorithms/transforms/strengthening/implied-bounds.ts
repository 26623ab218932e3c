import type { LinearModel } from '../../../model/linear-model.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { filled } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';
import { Activities, sideOf, SIDES } from './activity.js';
import { boundFlows } from './flow-bounds.js';

/**
 * Bounds on the current scenario's recourse within which, for every decision in the first stage's box, it has a
 * solution as good as any. Each argument narrows the model that the ones before it have left, and so they combine.
 */
export function impliedBounds({ recourse, technologyMatrix }: ScenarioCursor, first: LinearModel): Box {
  const model = { ...recourse, columnLower: recourse.columnLower.slice(), columnUpper: recourse.columnUpper.slice() };
  const tenders = new Activities(technologyMatrix, first.columnLower, first.columnUpper);
  propagate(model, tenders);
  boundFlows(model, tenders, (column, sign, limit) => narrow(model, column, sign, limit));
  boundByCosts(model, tenders);
  propagate(model, tenders);
  return { lower: model.columnLower, upper: model.columnUpper };
}

/** Imposes sign * y[column] <= limit, unless that would cross the other bound. A margin would let flow through closed rows. */
function narrow({ columnLower, columnUpper, integer }: LinearModel, column: number, sign: number, limit: number): void {
  if (!Number.isFinite(limit)) return;
  const own = integer?.[column] ? Math.floor(limit + TOLERANCES.integrality) : limit;
  if (sign > 0) columnUpper[column] = Math.min(columnUpper[column], Math.max(own, columnLower[column]));
  else columnLower[column] = Math.max(columnLower[column], Math.min(-own, columnUpper[column]));
}

/** The primal argument: a term can take no more than its row leaves when all other terms take least. */
function propagate(model: LinearModel, tenders: Activities): void {
  const { rows, starts, indices, values } = model.matrix;
  const activities = new Activities(model.matrix, model.columnLower, model.columnUpper);
  for (let i = 0; i < rows; i++) {
    for (const sign of SIDES) {
      const room = sideOf(model, i, sign) - tenders.leastOf(i, sign);
      for (let k = starts[i]; k < starts[i + 1] && room < Infinity; k++) {
        const left = room - activities.leastOf(i, sign, indices[k], values[k]);
        if (values[k] !== 0) narrow(model, indices[k], Math.sign(sign * values[k]), left / Math.abs(values[k]));
      }
    }
  }
}

/**
 * The dual argument (Achterberg et al.): a column that gains nothing by moving one way need go no further than where
 * each row that it helps holds, whatever the other terms are.
 */
function boundByCosts(model: LinearModel, tenders: Activities): void {
  const { cost, integer, matrix } = model;
  const { rows, starts, indices, values } = matrix;
  for (const direction of SIDES) {
    // Lowering direction * y keeps each solution within the bounds that these activities are from.
    const activities = new Activities(matrix, model.columnLower, model.columnUpper);
    const enough = filled(cost.length, -Infinity);
    for (let i = 0; i < rows; i++) {
      for (const sign of SIDES) {
        const side = sideOf(model, i, sign);
        for (let k = starts[i]; k < starts[i + 1] && side < Infinity; k++) {
          const help = -sign * direction * values[k];
          if (!(help > 0)) continue;
          const most = -tenders.leastOf(i, -sign) - activities.leastOf(i, -sign, indices[k], values[k]);
          enough[indices[k]] = Math.max(enough[indices[k]], (most - side) / help);
        }
      }
    }
    enough.forEach((limit, j) => {
      const own = Math.max(limit, direction > 0 ? model.columnLower[j] : -model.columnUpper[j]);
      if (direction * cost[j] >= 0) narrow(model, j, direction, integer?.[j] ? Math.ceil(own) : own);
    });
  }
}
