import { factorEntries, totalProbability } from '../../../model/distribution.js';
import { modelSize } from '../../../model/linear-model.js';
import { rowLowerBound, rowUpperBound, type Problem, type RowType } from '../../../model/problem.js';
import { roundLower, roundUpper } from '../../../model/stages.js';
import { sum } from '../../../model/vectors.js';
import { TUNING } from '../../tuning.js';
import { combined, dataOf, isCertain, leastOf, mapped, mostOf, type Datum } from './datum.js';

export interface Row {
  /** Its place in the user's problem. */
  readonly index: number;
  stage: number;
  type: RowType;
  rhs: Datum;
  range: Datum;
  readonly entries: Map<Column, Datum>;
}

export interface Column {
  readonly index: number;
  stage: number;
  readonly integer: boolean;
  cost: Datum;
  lower: Datum;
  upper: Datum;
  readonly rows: Set<Row>;
}

export type Interval = [least: number, most: number];

/**
 * A two-stage problem while it is being presolved, or with `outgoing` one stage of a graph, whose first stage is the
 * incoming state. It knows which rows and columns have changed since they were looked at.
 */
export class Draft {
  readonly rows: Set<Row>;
  readonly columns: Set<Column>;
  readonly changedRows: Set<Row>;
  readonly changedColumns: Set<Column>;
  /** By stage. */
  readonly constants: Datum[];
  /** What a cost that every scenario pays is worth in the first stage. */
  readonly probability: number;

  constructor(
    readonly problem: Problem,
    readonly outgoing?: ReadonlySet<number>,
  ) {
    const { core, firstRows, firstColumns, distribution } = problem;
    const { starts, indices, values } = core.matrix;
    const columns = core.columnNames.map((_, index): Column => {
      const [stage, integer] = [Number(index >= firstColumns), core.integer[index] === 1];
      const [cost, lower, upper] = [core.cost[index], core.columnLower[index], core.columnUpper[index]];
      return { index, stage, integer, cost, lower, upper, rows: new Set() };
    });
    const rows = core.rowTypes.map((type, index): Row => {
      const [rhs, range] = [core.rhs[index], core.range[index]];
      const row = { index, stage: Number(index >= firstRows), type, rhs, range, entries: new Map() };
      for (let k = starts[index]; k < starts[index + 1]; k++) link(row, columns[indices[k]], values[k]);
      return row;
    });
    this.constants = [core.constant, 0];
    dataOf(problem).forEach((datum, entry) => {
      const { kind, row, column } = distribution.entries[entry];
      if (kind === 'matrix') link(rows[row], columns[column], datum);
      else if (kind === 'constant') this.constants.splice(0, 2, 0, datum);
      else if (kind === 'rhs' || kind === 'range') rows[row][kind] = datum;
      else columns[column][kind] = datum;
    });
    for (const column of columns.filter(({ integer }) => integer))
      [column.lower, column.upper] = [mapped(column.lower, roundLower), mapped(column.upper, roundUpper)];
    [this.rows, this.changedRows] = [new Set(rows), new Set(rows)];
    [this.columns, this.changedColumns] = [new Set(columns), new Set(columns)];
    this.probability = outgoing ? 1 : totalProbability(distribution);
  }

  /** A graph's states stay as they are, and so its cuts and policies are the user's. */
  isState({ stage, index }: Column): boolean {
    return this.outgoing !== undefined && (stage === 0 || this.outgoing.has(index));
  }

  /** Whether a row or column is still in the stage that the user gave it. */
  isAtHome(own: Row | Column): boolean {
    return own.stage === Number(own.index >= this.problem['entries' in own ? 'firstRows' : 'firstColumns']);
  }

  setEntry(row: Row, column: Column, value: Datum): void {
    link(row, column, value);
    this.changedRows.add(row);
    this.changedColumns.add(column);
  }

  /** To be called after changing its bounds or its stage. */
  touch(column: Column): void {
    this.changedColumns.add(column);
    for (const row of column.rows) this.changedRows.add(row);
  }

  removeRow(row: Row): void {
    for (const column of row.entries.keys()) this.setEntry(row, column, 0);
    this.rows.delete(row);
    this.changedRows.delete(row);
  }

  removeColumn(column: Column): void {
    for (const row of column.rows) this.setEntry(row, column, 0);
    this.columns.delete(column);
    this.changedColumns.delete(column);
  }
}

export function fitsDraft(parts: readonly Problem[]): boolean {
  const factors = parts.flatMap(({ distribution }) => distribution.discrete);
  return (
    parts.every(({ distribution }) => distribution.continuous.length === 0) &&
    sum(parts.map(({ core }) => modelSize(core.matrix))) <= TUNING.presolve.coreSize &&
    sum(factors.map((own) => factorEntries(own).length * own.probabilities.length)) <= TUNING.presolve.randomValues
  );
}

function link(row: Row, column: Column, value: Datum): void {
  if (value === 0) {
    row.entries.delete(column);
    column.rows.delete(row);
  } else {
    row.entries.set(column, value);
    column.rows.add(row);
  }
}

export const isEquation = ({ type, range }: Row): boolean => (type === 'E' && Number.isNaN(range)) || range === 0;

/** Nothing, if its right-hand side and its range vary with different factors. */
export function sidesOf({ type, rhs, range }: Row): [lower: Datum, upper: Datum] | undefined {
  if (Number.isNaN(range)) return [type === 'L' ? -Infinity : rhs, type === 'G' ? Infinity : rhs];
  const [lower, upper] = [rowLowerBound, rowUpperBound].map((side) =>
    combined(rhs, range, (own, width) => side(type, own, width)),
  );
  return lower === undefined || upper === undefined ? undefined : [lower, upper];
}

/** What a coefficient times a value within two bounds may be, in any scenario. */
export function termOf(coefficient: Datum, { lower, upper }: Pick<Column, 'lower' | 'upper'>): Interval {
  const from = leastOf(lower);
  const to = mostOf(upper);
  if (isCertain(coefficient))
    return coefficient > 0 ? [coefficient * from, coefficient * to] : [coefficient * to, coefficient * from];
  // Zero times infinity is zero here.
  const corners = [coefficient.least, coefficient.most].flatMap((value) => [value * from || 0, value * to || 0]);
  return [Math.min(...corners), Math.max(...corners)];
}

/** What a row's terms may add up to, with some columns at given values. */
export function activityOf({ entries }: Row, given?: ReadonlyMap<Column, number>): Interval {
  const activity: Interval = [0, 0];
  entries.forEach((coefficient, column) => {
    const value = given?.get(column);
    const term = termOf(coefficient, value === undefined ? column : { lower: value, upper: value });
    activity[0] += term[0];
    activity[1] += term[1];
  });
  return activity;
}
