/** Steps from which the rewritings of a problem are made. */
import type { Distribution } from './distribution.js';
import { MatrixBuilder, submatrix } from './matrix.js';
import { periodsOf, StageIndex } from './periods.js';
import { coreWith, type Problem, type RowType } from './problem.js';
import { UniqueNames } from './unique-names.js';
import { concatenate, sequence } from './vectors.js';

/** What such a step changes. */
export type Staged = Pick<Problem, 'core' | 'firstColumns' | 'firstRows' | 'periods' | 'distribution'>;

/** The stage of each row and column. Those of stage -1 are left out, and no random entry may lie in them. */
export interface Stages {
  readonly ofRow: ArrayLike<number>;
  readonly ofColumn: ArrayLike<number>;
}

/** Sorts rows and columns by their stages, and keeps their order within a stage. */
export function inStageOrder(
  { core, distribution }: Pick<Problem, 'core' | 'distribution'>,
  { ofRow, ofColumn }: Stages,
  stageNames: readonly string[],
): Staged {
  const [rows, columns] = [ofRow, ofColumn].map((stages) => {
    const byStage = stageNames.map((): number[] => []);
    for (let k = 0; k < stages.length; k++) byStage[stages[k]]?.push(k);
    const order = byStage.flat();
    const places = new Int32Array(stages.length);
    order.forEach((old, place) => (places[old] = place));
    let next = 0;
    return { order, places, starts: byStage.map(({ length }) => (next += length) - length) };
  });
  const periods = stageNames.map((name, t) => ({ name, firstColumn: columns.starts[t], firstRow: rows.starts[t] }));
  const entries = distribution.entries.map(({ kind, row, column }) => ({
    kind,
    row: rows.places[row] ?? -1,
    column: columns.places[column] ?? -1,
  }));
  return {
    core: coreWith(core, rows.order, columns.order),
    firstColumns: periods[1].firstColumn,
    firstRows: periods[1].firstRow,
    ...(periods.length > 2 && { periods }),
    distribution: { ...distribution, entries },
  };
}

export function stageNamesIn(problem: Staged): string[] {
  return periodsOf(problem).map(({ name }) => name);
}

/** The factors keep their outcomes, also where no entry is left to tell those apart. */
export function withoutEntries(distribution: Distribution, dropped: ReadonlySet<number>): Distribution {
  if (dropped.size === 0) return distribution;
  const { entries, discrete, continuous } = distribution;
  const kept = sequence(0, entries.length).filter((entry) => !dropped.has(entry));
  const places = new Map(kept.map((entry, place) => [entry, place]));
  return {
    entries: kept.map((entry) => entries[entry]),
    discrete: discrete.map((factor) => ({
      ...factor,
      outcomes: submatrix(factor.outcomes, sequence(0, factor.outcomes.rows), kept),
    })),
    continuous: continuous.map((factor) => ({ ...factor, entry: places.get(factor.entry) ?? -1 })),
  };
}

export interface AddedRow {
  readonly name: string;
  readonly stage: number;
  readonly type: RowType;
  readonly rhs: number;
  readonly terms: Iterable<readonly [column: number, value: number]>;
}

/** A continuous column without bounds. */
export interface AddedColumn {
  readonly name: string;
  readonly stage: number;
  readonly cost: number;
}

/** Terms and random entries may already refer to the new rows and columns, by the numbers that follow the core's. */
export function withAdded(problem: Staged, rows: readonly AddedRow[], columns: readonly AddedColumn[] = []): Staged {
  const { core, distribution } = problem;
  const matrix = new MatrixBuilder(core.matrix.values.length);
  for (let i = 0; i < core.matrix.rows; i++) {
    matrix.addRowOf(core.matrix, i);
    matrix.endRow();
  }
  for (const { terms } of rows) {
    for (const [column, value] of terms) if (value !== 0) matrix.add(column, value);
    matrix.endRow();
  }
  const [rowNames, columnNames] = [[core.objectiveName, ...core.rowNames], core.columnNames].map(
    (taken) => new UniqueNames(taken),
  );
  const byRow = (old: ArrayLike<number>, value: (row: AddedRow) => number): Float64Array =>
    concatenate(old, rows.map(value));
  const byColumn = (old: ArrayLike<number>, value: (column: AddedColumn) => number): Float64Array =>
    concatenate(old, columns.map(value));
  const wider = {
    ...core,
    columnNames: core.columnNames.concat(columns.map(({ name }) => columnNames.claim(name))),
    rowNames: core.rowNames.concat(rows.map(({ name }) => rowNames.claim(name))),
    cost: byColumn(core.cost, ({ cost }) => cost),
    columnLower: byColumn(core.columnLower, () => -Infinity),
    columnUpper: byColumn(core.columnUpper, () => Infinity),
    integer: Uint8Array.from(byColumn(core.integer, () => 0)),
    rowTypes: core.rowTypes.concat(rows.map(({ type }) => type)),
    rhs: byRow(core.rhs, ({ rhs }) => rhs),
    range: byRow(core.range, () => NaN),
    matrix: matrix.build(core.matrix.columns + columns.length),
  };
  const { ofRow, ofColumn } = new StageIndex(problem);
  const stages = { ofRow: byRow(ofRow, ({ stage }) => stage), ofColumn: byColumn(ofColumn, ({ stage }) => stage) };
  return inStageOrder({ core: wider, distribution }, stages, stageNamesIn(problem));
}
