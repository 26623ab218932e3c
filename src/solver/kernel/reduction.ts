import type { LinearModel } from '../../model/linear-model.js';
import { multiply, submatrix } from '../../model/matrix.js';
import { dot, gather, sequence } from '../../model/vectors.js';

/** A model without its fixed columns and the rows that only they were in. */
export interface Reduction {
  readonly model: LinearModel;
  /** The columns that are left. */
  readonly columns: readonly number[];
  /** The cost of the fixed columns. */
  readonly constant: number;
  /** The whole model's solution, from the reduced one's. */
  expand(solution: Float64Array): Float64Array;
}

/** The model must be feasible as an LP, since the rows that are dropped are not checked. Its bounds may be tightened. */
export function withoutFixedColumns(model: LinearModel): Reduction {
  fixForcedColumns(model);
  const { matrix, columnLower, columnUpper } = model;
  const isFree = (j: number): boolean => columnLower[j] < columnUpper[j];
  const columns = sequence(0, matrix.columns).filter(isFree);
  const rows = sequence(0, matrix.rows).filter((i) =>
    matrix.indices.subarray(matrix.starts[i], matrix.starts[i + 1]).some(isFree),
  );
  const fixed = columnLower.map((value, j) => (isFree(j) ? 0 : value));
  const activity = multiply(matrix, fixed);
  return {
    model: {
      cost: gather(model.cost, columns),
      columnLower: gather(columnLower, columns),
      columnUpper: gather(columnUpper, columns),
      rowLower: Float64Array.from(rows, (i) => model.rowLower[i] - activity[i]),
      rowUpper: Float64Array.from(rows, (i) => model.rowUpper[i] - activity[i]),
      matrix: submatrix(matrix, rows, columns),
      integer: Uint8Array.from(columns, (j) => model.integer?.[j] ?? 0),
    },
    columns,
    constant: dot(model.cost, fixed),
    expand(solution) {
      const whole = fixed.slice();
      columns.forEach((j, k) => (whole[j] = solution[k]));
      return whole;
    },
  };
}

/** A row whose least activity already reaches its upper bound holds all of its columns where they give that. */
function fixForcedColumns({ matrix, columnLower, columnUpper, rowUpper }: LinearModel): void {
  const { starts, indices, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    const least = (k: number): number => (values[k] > 0 ? columnLower : columnUpper)[indices[k]];
    const entries = sequence(starts[i], starts[i + 1]).filter((k) => values[k] !== 0);
    if (entries.reduce((activity, k) => activity + values[k] * least(k), 0) < rowUpper[i]) continue;
    for (const k of entries) columnLower[indices[k]] = columnUpper[indices[k]] = least(k);
  }
}
