import type { RandomEntry } from '../../model/distribution.js';
import { MatrixBuilder, rowEntries, type SparseMatrix } from '../../model/matrix.js';
import { rowLowerBound, rowUpperBound, type Core, type RowType } from '../../model/problem.js';
import type { Stages } from '../../model/restage.js';
import { UniqueNames } from '../../model/unique-names.js';
import { EntryTable } from './entry-table.js';
import { ROW_FORMS, type SharedCore, type SharedRow } from './shared-core.js';

export interface Assembled {
  readonly core: Core;
  readonly stages: Stages;
  readonly entries: readonly RandomEntry[];
  readonly outcomes: SparseMatrix;
}

type Limits = { -readonly [Field in 'form' | 'rhs' | 'range']: SharedRow[Field] };
type Side = 'G' | 'L';

const SIDES: readonly Side[] = ['G', 'L'];

function sideOf({ form, rhs, range }: Limits, side: Side): number {
  if (form === 'absent') return side === 'G' ? -Infinity : Infinity;
  return (side === 'G' ? rowLowerBound : rowUpperBound)(form, rhs, range);
}

/** A row of the core: one of the files' as it is, or one side of it. */
interface Part {
  readonly row: SharedRow;
  readonly index: number;
  readonly side?: Side;
}

/**
 * The core and its outcomes, in the files' order. A row has one sense, so one that changes its sense or is absent at times
 * becomes an inequality for each side that it ever has. That side is infinite in a scenario without it.
 */
export function assemble(shared: SharedCore): Assembled {
  const { rows, columns, table } = shared;
  const { outcomes, forms } = shared.build();
  const irregularIn = (scenario: number): Map<number, Limits> => {
    const changed = new Map<number, Limits>();
    const limitsOf = (i: number): Limits => {
      const limits = changed.get(i) ?? { form: rows[i].form, rhs: rows[i].rhs, range: rows[i].range };
      changed.set(i, limits);
      return limits;
    };
    for (const [i, form] of rowEntries(forms, scenario)) limitsOf(i).form = ROW_FORMS[form];
    for (const [entry, value] of rowEntries(outcomes, scenario)) {
      const { kind, row } = table.entries[entry];
      if ((kind === 'rhs' || kind === 'range') && !rows[row].isRegular) limitsOf(row)[kind] = value;
    }
    return changed;
  };
  const scenarios = rows.every(({ isRegular }) => isRegular) ? 0 : outcomes.rows;

  const used = { G: new Uint8Array(rows.length), L: new Uint8Array(rows.length) };
  const noteSides = (limits: Limits, i: number): void => {
    for (const side of SIDES) if (Number.isFinite(sideOf(limits, side))) used[side][i] = 1;
  };
  rows.forEach(noteSides);
  for (let s = 0; s < scenarios; s++) irregularIn(s).forEach(noteSides);
  let count = 0;
  const partsOf = rows.map((row, i): Part[] =>
    (row.isRegular ? [undefined] : SIDES.filter((side) => used[side][i])).map((side) => ({
      row,
      side,
      index: count++,
    })),
  );

  const [renumbered, rewritten] = [new EntryTable(), new MatrixBuilder()];
  for (let s = 0; s < scenarios; s++) {
    for (const [entry, value] of rowEntries(outcomes, s)) {
      const { kind, row, column } = table.entries[entry];
      if (row < 0) rewritten.add(renumbered.numberOf(kind, row, column), value);
      else if (kind === 'matrix' || rows[row].isRegular)
        for (const { index } of partsOf[row]) rewritten.add(renumbered.numberOf(kind, index, column), value);
    }
    for (const [i, limits] of irregularIn(s)) {
      for (const { row, index, side = 'L' } of partsOf[i]) {
        const value = sideOf(limits, side);
        if (value !== sideOf(row, side)) rewritten.add(renumbered.numberOf('rhs', index, -1), value);
      }
    }
    rewritten.endRow();
  }
  return {
    core: coreOf(shared, partsOf),
    stages: { ofRow: partsOf.flat().map(({ row }) => row.stage), ofColumn: columns.map(({ stage }) => stage) },
    ...(scenarios === 0
      ? { entries: table.entries, outcomes }
      : { entries: renumbered.entries, outcomes: rewritten.build(renumbered.entries.length) }),
  };
}

function coreOf({ rows, columns, objectiveName, constant }: SharedCore, partsOf: readonly Part[][]): Core {
  const parts = partsOf.flat();
  const matrix = new MatrixBuilder();
  for (const { row } of parts) {
    row.columns.forEach((column, k) => matrix.add(column, row.values[k]));
    matrix.endRow();
  }
  const names = new UniqueNames(rows.map(({ name }) => name));
  const nameOf = ({ row, side }: Part): string =>
    partsOf[row.index].length === 1 ? row.name : names.claim(`${side === 'G' ? 'lower' : 'upper'}(${row.name})`);
  return {
    objectiveName: names.claim(objectiveName),
    columnNames: columns.map(({ name }) => name),
    rowNames: parts.map(nameOf),
    cost: Float64Array.from(columns, ({ cost }) => cost),
    constant,
    columnLower: Float64Array.from(columns, ({ lower }) => lower),
    columnUpper: Float64Array.from(columns, ({ upper }) => upper),
    integer: Uint8Array.from(columns, ({ integer }) => integer),
    rowTypes: parts.map(({ row, side }) => side ?? (row.form as RowType)),
    rhs: Float64Array.from(parts, ({ row, side }) => (side ? sideOf(row, side) : row.rhs)),
    range: Float64Array.from(parts, ({ row, side }) => (side ? NaN : row.range)),
    matrix: matrix.build(columns.length),
  };
}
