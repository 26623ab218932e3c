import type { RandomEntry } from './distribution.js';
import { InputError } from './errors.js';
import type { Variable } from './expression.js';
import { MatrixBuilder, type SparseMatrix } from './matrix.js';
import type { Core } from './problem.js';
import type { DraftColumn, DraftRow, StageDraft } from './stage-draft.js';

/** Makes the core of the first stage and the first scenario, and records how each scenario differs from that. */
export class RecourseTable {
  readonly core: Core;
  readonly entries: RandomEntry[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly outcomes = new MatrixBuilder();
  private readonly columnIndex: Map<string, number>;
  private readonly coreRows: Map<number, number>[];

  constructor(
    private readonly first: StageDraft,
    private readonly pattern: StageDraft,
  ) {
    const columns = [...first.columns, ...pattern.columns];
    const rows = [...first.rows, ...pattern.rows];
    const rowNames = rows.map(([name]) => name);
    this.columnIndex = new Map(columns.map(([name], j) => [name, j]));
    this.coreRows = rows.map(([, row]) => this.byIndex(row));
    const matrix = new MatrixBuilder();
    for (const row of this.coreRows) {
      for (const [column, value] of row) matrix.add(column, value);
      matrix.endRow();
    }
    let objectiveName = 'objective';
    while (rowNames.includes(objectiveName)) objectiveName += '_';
    const field = (read: (column: DraftColumn) => number): Float64Array =>
      Float64Array.from(columns, ([, column]) => read(column));
    this.core = {
      objectiveName,
      columnNames: columns.map(([name]) => name),
      rowNames,
      cost: field(({ cost }) => cost),
      constant: first.constant + pattern.constant,
      columnLower: field(({ lower }) => lower),
      columnUpper: field(({ upper }) => upper),
      integer: Uint8Array.from(field(({ integer }) => Number(integer))),
      rowTypes: rows.map(([, { type }]) => type),
      rhs: Float64Array.from(rows, ([, { rhs }]) => rhs),
      range: Float64Array.from(rows, () => NaN),
      matrix: matrix.build(columns.length),
    };
  }

  add(scenario: StageDraft, name: string): void {
    const { core, first, pattern } = this;
    const columns = matching('variable', pattern.columns, scenario.columns, name, (a, b) => a.integer === b.integer);
    const rows = matching('constraint', pattern.rows, scenario.rows, name, (a, b) => a.type === b.type);
    columns.forEach(({ cost, lower, upper }, k) => {
      const j = first.columns.size + k;
      this.note('cost', -1, j, cost, core.cost[j]);
      this.note('lower', -1, j, lower, core.columnLower[j]);
      this.note('upper', -1, j, upper, core.columnUpper[j]);
    });
    rows.forEach((row, k) => {
      const i = first.rows.size + k;
      const values = this.byIndex(row);
      this.note('rhs', i, -1, row.rhs, core.rhs[i]);
      for (const [j, value] of values) this.note('matrix', i, j, value, this.coreRows[i].get(j) ?? 0);
      for (const [j, value] of this.coreRows[i]) if (!values.has(j)) this.note('matrix', i, j, 0, value);
    });
    this.note('constant', -1, -1, first.constant + scenario.constant, core.constant);
    this.outcomes.endRow();
  }

  buildOutcomes(): SparseMatrix {
    return this.outcomes.build(this.entries.length);
  }

  private note(kind: RandomEntry['kind'], row: number, column: number, value: number, coreValue: number): void {
    if (value === coreValue) return;
    const key = `${kind} ${row} ${column}`;
    if (!this.numbers.has(key)) this.numbers.set(key, this.entries.push({ kind, row, column }) - 1);
    this.outcomes.add(this.numbers.get(key) ?? 0, value);
  }

  private byIndex({ coefficients }: DraftRow): Map<number, number> {
    const index = ({ name }: Variable): number => this.columnIndex.get(name) ?? -1;
    return new Map(
      [...coefficients].filter(([, value]) => value !== 0).map(([variable, value]) => [index(variable), value]),
    );
  }
}

/** A scenario's variables or constraints, in the order of the first scenario's, which they must match. */
function matching<Item>(
  kind: string,
  pattern: ReadonlyMap<string, Item>,
  own: ReadonlyMap<string, Item>,
  scenario: string,
  alike: (left: Item, right: Item) => boolean,
): Item[] {
  const refuse = (name: string, fault: string): never => {
    throw new InputError(`${kind} '${name}' ${fault}; scenarios may differ only in their numbers`);
  };
  for (const name of own.keys())
    if (!pattern.has(name)) refuse(name, `is in scenario '${scenario}' but not in the first`);
  return [...pattern].map(([name, expected]) => {
    const item = own.get(name) ?? refuse(name, `is missing from scenario '${scenario}'`);
    return alike(expected, item) ? item : refuse(name, `has another type in scenario '${scenario}' than in the first`);
  });
}
