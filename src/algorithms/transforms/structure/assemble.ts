/** Writes dealt blocks as a two-stage problem: the templates are its core, and what differs from them is random. */
import { ENTRY_KINDS, type RandomEntry } from '../../../model/distribution.js';
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Core } from '../../../model/problem.js';
import type { Staged } from '../../../model/restage.js';
import { UniqueNames } from '../../../model/unique-names.js';
import { gather } from '../../../model/vectors.js';
import type { Families } from './families.js';
import type { Dealing, Part } from './scenarios.js';

/** Costs that are the same but for their probabilities differ by this much, once a file has rounded them. */
const SAME_COST = 1e-11;
const EMPTY = -1;

export interface Assembly {
  readonly staged: Staged;
  /** The place of each row and column in the extensive form, or -1. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** A place that a block leaves empty has a column fixed at zero, or a row that zeros meet. */
export class Assembler {
  private readonly model: Core;
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  /** Each column's place in the core, for the part in hand. */
  private readonly inCore: Int32Array;
  private readonly core: Core;
  private readonly entries: RandomEntry[] = [];
  private readonly outcomes = new MatrixBuilder();
  /** The number of each random entry plus one: by kind and row, column or position, and for those that the core lacks. */
  private readonly numbers: Int32Array[];
  private readonly strangers = new Map<number, number>();
  /** For the part in hand, the model's row and column in each place of the core. */
  private readonly rowAt: Int32Array;
  private readonly columnAt: Int32Array;
  private readonly scattered: Float64Array;

  constructor(
    private readonly families: Families,
    private readonly dealing: Dealing,
  ) {
    const { matrix } = (this.model = families.members.model.core);
    [this.rows, this.columns] = [matrix.rows, matrix.columns].map((count) => new Int32Array(count).fill(EMPTY));
    this.inCore = new Int32Array(matrix.columns);
    [this.rowAt, this.columnAt] = [new Int32Array(dealing.rows), new Int32Array(dealing.columns)];
    this.scattered = new Float64Array(dealing.columns);
    dealing.firstRows.forEach((i, place) => (this.rowAt[(this.rows[i] = place)] = i));
    dealing.firstColumns.forEach((j, place) => (this.columnAt[(this.columns[j] = this.inCore[j] = place)] = j));
    this.core = this.coreOfTemplates();
    const most = Math.max(dealing.rows, dealing.columns);
    this.numbers = ENTRY_KINDS.map((kind) => new Int32Array(kind === 'matrix' ? this.core.matrix.values.length : most));
  }

  assemble(): Assembly {
    const { core, entries, outcomes, rows, columns } = this;
    const { parts, probabilities, firstRows, firstColumns } = this.dealing;
    probabilities.forEach((probability, scenario) => {
      for (const part of parts) {
        this.seat(part, part.blockIn(scenario));
        this.noteColumns(part, scenario, probability);
        this.noteRows(part, scenario);
      }
      outcomes.endRow();
    });
    const factor = { name: 'the blocks', probabilities, outcomes: outcomes.build(entries.length) };
    const distribution = { entries, discrete: [factor], continuous: [] };
    return {
      staged: { core, firstRows: firstRows.length, firstColumns: firstColumns.length, distribution },
      rows,
      columns,
    };
  }

  private seat({ family, firstRow, firstColumn }: Part, block: number | undefined): void {
    const { members, rowSlot, columnSlot } = this.families;
    this.rowAt.fill(EMPTY, firstRow, firstRow + family.rows.length);
    this.columnAt.fill(EMPTY, firstColumn, firstColumn + family.columns.length);
    if (block === undefined) return;
    for (const i of members.rowsOf(block)) this.rowAt[firstRow + rowSlot[i]] = i;
    for (const j of members.columnsOf(block)) this.columnAt[(this.inCore[j] = firstColumn + columnSlot[j])] = j;
  }

  private coreOfTemplates(): Core {
    const { model, rowAt, columnAt, inCore } = this;
    const { parts, firstRows, firstColumns, probabilities } = this.dealing;
    const matrix = new MatrixBuilder();
    const write = (from: number, count: number): void => {
      for (const i of rowAt.subarray(from, from + count)) {
        for (let k = model.matrix.starts[i]; i !== EMPTY && k < model.matrix.starts[i + 1]; k++)
          if (model.matrix.values[k] !== 0) matrix.add(inCore[model.matrix.indices[k]], model.matrix.values[k]);
        matrix.endRow();
      }
    };
    write(0, firstRows.length);
    const rows = firstRows.concat(parts.flatMap(({ family }) => family.rows));
    const columns = firstColumns.concat(parts.flatMap(({ family }) => family.columns));
    const cost = gather(model.cost, columns);
    for (const part of parts) {
      const { family, firstRow, firstColumn } = part;
      this.seat(part, family.template);
      write(firstRow, family.rows.length);
      // As in the first scenario, whose block has the least weight.
      const factor = this.families.weights[family.blocks[0]] / probabilities[0];
      for (let j = firstColumn; j < firstColumn + family.columns.length; j++) cost[j] *= factor;
    }
    const seated = (values: Float64Array, places: Int32Array): Float64Array =>
      Float64Array.from(places, (k) => (k === EMPTY ? 0 : values[k]));
    const [rowNames, columnNames] = [new UniqueNames([model.objectiveName]), new UniqueNames()];
    return {
      ...model,
      columnNames: columns.map((j) => columnNames.claim(model.columnNames[j])),
      rowNames: rows.map((i) => rowNames.claim(model.rowNames[i])),
      cost,
      columnLower: seated(model.columnLower, columnAt),
      columnUpper: seated(model.columnUpper, columnAt),
      integer: Uint8Array.from(columns, (j) => model.integer[j]),
      rowTypes: rows.map((i) => model.rowTypes[i]),
      rhs: seated(model.rhs, rowAt),
      range: gather(model.range, rows),
      matrix: matrix.build(columns.length),
    };
  }

  private noteColumns({ family, firstColumn }: Part, scenario: number, probability: number): void {
    const { model, core, dealing } = this;
    const shift = scenario * (dealing.columns - dealing.firstColumns.length);
    for (let place = firstColumn; place < firstColumn + family.columns.length; place++) {
      const j = this.columnAt[place];
      const lower = j === EMPTY ? 0 : model.columnLower[j];
      const upper = j === EMPTY ? 0 : model.columnUpper[j];
      if (lower !== core.columnLower[place]) this.note('lower', place, -1, place, lower);
      if (upper !== core.columnUpper[place]) this.note('upper', place, -1, place, upper);
      if (j === EMPTY) continue;
      this.columns[j] = place + shift;
      const cost = model.cost[j] / probability;
      if (Math.abs(cost - core.cost[place]) > SAME_COST * Math.abs(cost)) this.note('cost', place, -1, place, cost);
    }
  }

  private noteRows({ family, firstRow }: Part, scenario: number): void {
    const { model, core, dealing } = this;
    const shift = scenario * (dealing.rows - dealing.firstRows.length);
    for (let place = firstRow; place < firstRow + family.rows.length; place++) {
      const i = this.rowAt[place];
      const rhs = i === EMPTY ? 0 : model.rhs[i];
      if (rhs !== core.rhs[place]) this.note('rhs', place, place, -1, rhs);
      this.noteEntries(place, i);
      if (i === EMPTY) continue;
      this.rows[i] = place + shift;
      if (!Object.is(model.range[i], core.range[place])) this.note('range', place, place, -1, model.range[i]);
    }
  }

  private noteEntries(place: number, row: number): void {
    const { scattered, inCore, columnAt } = this;
    const { starts, indices, values } = this.model.matrix;
    const usual = this.core.matrix;
    const from = row === EMPTY ? 0 : starts[row];
    const to = row === EMPTY ? 0 : starts[row + 1];
    for (let k = from; k < to; k++) scattered[inCore[indices[k]]] = values[k];
    for (let k = usual.starts[place]; k < usual.starts[place + 1]; k++) {
      const column = usual.indices[k];
      if (scattered[column] !== usual.values[k] && columnAt[column] !== EMPTY)
        this.note('matrix', k, place, column, scattered[column]);
      scattered[column] = 0;
    }
    for (let k = from; k < to; k++) {
      const column = inCore[indices[k]];
      if (scattered[column] === 0) continue;
      scattered[column] = 0;
      const key = place * usual.columns + column;
      const number = this.strangers.get(key) ?? this.entries.push({ kind: 'matrix', row: place, column }) - 1;
      this.strangers.set(key, number);
      this.outcomes.add(number, values[k]);
    }
  }

  private note(kind: RandomEntry['kind'], index: number, row: number, column: number, value: number): void {
    const numbers = this.numbers[ENTRY_KINDS.indexOf(kind)];
    numbers[index] ||= this.entries.push({ kind, row, column });
    this.outcomes.add(numbers[index] - 1, value);
  }
}
