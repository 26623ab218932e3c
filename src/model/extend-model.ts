import type { LinearModel } from './linear-model.js';
import { MatrixBuilder } from './matrix.js';
import { concatenate } from './vectors.js';

export interface NewColumn {
  readonly cost: number;
  readonly lower: number;
  readonly upper: number;
}

export interface NewRow {
  readonly entries: Iterable<readonly [column: number, value: number]>;
  readonly lower: number;
  readonly upper: number;
}

export const EMPTY_MODEL: LinearModel = {
  cost: new Float64Array(0),
  columnLower: new Float64Array(0),
  columnUpper: new Float64Array(0),
  rowLower: new Float64Array(0),
  rowUpper: new Float64Array(0),
  matrix: new MatrixBuilder().build(0),
};

/** A copy of a model with continuous columns, and then rows, added at the end. */
export function extendModel(model: LinearModel, columns: readonly NewColumn[], rows: readonly NewRow[]): LinearModel {
  const matrix = new MatrixBuilder(model.matrix.values.length);
  for (let i = 0; i < model.matrix.rows; i++) {
    matrix.addRowOf(model.matrix, i);
    matrix.endRow();
  }
  for (const { entries } of rows) {
    for (const [column, value] of entries) if (value !== 0) matrix.add(column, value);
    matrix.endRow();
  }
  const cost = concatenate(
    model.cost,
    columns.map((column) => column.cost),
  );
  return {
    cost,
    columnLower: concatenate(
      model.columnLower,
      columns.map(({ lower }) => lower),
    ),
    columnUpper: concatenate(
      model.columnUpper,
      columns.map(({ upper }) => upper),
    ),
    rowLower: concatenate(
      model.rowLower,
      rows.map(({ lower }) => lower),
    ),
    rowUpper: concatenate(
      model.rowUpper,
      rows.map(({ upper }) => upper),
    ),
    matrix: matrix.build(cost.length),
    integer: model.integer && Uint8Array.from(cost, (_, j) => model.integer?.[j] ?? 0),
  };
}
