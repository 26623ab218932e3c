import { TOLERANCES } from '../tolerances.js';
import type { ScaledMatrix } from './scaling.js';
import { SparseVector } from './sparse-vector.js';
import type { PivotOrder, Triangle } from './triangle.js';

/** A pivot is at least this share of the largest entry left in its column. */
const THRESHOLD = 0.1;

/** B = L U, with each basic variable under the number of the row that it was pivoted in. */
export interface Triangles {
  /** By columns, with a unit diagonal. */
  readonly lower: Triangle;
  /** By columns. */
  readonly upper: Triangle;
  readonly diagonal: Float64Array;
  readonly order: PivotOrder;
}

/**
 * Gaussian elimination of a sparse basis. Singletons come first, and need no arithmetic. The nucleus that they leave
 * is eliminated column by column, shortest first, each in the sparsest row that is stable (Gilbert and Peierls).
 */
export class Elimination {
  /** The entries of each column, or -1 if it is not to be pivoted, and of each row, among those not yet pivoted. */
  private readonly columnCounts: Int32Array;
  private readonly rowCounts: Int32Array;
  private readonly stack: Int32Array;
  private readonly work: SparseVector;
  private pivots = 0;

  constructor(
    private readonly matrix: ScaledMatrix,
    private readonly into: Triangles,
    private readonly basic: Int32Array,
    private readonly ones: Float64Array,
  ) {
    const { rows, columns } = matrix.byRow;
    this.columnCounts = new Int32Array(columns);
    this.rowCounts = new Int32Array(rows);
    this.stack = new Int32Array(rows + columns);
    this.work = new SparseVector(rows);
  }

  /** Fills `basic` from the variables with a position, and with slacks where those fall short. Returns if they did not. */
  run(position: Int32Array): boolean {
    const { basic, rowCounts, columnCounts } = this;
    const { lower, upper, order } = this.into;
    const { rows, columns } = this.matrix.byRow;
    lower.clear();
    upper.clear();
    basic.fill(-1);
    rowCounts.fill(0);
    this.pivots = 0;
    order.length = rows;
    for (let i = 0; i < rows; i++) order.place(i, i);
    for (let i = 0; i < rows; i++) if (position[columns + i] >= 0) this.settle(i, columns + i, -1);

    const { starts, indices } = this.matrix.byColumn;
    const wanted: number[] = [];
    for (let j = 0; j < columns; j++) {
      let count = -1;
      if (position[j] >= 0) {
        wanted.push(j);
        count = 0;
        for (let k = starts[j]; k < starts[j + 1]; k++) {
          if (basic[indices[k]] >= 0) continue;
          count++;
          rowCounts[indices[k]]++;
        }
      }
      columnCounts[j] = count;
    }
    this.takeColumnSingletons(wanted);
    this.takeRowSingletons();
    const nucleus = wanted.filter((j) => columnCounts[j] >= 0).sort((a, b) => columnCounts[a] - columnCounts[b]);
    const from = this.pivots;
    for (const column of nucleus) this.eliminate(column, from);

    const complete = this.pivots === rows;
    while (this.pivots < rows) this.settle(order.rows[this.pivots], columns + order.rows[this.pivots], -1);
    return complete;
  }

  private takeColumnSingletons(wanted: readonly number[]): void {
    const { stack, basic, columnCounts } = this;
    const { byRow, byColumn } = this.matrix;
    let height = 0;
    for (const j of wanted) if (columnCounts[j] === 1) stack[height++] = j;
    while (height > 0) {
      const column = stack[--height];
      if (columnCounts[column] !== 1) continue;
      let at = byColumn.starts[column];
      while (basic[byColumn.indices[at]] >= 0) at++;
      if (Math.abs(byColumn.values[at]) <= TOLERANCES.singular) continue;
      const row = byColumn.indices[at];
      this.takeSingleton(row, column, byColumn.values[at]);
      for (let k = byRow.starts[row]; k < byRow.starts[row + 1]; k++) {
        const other = byRow.indices[k];
        if (columnCounts[other] > 0 && --columnCounts[other] === 1) stack[height++] = other;
      }
    }
  }

  private takeRowSingletons(): void {
    const { stack, basic, rowCounts, columnCounts } = this;
    const { byRow, byColumn } = this.matrix;
    let height = 0;
    for (let i = 0; i < basic.length; i++) if (basic[i] < 0 && rowCounts[i] === 1) stack[height++] = i;
    while (height > 0) {
      const row = stack[--height];
      if (rowCounts[row] !== 1) continue;
      let at = byRow.starts[row];
      while (columnCounts[byRow.indices[at]] < 0) at++;
      if (Math.abs(byRow.values[at]) <= TOLERANCES.singular) continue;
      const column = byRow.indices[at];
      this.takeSingleton(row, column, byRow.values[at]);
      for (let k = byColumn.starts[column]; k < byColumn.starts[column + 1]; k++) {
        const other = byColumn.indices[k];
        if (basic[other] < 0 && --rowCounts[other] === 1) stack[height++] = other;
      }
    }
  }

  private takeSingleton(row: number, column: number, pivot: number): void {
    const { lower, upper } = this.into;
    const { starts, indices, values } = this.matrix.byColumn;
    const below = this.columnCounts[column] - 1;
    if (below > 0) lower.open(row, below);
    upper.open(row, starts[column + 1] - starts[column] - 1 - below);
    for (let k = starts[column]; k < starts[column + 1]; k++) {
      if (this.basic[indices[k]] >= 0) upper.append(row, indices[k], values[k]);
      else if (indices[k] !== row) lower.append(row, indices[k], values[k] / pivot);
    }
    this.columnCounts[column] = -1;
    this.settle(row, column, pivot);
  }

  /** The pivots before rank `from` are the singletons', which leave this column as it is. */
  private eliminate(column: number, from: number): void {
    const { work, basic, rowCounts } = this;
    const { lower, upper, order } = this.into;
    const { starts, indices, values } = this.matrix.byColumn;
    work.clear();
    for (let k = starts[column]; k < starts[column + 1]; k++) {
      if (order.ranks[indices[k]] < from) continue;
      work.add(indices[k], values[k]);
      rowCounts[indices[k]]--;
    }
    const above = starts[column + 1] - starts[column] - work.count;
    lower.forward(work, order, this.ones);

    // The result is listed by rank, so the rows that are still open come last.
    let open = work.count;
    let largest = 0;
    while (open > 0 && basic[work.indices[open - 1]] < 0)
      largest = Math.max(largest, Math.abs(work.values[work.indices[--open]]));
    if (largest <= TOLERANCES.singular) return;
    let row = -1;
    for (let k = open; k < work.count; k++) {
      const i = work.indices[k];
      if (Math.abs(work.values[i]) >= THRESHOLD * largest && (row < 0 || rowCounts[i] < rowCounts[row])) row = i;
    }

    upper.open(row, above + open);
    lower.open(row, work.count - open - 1);
    for (let k = starts[column]; k < starts[column + 1]; k++) {
      if (order.ranks[indices[k]] < from) upper.append(row, indices[k], values[k]);
    }
    for (let k = 0; k < work.count; k++) {
      const i = work.indices[k];
      if (k < open) upper.append(row, i, work.values[i]);
      else if (i !== row) {
        lower.append(row, i, work.values[i] / work.values[row]);
        // What is left of the pivot row spreads to this one.
        rowCounts[i] += rowCounts[row];
        if (rowCounts[i] > basic.length) rowCounts[i] = basic.length;
      }
    }
    this.settle(row, column, work.values[row]);
  }

  private settle(row: number, variable: number, pivot: number): void {
    const { order, diagonal } = this.into;
    order.place(order.rows[this.pivots], order.ranks[row]);
    order.place(row, this.pivots++);
    diagonal[row] = pivot;
    this.basic[row] = variable;
  }
}
