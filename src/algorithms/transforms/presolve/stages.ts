/** What all scenarios would do alike is done once, in the first stage. */
import { sequence } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { TUNING } from '../../tuning.js';
import { isCertain, leastOf, mostOf } from './datum.js';
import { activityOf, isEquation, sidesOf, type Column, type Draft, type Row } from './draft.js';

const isCertainColumn = ({ cost, lower, upper }: Column): boolean => [cost, lower, upper].every(isCertain);
const isBinary = ({ integer, lower, upper }: Column): boolean => integer && lower === 0 && upper === 1;

function isCertainRow({ rhs, range, entries }: Row): boolean {
  for (const value of entries.values()) if (!isCertain(value)) return false;
  return isCertain(rhs) && isCertain(range);
}

export function advanceIfWithoutRecourse(row: Row): void {
  if (row.stage === 0 || row.entries.size === 0) return;
  for (const { stage } of row.entries.keys()) if (stage > 0) return;
  if (isCertainRow(row)) row.stage = 0;
}

function advance(draft: Draft, columns: Iterable<Column>): void {
  for (const column of columns) {
    column.stage = 0;
    column.cost = draft.probability * (column.cost as number);
    draft.touch(column);
  }
}

/** Whether some values break a row in every scenario, whatever the other columns are, and by more than any tolerance. */
function breaks(row: Row, values: ReadonlyMap<Column, number>): boolean {
  const [[least, most], [lower, upper] = [-Infinity, Infinity]] = [activityOf(row, values), sidesOf(row)];
  const room = (side: number): number => TOLERANCES.feasibility * (1 + Math.abs(side));
  return least > mostOf(upper) + room(least) || most < leastOf(lower) - room(most);
}

/**
 * Whether each choice of an equation's first-stage switches leaves one choice of its others, as with
 * on[t] - on[t-1] = start - stop, where other rows forbid a start together with a stop.
 */
function determines(row: Row, given: readonly Column[], open: readonly Column[]): boolean {
  const columns = [...given, ...open];
  const shares = ({ entries }: Row): boolean => columns.filter((column) => entries.has(column)).length > 1;
  const others = [...new Set(open.flatMap(({ rows }) => [...rows]))]
    .filter(shares)
    .sort((a, b) => a.entries.size - b.entries.size);
  return sequence(0, 2 ** given.length).every((first) => {
    const choices = sequence(0, 2 ** open.length)
      .map((second) => (second << given.length) | first)
      .map((bits) => new Map(columns.map((column, k) => [column, (bits >> k) & 1])))
      .filter((values) => !breaks(row, values));
    let left = choices.length;
    for (const values of choices.reverse()) if (left > 1 && others.some((other) => breaks(other, values))) left--;
    return left <= 1;
  });
}

function advanceSwitches(draft: Draft): void {
  for (const row of draft.rows) {
    if (row.stage === 0 || row.entries.size > TUNING.presolve.switches || !isEquation(row) || !isCertainRow(row))
      continue;
    const columns = [...row.entries.keys()];
    const [given, open] = [0, 1].map((stage) => columns.filter((column) => column.stage === stage));
    if (columns.every(isBinary) && open.every(isCertainColumn) && determines(row, given, open)) advance(draft, open);
  }
}

/** A block of the recourse without any random number has the same optimum in every scenario. A linear one is cheap where it is. */
function advanceBlocks(draft: Draft): void {
  const seen = new Set<Column>();
  for (const first of draft.columns) {
    if (first.stage === 0 || !first.integer || seen.has(first)) continue;
    const [columns, rows] = [new Set([first]), new Set<Row>()];
    for (const column of columns) {
      seen.add(column);
      for (const row of column.rows) {
        if (rows.has(row)) continue;
        rows.add(row);
        for (const other of row.entries.keys()) if (other.stage > 0) columns.add(other);
      }
    }
    if ([...columns].every(isCertainColumn) && [...rows].every(isCertainRow)) advance(draft, columns);
  }
}

/** Moves the columns that the first stage determines. Their rows follow by `advanceIfWithoutRecourse`. */
export function advanceColumns(draft: Draft): void {
  advanceSwitches(draft);
  advanceBlocks(draft);
}
