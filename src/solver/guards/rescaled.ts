import type { LinearModel } from '../../model/linear-model.js';
import { transpose, type SparseMatrix } from '../../model/matrix.js';
import { typicalMagnitude } from '../../model/sizes/typical-magnitude.js';
import { concatenate, filled, maxNorm } from '../../model/vectors.js';
import type { Backend, Found } from '../backends/backend.js';

const PASSES = 4;
const LARGEST_COST = 1e6;

const powerNear = (value: number): number => (value > 0 && value < Infinity ? 2 ** Math.round(Math.log2(value)) : 1);

/** For each row, the factor that makes the geometric mean of its entries one, under the other side's factors. */
function balancing({ rows, starts, indices, values }: SparseMatrix, others: Float64Array): Float64Array {
  return filled(rows, 1).map((_, i) => {
    const entries = values.subarray(starts[i], starts[i + 1]).map((value, k) => value * others[indices[starts[i] + k]]);
    return 1 / powerNear(typicalMagnitude(entries));
  });
}

/**
 * The optimum of an LP in balanced units, if the backend finds one there. HiGHS's own scaling stops at factors of a million,
 * which a cut with the slope of a huge penalty exceeds.
 */
export function optimumWhenRescaled(backend: Backend, model: LinearModel): Found | undefined {
  const { matrix } = model;
  const byColumn = transpose(matrix);
  let [rows, columns] = [filled(matrix.rows, 1), filled(matrix.columns, 1)];
  for (let pass = 0; pass < PASSES; pass++) columns = balancing(byColumn, (rows = balancing(matrix, columns)));
  const sides = (bounds: Float64Array): Float64Array => bounds.map((bound, i) => bound * rows[i]);
  const size = powerNear(typicalMagnitude(concatenate(sides(model.rowLower), sides(model.rowUpper))));
  [rows, columns] = [rows.map((factor) => factor / size), columns.map((unit) => unit * size)];

  const values = matrix.values.slice();
  rows.forEach((factor, i) => {
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) values[k] *= factor * columns[matrix.indices[k]];
  });
  const cost = model.cost.map((own, j) => own * columns[j]);
  const worth = powerNear(Math.max(1, maxNorm(cost) / LARGEST_COST));
  const scaled = backend.open({
    cost: cost.map((own) => own / worth),
    columnLower: model.columnLower.map((bound, j) => bound / columns[j]),
    columnUpper: model.columnUpper.map((bound, j) => bound / columns[j]),
    rowLower: sides(model.rowLower),
    rowUpper: sides(model.rowUpper),
    matrix: { ...matrix, values },
  });
  try {
    if (scaled.run({ presolve: false, fineCosts: true }) !== 'optimal') return undefined;
    const { objective, primal, duals } = scaled.optimum();
    return {
      objective: worth * objective,
      primal: primal.map((value, j) => value * columns[j]),
      duals: duals.map((dual, i) => worth * dual * rows[i]),
    };
  } finally {
    scaled.dispose();
  }
}
