/** From a solution of the two-stage problem's extensive form back to the flat model, and for a start the other way. */
import { addTransposed, findEntry, rowEntries } from '../../../model/matrix.js';
import { senseSign, type Problem, type Sense } from '../../../model/problem.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Split } from '../../contracts/origin.js';
import { statedBounds, type StatedBounds } from './singletons.js';

export function flatValues({ model, columns, definitions }: Split, form: Float64Array): Float64Array {
  const values = new Float64Array(columns.length);
  columns.forEach((place, j) => {
    if (place >= 0) values[j] = model.integer[j] ? Math.round(form[place]) : form[place];
  });
  for (let k = definitions.length - 2; k >= 0; k -= 2) {
    const [row, column] = definitions.subarray(k);
    let rest = model.rhs[row];
    for (const [j, value] of rowEntries(model.matrix, row)) rest -= value * values[j];
    values[column] = rest / model.matrix.values[findEntry(model.matrix, row, column)];
  }
  return values;
}

/** The first stage for some values of the model. A budget is what its block uses, and NaN where that is not given. */
export function firstStageOf(
  split: Split,
  { core, firstColumns, firstRows }: Problem,
  values: Float64Array,
): Float64Array {
  const { model, columns, budgets, budgetRows } = split;
  const point = new Float64Array(firstColumns).fill(NaN);
  columns.forEach(
    (place, j) => place >= 0 && place < firstColumns && !Number.isNaN(values[j]) && (point[place] = values[j]),
  );
  const [height, width] = [core.matrix.rows - firstRows, core.matrix.columns - firstColumns];
  budgets.forEach((row, b) => {
    const scenario = Math.floor((budgetRows[b] - firstRows) / height);
    const own = new Set(
      Array.from(rowEntries(core.matrix, budgetRows[b] - scenario * height), ([j]) => j + scenario * width),
    );
    let used = 0;
    for (const [j, value] of rowEntries(model.matrix, row))
      if (columns[j] >= firstColumns && own.has(columns[j])) used += value * values[j];
    const column = firstColumns - budgets.length + b;
    point[column] = used / core.matrix.values[findEntry(core.matrix, split.rows[row], column)];
  });
  return point;
}

/** Row duals and reduced costs, as minimised. With integers they are those of the LP in which these are held. */
export function flatDuals(
  split: Split,
  sense: Sense,
  form: Float64Array,
): { duals: Float64Array; reduced: Float64Array } {
  const { model, rows, definitions } = split;
  const { matrix } = model;
  const duals = Float64Array.from(rows, (place) => (place < 0 ? 0 : form[place]));
  const reduced = model.cost.map((cost) => senseSign(sense) * cost);
  addTransposed(reduced, -1, matrix, duals);
  const shift: Shift = (row, column) => {
    const dual = reduced[column] / matrix.values[findEntry(matrix, row, column)];
    duals[row] += dual;
    for (const [j, value] of rowEntries(matrix, row)) reduced[j] -= dual * value;
    reduced[column] = 0;
  };
  for (let k = 0; k < definitions.length; k += 2) shift(definitions[k], definitions[k + 1]);
  const bounds = statedBounds(model);
  untie(split, bounds, reduced, shift);
  const terms = model.cost.map(Math.abs);
  addTransposed(terms, 1, { ...matrix, values: matrix.values.map(Math.abs) }, duals.map(Math.abs));
  for (const j of reduced.keys()) {
    if (Math.abs(reduced[j]) <= TOLERANCES.dualZero * terms[j]) reduced[j] = 0;
    // The bound of a budget or of another copy may have stood in for one that is written as a row.
    const row = (reduced[j] > 0 ? bounds.lowerRow : bounds.upperRow)[j];
    if (reduced[j] !== 0 && row >= 0 && !model.integer[j]) shift(row, j);
  }
  return { duals, reduced };
}

/** Moves a column's reduced cost into the dual of one of its rows. */
type Shift = (row: number, column: number) => void;

/** The reduced cost of all copies together goes to the one that is held, or whose bound is the tightest. */
function untie({ model, ties }: Split, { lower, upper }: StatedBounds, reduced: Float64Array, shift: Shift): void {
  const { starts, indices } = model.matrix;
  const links = new Map<number, [row: number, other: number][]>();
  for (const row of ties) {
    const [one, other] = indices.subarray(starts[row]);
    for (const [from, to] of [
      [one, other],
      [other, one],
    ])
      if (!links.get(from)?.push([row, to])) links.set(from, [[row, to]]);
  }
  /** Each copy with the row that leads to it from the root. */
  const treeFrom = (root: number): Map<number, number> => {
    const tree = new Map([[root, -1]]);
    for (const column of tree.keys())
      for (const [row, other] of links.get(column) ?? []) if (!tree.has(other)) tree.set(other, row);
    return tree;
  };
  for (const first of links.keys()) {
    const copies = [...treeFrom(first).keys()];
    const total = copies.reduce((all, j) => all + reduced[j], 0);
    const hold = (j: number): number => (model.integer[j] ? Infinity : total > 0 ? lower[j] : -upper[j]);
    const root = copies.reduce((best, j) => (hold(j) > hold(best) ? j : best));
    for (const [column, row] of [...treeFrom(root)].reverse()) if (row >= 0) shift(row, column);
    for (const j of copies) links.delete(j);
  }
}
