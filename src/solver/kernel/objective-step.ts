import type { LinearModel } from '../../model/linear-model.js';

const isWhole = (value: number): boolean => Number.isInteger(value) || !Number.isFinite(value);

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : greatestDivisor(b, a % b);
}

/** A number that the optimal value must be a multiple of, or 0 if none is evident. Bounds can be rounded up to it. */
export function objectiveStep(model: LinearModel): number {
  const { cost, integer } = model;
  if (!cost.every(Number.isInteger)) return 0;
  const hasContinuousCost = cost.some((value, j) => value !== 0 && !integer?.[j]);
  return hasContinuousCost && !continuousColumnsAreWhole(model) ? 0 : cost.reduce(greatestDivisor, 0);
}

/** They are whole at an optimum if each is alone, with a coefficient of one, in rows that are otherwise whole. */
function continuousColumnsAreWhole({
  matrix,
  integer,
  rowLower,
  rowUpper,
  columnLower,
  columnUpper,
}: LinearModel): boolean {
  const { starts, indices, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    let continuous = 0;
    let whole = isWhole(rowLower[i]) && isWhole(rowUpper[i]);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (!integer?.[indices[k]]) continuous++;
      whole &&= integer?.[indices[k]] ? Number.isInteger(values[k]) : Math.abs(values[k]) === 1;
    }
    if (continuous > 1 || (continuous === 1 && !whole)) return false;
  }
  return columnLower.every(isWhole) && columnUpper.every(isWhole);
}
