import { MatrixBuilder, transpose, type SparseMatrix } from '../../model/matrix.js';

/** The entries of a COLUMNS section. A column's lines nearly always come together, and those that do cost no look-up. */
export class ColumnEntries {
  private readonly rows: number[] = [];
  private readonly values: number[] = [];
  private readonly starts: number[] = [];
  /** For each row, the newest column with an entry in it. */
  private readonly newest: number[] = [];
  /** All the entries of each column that has come back after another. */
  private readonly scattered = new Map<number, Map<number, number>>();

  addRow(): void {
    this.newest.push(-1);
  }

  addColumn(): void {
    this.starts.push(this.rows.length);
  }

  /** Returns false if the column has an entry in that row already. */
  add(column: number, row: number, value: number): boolean {
    if (column < this.starts.length - 1) {
      const entries = this.entriesOf(column);
      return entries.size < entries.set(row, value).size;
    }
    if (this.newest[row] === column) return false;
    this.newest[row] = column;
    this.rows.push(row);
    this.values.push(value);
    return true;
  }

  /** By rows, and without zeros. */
  matrix(): SparseMatrix {
    const { rows, values, starts } = this;
    const byColumn = new MatrixBuilder(rows.length);
    starts.forEach((start, column) => {
      const scattered = this.scattered.get(column);
      if (scattered) {
        for (const [row, value] of scattered) if (value !== 0) byColumn.add(row, value);
      } else {
        const end = starts[column + 1] ?? rows.length;
        for (let k = start; k < end; k++) if (values[k] !== 0) byColumn.add(rows[k], values[k]);
      }
      byColumn.endRow();
    });
    return transpose(byColumn.build(this.newest.length));
  }

  private entriesOf(column: number): Map<number, number> {
    let entries = this.scattered.get(column);
    if (entries) return entries;
    this.scattered.set(column, (entries = new Map<number, number>()));
    for (let k = this.starts[column]; k < this.starts[column + 1]; k++) entries.set(this.rows[k], this.values[k]);
    return entries;
  }
}
