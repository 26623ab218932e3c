import { multiply, type SparseMatrix } from './matrix.js';

/** min cost'x subject to rowLower <= matrix x <= rowUpper and columnLower <= x <= columnUpper. */
export interface LinearModel {
  readonly cost: Float64Array;
  readonly columnLower: Float64Array;
  readonly columnUpper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly matrix: SparseMatrix;
  /** 1 for each integer column. Absent in a linear program. */
  readonly integer?: Uint8Array;
}

export function hasIntegers(model: Pick<LinearModel, 'integer'>): boolean {
  return model.integer?.includes(1) ?? false;
}

export function isBinary(model: LinearModel, column: number): boolean {
  return model.integer?.[column] === 1 && model.columnLower[column] > -1 && model.columnUpper[column] < 2;
}

export function allBinary(model: LinearModel): boolean {
  return model.cost.every((_, column) => isBinary(model, column));
}

export function relaxed(model: LinearModel): LinearModel {
  return { ...model, integer: undefined };
}

/** A model with costs and bounds of its own, which shares the matrix. */
export function copyModel(model: LinearModel): LinearModel {
  return {
    cost: model.cost.slice(),
    columnLower: model.columnLower.slice(),
    columnUpper: model.columnUpper.slice(),
    rowLower: model.rowLower.slice(),
    rowUpper: model.rowUpper.slice(),
    matrix: model.matrix,
    integer: model.integer,
  };
}

/** What a bound becomes in the recession cone. */
export function recede(bound: number): number {
  return Number.isFinite(bound) ? 0 : bound;
}

/** The directions in which a model has no end, each column going no further than its `reach`. */
export function recessionCone(model: LinearModel, reach: (column: number) => number): LinearModel {
  return {
    ...relaxed(model),
    columnLower: model.columnLower.map((bound, j) => Math.max(recede(bound), -reach(j))),
    columnUpper: model.columnUpper.map((bound, j) => Math.min(recede(bound), reach(j))),
    rowLower: model.rowLower.map(recede),
    rowUpper: model.rowUpper.map(recede),
  };
}

/** Rows, columns and nonzeros together: the one measure of size that choices and limits go by. */
export function modelSize({ rows, columns, values }: SparseMatrix): number {
  return rows + columns + values.length;
}

/** Whether a point meets the bounds, the rows and integrality. */
export function satisfies(model: LinearModel, point: Float64Array, tolerance: number): boolean {
  const within = (value: number, lower: number, upper: number): boolean => {
    const slack = tolerance * Math.max(1, Math.abs(value));
    return Number.isFinite(value) && value >= lower - slack && value <= upper + slack;
  };
  return (
    point.every((value, j) => within(value, model.columnLower[j], model.columnUpper[j])) &&
    point.every((value, j) => !model.integer?.[j] || Math.abs(value - Math.round(value)) <= tolerance) &&
    multiply(model.matrix, point).every((value, i) => within(value, model.rowLower[i], model.rowUpper[i]))
  );
}
