import type { SparseMatrix } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { matrixWithRandomEntries } from '../../../model/stages.js';
import { STEP, type Reduction } from '../../contracts/origin.js';
import type { Column, Row } from './draft.js';

/** A longer search for a circle is given up, as if it had found one. */
const LONGEST_SEARCH = 100_000;

/** What presolve has done, as far as that is needed to undo it. */
export class Journal {
  private readonly pattern: SparseMatrix;
  private readonly fixed: Float64Array;
  private readonly steps: number[] = [];
  private readonly coefficients: number[] = [];
  private readonly rowOfDefined = new Map<number, number>();
  private readonly definingRows = new Set<number>();
  /** For each column, whether the row of any defined one has it. */
  private readonly isRead: Uint8Array;

  constructor(problem: Problem) {
    this.pattern = matrixWithRandomEntries(problem);
    this.fixed = new Float64Array(this.pattern.columns);
    this.isRead = new Uint8Array(this.pattern.columns);
  }

  get hasDefinitions(): boolean {
    return this.definingRows.size > 0;
  }

  /** A defined column is restored from its row as the user wrote it, whose other columns must not need it in turn. */
  canDefine(row: Row, { index }: Column): boolean {
    if (this.definingRows.has(row.index)) return false;
    if (!this.isRead[index]) return true;
    const rows = new Set([row.index]);
    let steps = 0;
    for (const own of rows) {
      for (const column of this.columnsOf(own)) {
        if ((column === index && own !== row.index) || ++steps > LONGEST_SEARCH) return false;
        rows.add(this.rowOfDefined.get(column) ?? own);
      }
    }
    return true;
  }

  noteDefined(row: Row, column: Column, coefficient: number): void {
    this.rowOfDefined.set(column.index, row.index);
    this.definingRows.add(row.index);
    for (const other of this.columnsOf(row.index)) this.isRead[other] = 1;
    this.note(STEP.defines, row, column, coefficient);
  }

  noteFixed(column: Column, value: number): void {
    this.fixed[column.index] = value;
  }

  note(kind: number, row: Row, column: Column, coefficient: number): void {
    this.steps.push(kind, row.index, column.index);
    this.coefficients.push(coefficient);
  }

  close(): Pick<Reduction, 'fixed' | 'steps' | 'coefficients'> {
    return {
      fixed: this.fixed,
      steps: Int32Array.from(this.steps),
      coefficients: Float64Array.from(this.coefficients),
    };
  }

  private columnsOf(row: number): Int32Array {
    const { starts, indices } = this.pattern;
    return indices.subarray(starts[row], starts[row + 1]);
  }
}
