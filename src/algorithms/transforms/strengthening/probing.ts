import type { LinearModel } from '../../../model/linear-model.js';
import { rowEntries, transpose, type SparseMatrix } from '../../../model/matrix.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';
import { Activities, FAR_TERM, sideOf } from './activity.js';
import { impliedBounds } from './implied-bounds.js';

/** An integer first-stage column at one end of its range: 1 for the upper, -1 for the lower. */
export interface Probe {
  readonly column: number;
  readonly end: number;
}

/** Under a probe, direction * y[column] <= limit. */
export interface Implication {
  readonly column: number;
  readonly direction: number;
  readonly limit: number;
  /** How fast the LP relaxation lets that limit rise as the probed column leaves its end. */
  readonly rate: number;
}

/** A probe follows the rows of its column, and then those of the columns that they have narrowed. */
const DEPTH = 2;
/** Entries read in one scenario, for each of the recourse's, after which probes go no deeper than one row. */
const WORK_PER_NONZERO = 100;

export function sideKey(column: number, direction: number): number {
  return 2 * column + Number(direction > 0);
}

/** Finds what fixing one integer first-stage column implies for the current scenario's recourse. */
export class Prober {
  private readonly bounds: Box;
  private readonly tenders: Activities;
  private readonly linksByColumn: SparseMatrix;
  private readonly byColumn: SparseMatrix;
  private work: number;

  constructor(
    private readonly cursor: ScenarioCursor,
    private readonly first: LinearModel,
  ) {
    this.bounds = impliedBounds(cursor, first);
    this.tenders = new Activities(cursor.technologyMatrix, first.columnLower, first.columnUpper);
    this.linksByColumn = transpose(cursor.technologyMatrix);
    this.byColumn = transpose(cursor.recourse.matrix);
    this.work = WORK_PER_NONZERO * this.byColumn.values.length;
  }

  /** The most that direction * y[column] need be, under any decision. */
  limitOf(column: number, direction: number): number {
    return direction > 0 ? this.bounds.upper[column] : -this.bounds.lower[column];
  }

  valueAt({ column, end }: Probe): number {
    return (end > 0 ? this.first.columnUpper : this.first.columnLower)[column];
  }

  /** By `sideKey`. */
  implications(probe: Probe): Map<number, Implication> {
    const found = new Map<number, Implication>();
    if (!Number.isFinite(this.valueAt(probe))) return found;
    const links = new Map(rowEntries(this.linksByColumn, probe.column));
    let sides = new Set([...links].map(([row, link]) => sideKey(row, link * probe.end)));
    for (let depth = 1; depth <= DEPTH && sides.size > 0; depth++) {
      const narrowed = [...sides].flatMap((key) => this.follow(key >> 1, key % 2 ? 1 : -1, probe, links, found));
      sides = new Set();
      for (const implication of narrowed) {
        const { column, direction, limit } = implication;
        if (limit < (found.get(sideKey(column, direction))?.limit ?? Infinity))
          found.set(sideKey(column, direction), implication);
        if (depth === DEPTH || this.work < 0) continue;
        for (const [row, value] of rowEntries(this.byColumn, column)) sides.add(sideKey(row, -direction * value));
      }
    }
    return found;
  }

  /** What one side of a row leaves each of its columns, given what is known so far. */
  private follow(
    row: number,
    sign: number,
    probe: Probe,
    links: Map<number, number>,
    known: Map<number, Implication>,
  ): Implication[] {
    const { recourse } = this.cursor;
    const { starts, indices, values } = recourse.matrix;
    const link = links.get(row) ?? 0;
    let room =
      sideOf(recourse, row, sign) -
      this.tenders.leastOf(row, sign, probe.column, link) -
      sign * link * this.valueAt(probe);
    if (!(room < Infinity)) return [];
    this.work -= starts[row + 1] - starts[row];
    let rate = Math.abs(link);
    /** The one entry, if any, whose term has no least value. */
    let open = -1;
    const leasts: number[] = [];
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const direction = -Math.sign(sign * values[k]);
      const implied = known.get(sideKey(indices[k], direction));
      const least =
        values[k] === 0 ? 0 : -Math.abs(values[k]) * (implied?.limit ?? this.limitOf(indices[k], direction));
      const finite = Math.abs(least) < FAR_TERM;
      if (!finite && open >= 0) return [];
      if (!finite) open = k;
      leasts.push(finite ? least : 0);
      room -= finite ? least : 0;
      rate += Math.abs(values[k]) * (implied?.rate ?? 0);
    }
    const implications: Implication[] = [];
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      if (values[k] === 0 || (open >= 0 && k !== open)) continue;
      const [column, direction, size] = [indices[k], Math.sign(sign * values[k]), Math.abs(values[k])];
      const limit = (room + leasts[k - starts[row]]) / size;
      const usual = this.limitOf(column, direction);
      if (limit < usual - TOLERANCES.feasibility * (1 + Math.abs(limit)))
        implications.push({ column, direction, limit, rate: rate / size });
    }
    return implications;
  }
}
