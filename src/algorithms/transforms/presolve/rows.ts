/** Rows that say nothing, or no more than a bound or another row. */
import { roundLower, roundUpper } from '../../../model/stages.js';
import { STEP } from '../../contracts/origin.js';
import { isAtMost, isCertain, leastOf, mapped, mostOf, type Datum } from './datum.js';
import { activityOf, isEquation, sidesOf, type Column, type Draft, type Row } from './draft.js';
import type { Journal } from './journal.js';

/** The sides of a row divided by a number. */
function sidesOver(row: Row, divisor: number): Datum[] | undefined {
  const sides = sidesOf(row)?.map((side) => mapped(side, (value) => value / divisor + 0));
  return divisor < 0 ? sides?.reverse() : sides;
}

export function dropIfRedundant(draft: Draft, row: Row): boolean {
  if (isEquation(row) && row.entries.size > 0) return false;
  const sides = sidesOf(row);
  const [least, most] = activityOf(row);
  if (!sides || !(mostOf(sides[0]) <= least && most <= leastOf(sides[1]))) return false;
  draft.removeRow(row);
  return true;
}

/**
 * A row with one column becomes its bounds. Each side must be the tighter one in all scenarios or in none, so that it is
 * known whose price it is. Bounds that would cross are left for the engine to find infeasible.
 */
export function boundIfSingleton(draft: Draft, journal: Journal, row: Row): boolean {
  if (row.entries.size !== 1) return false;
  const [[column, coefficient]] = row.entries;
  const sides = column.stage === row.stage && isCertain(coefficient) ? sidesOver(row, coefficient) : undefined;
  if (!sides || !isCertain(coefficient)) return false;
  const [lower, upper] = column.integer ? [mapped(sides[0], roundLower), mapped(sides[1], roundUpper)] : sides;
  const [raises, lowers] = [!isAtMost(lower, column.lower), !isAtMost(column.upper, upper)];
  if ((raises && !isAtMost(column.lower, lower)) || (lowers && !isAtMost(upper, column.upper))) return false;
  const [from, to] = [raises ? lower : column.lower, lowers ? upper : column.upper];
  if (!isAtMost(from, to) || mostOf(from) === Infinity || leastOf(to) === -Infinity) return false;
  [column.lower, column.upper] = [from, to];
  if (raises) journal.note(STEP.lower, row, column, coefficient);
  if (lowers) journal.note(STEP.upper, row, column, coefficient);
  draft.removeRow(row);
  if (raises || lowers) draft.touch(column);
  return true;
}

interface Direction {
  readonly row: Row;
  /** The coefficient of its first column, by which it is divided. */
  readonly lead: number;
}

/** With a number that is the same for parallel rows, but for rounding. Nothing, if a coefficient is random. */
function directionOf(row: Row): (Direction & { key: number }) | undefined {
  let first: Column | undefined;
  let [lead, key] = [1, 0];
  for (const [column, value] of row.entries) {
    if (!isCertain(value)) return undefined;
    if (!first || column.index < first.index) [first, lead] = [column, value];
    key += value * Math.sqrt(column.index + Math.PI);
  }
  return { row, lead, key: Math.fround(key / lead) };
}

function implies(one: Direction, other: Direction): boolean {
  const { entries } = other.row;
  if (one.row.entries.size !== entries.size || one.row.stage > other.row.stage) return false;
  for (const [column, value] of one.row.entries)
    if ((value as number) / one.lead !== (entries.get(column) as number) / other.lead) return false;
  const [own, others] = [sidesOver(one.row, one.lead), sidesOver(other.row, other.lead)];
  return own !== undefined && others !== undefined && isAtMost(others[0], own[0]) && isAtMost(own[1], others[1]);
}

/** Of two parallel rows, drops one that is looser in every scenario. */
export function dropDuplicates(draft: Draft): void {
  const seen = new Map<number, Direction>();
  for (const row of draft.rows) {
    const own = directionOf(row);
    const other = own && seen.get(own.key);
    if (!own) continue;
    if (other && implies(other, own)) draft.removeRow(row);
    else {
      if (other && implies(own, other)) draft.removeRow(other.row);
      seen.set(own.key, own);
    }
  }
}
