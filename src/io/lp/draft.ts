import { MatrixBuilder } from '../../model/matrix.js';
import type { Core, RowType } from '../../model/problem.js';
import type { NameTable } from './name-table.js';

/** A model as it is read: columns in the order of their first mention, and rows term by term. */
export class Draft {
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  readonly integer: number[] = [];
  readonly binaries: number[] = [];
  constant = 0;
  private readonly cost: number[] = [];
  private readonly rowTypes: RowType[] = [];
  private readonly rhs: number[] = [];
  private readonly range: number[] = [];
  private readonly matrix = new MatrixBuilder();
  /** The open sum, and where in it each column was last put. */
  private readonly termColumns: number[] = [];
  private readonly termValues: number[] = [];
  private readonly places: number[] = [];
  termCount = 0;

  constructor(readonly columns: NameTable) {}

  /** The column that is named at this place in the text. */
  column(start: number, end: number): number {
    const known = this.columns.claim(start, end);
    if (known < this.cost.length) return known;
    this.lower.push(0);
    this.upper.push(Infinity);
    this.integer.push(0);
    this.places.push(0);
    return this.cost.push(0) - 1;
  }

  /** Terms of one column add up. */
  addTerm(column: number, value: number): void {
    const place = this.places[column];
    if (place < this.termCount && this.termColumns[place] === column) this.termValues[place] += value;
    else {
      this.places[column] = this.termCount;
      this.termColumns[this.termCount] = column;
      this.termValues[this.termCount++] = value;
    }
  }

  endObjective(): void {
    for (let k = 0; k < this.termCount; k++) this.cost[this.termColumns[k]] += this.termValues[k];
    this.termCount = 0;
  }

  endRow(type: RowType, rhs: number, range: number): void {
    const { termColumns, termValues } = this;
    for (let k = 0; k < this.termCount; k++) if (termValues[k] !== 0) this.matrix.add(termColumns[k], termValues[k]);
    this.matrix.endRow();
    this.termCount = 0;
    this.rowTypes.push(type);
    this.rhs.push(rhs);
    this.range.push(range);
  }

  build(objectiveName: string, rowNames: readonly string[]): Core {
    const [columnLower, columnUpper] = [new Float64Array(this.lower), new Float64Array(this.upper)];
    // A binary column keeps tighter bounds: that is how writers fix one.
    for (const j of this.binaries) {
      columnLower[j] = Math.max(columnLower[j], 0);
      columnUpper[j] = Math.min(columnUpper[j], 1);
    }
    return {
      objectiveName,
      columnNames: this.columns.names,
      rowNames,
      cost: new Float64Array(this.cost),
      constant: this.constant,
      columnLower,
      columnUpper,
      integer: new Uint8Array(this.integer),
      rowTypes: this.rowTypes,
      rhs: new Float64Array(this.rhs),
      range: new Float64Array(this.range),
      matrix: this.matrix.build(this.cost.length),
    };
  }
}
