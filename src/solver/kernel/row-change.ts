import type { LinearModel } from '../../model/linear-model.js';
import { basisWithRows } from '../solver.js';
import { DenseTableau } from './dense-tableau.js';

/**
 * The tableau for a model whose rows are the `kept` rows of the old one and then new ones, at the same basis.
 * Dropping a row with a basic slack strikes a row and a column from the inverse; a new row a adds [a_B B^-1, -1].
 */
export function tableauWithRows(old: DenseTableau, model: LinearModel, kept: readonly number[]): DenseTableau {
  const tableau = new DenseTableau(model, old.matrix.columnScale);
  const { m, n, inverse, basic, position, value } = tableau;
  const renumbered = Int32Array.from({ length: n + old.m }, (_, j) => (j < n ? j : -1));
  kept.forEach((row, i) => (renumbered[n + row] = n + i));
  if (renumbered.some((variable, j) => variable < 0 && old.position[j] < 0)) {
    tableau.adoptBasis(basisWithRows(old.getBasis(), model, kept));
    return tableau;
  }

  position.fill(-1);
  renumbered.forEach((variable, j) => {
    if (variable < 0) return;
    value[variable] = old.value[j];
    tableau.move[variable] = old.move[j];
  });
  const keptRows = Int32Array.from(kept);
  let filled = 0;
  const append = (variable: number): void => {
    inverse.storeSum(filled);
    basic[filled] = variable;
    position[variable] = filled++;
  };
  for (let p = 0; p < old.m; p++) {
    if (renumbered[old.basic[p]] < 0) continue;
    inverse.gatherSum(old.inverse, p, keptRows);
    append(renumbered[old.basic[p]]);
  }

  for (let i = kept.length; i < m; i++) {
    sumSlackRow(tableau, i);
    append(n + i);
  }
  return tableau;
}

/** Follows new values in a row whose slack is basic, which no other row of the inverse feels. Returns false for any other row. */
export function replaceSlackRow(tableau: DenseTableau, row: number): boolean {
  const position = tableau.position[tableau.n + row];
  if (position < 0) return false;
  tableau.matrix.reloadRow(row);
  sumSlackRow(tableau, row);
  tableau.inverse.storeSum(position);
  return true;
}

/** Puts the inverse's row for a basic slack into its `sum`, and gives that slack its value. */
function sumSlackRow({ n, inverse, position, value, matrix }: DenseTableau, row: number): void {
  const { starts, indices, values } = matrix.byRow;
  let activity = 0;
  inverse.clearSum();
  for (let k = starts[row]; k < starts[row + 1]; k++) {
    if (position[indices[k]] >= 0) inverse.addRowToSum(values[k], position[indices[k]]);
    activity += values[k] * value[indices[k]];
  }
  inverse.sum[row] = -1;
  value[n + row] = activity;
}
