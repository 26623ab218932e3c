import type { LinearModel } from '../../model/linear-model.js';
import { MatrixBuilder } from '../../model/matrix.js';
import { concatenate, filled } from '../../model/vectors.js';
import { type Cut, FEASIBILITY } from '../contracts/fields.js';

/** The relaxed first stage, then one theta per group, with the cuts as further rows. A theta without cuts is zero. */
export function masterModel(first: LinearModel, groups: number, cuts: readonly Cut[]): LinearModel {
  const columns = first.cost.length;
  const matrix = new MatrixBuilder(
    cuts.reduce((size, { gradient }) => size + gradient.length + 1, first.matrix.values.length),
  );
  const thetaUpper = filled(groups, 0);
  for (let i = 0; i < first.matrix.rows; i++) {
    matrix.addRowOf(first.matrix, i);
    matrix.endRow();
  }
  for (const { group, gradient, columns: own } of cuts) {
    for (let k = 0; k < gradient.length; k++) if (gradient[k] !== 0) matrix.add(own ? own[k] : k, -gradient[k]);
    if (group !== FEASIBILITY) {
      matrix.add(columns + group, 1);
      thetaUpper[group] = Infinity;
    }
    matrix.endRow();
  }
  return {
    cost: concatenate(first.cost, filled(groups, 1)),
    columnLower: concatenate(
      first.columnLower,
      thetaUpper.map((upper) => 0 - upper),
    ),
    columnUpper: concatenate(first.columnUpper, thetaUpper),
    rowLower: concatenate(
      first.rowLower,
      cuts.map(({ constant }) => constant),
    ),
    rowUpper: concatenate(first.rowUpper, filled(cuts.length, Infinity)),
    matrix: matrix.build(columns + groups),
  };
}
