import { TOLERANCES } from '../../../solver/tolerances.js';
import { FAR_TERM } from '../../transforms/strengthening/activity.js';
import type { Inequality, RowSum, Separation } from './inequality.js';

/**
 * The simple flow cover. Let a row say that flows f >= 0 sum to at least a demand d. A flow that is zero unless a
 * whole x is at least one may be replaced by d x: if that x is on, its term alone meets the demand.
 */
export function flowCover(row: Inequality, at: Separation, cut: RowSum): Inequality | undefined {
  const { columns, values } = row;
  const { point, bounds } = at;
  let demand = -row.limit;
  for (let k = 0; k < columns.length; k++) {
    const term = values[k] === 0 ? 0 : values[k] * bounds.lower[columns[k]];
    if (!(Math.abs(term) < FAR_TERM)) return undefined;
    demand += term;
  }
  if (!(demand > TOLERANCES.feasibility)) return undefined;
  cut.reset(-demand);
  for (let k = 0; k < columns.length; k++) {
    if (values[k] >= 0) continue;
    const [column, lower] = [columns[k], bounds.lower[columns[k]]];
    const x = at.integer[column] ? column : at.above[column].offset <= lower ? at.above[column].integer : -1;
    if (x >= 0 && bounds.lower[x] === 0 && demand * point[x] < -values[k] * (point[column] - lower))
      cut.add(x, -demand);
    else {
      cut.add(column, values[k]);
      cut.limit += values[k] * lower;
    }
  }
  return cut;
}
