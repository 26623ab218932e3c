import type { LinearModel } from '../../model/linear-model.js';
import type { ScenarioCursor } from '../../model/stages.js';
import { sequence } from '../../model/vectors.js';
import type { Box } from '../messages/fields.js';
import { Activities, sideOf, SIDES } from './activity.js';
import { impliedBounds } from './implied-bounds.js';

/** An integer first-stage column that, at one end of its range, holds a recourse column back through a row. */
export interface Switching {
  readonly row: number;
  /** The row's side, and the positions of the two columns' entries in T and in W. */
  readonly sign: number;
  readonly technologyEntry: number;
  readonly recourseEntry: number;
}

/** direction * y + coefficient * x <= limit, where the direction is the sign of y in the row's side. */
export interface VariableBound {
  readonly direction: number;
  readonly coefficient: number;
  readonly limit: number;
}

/** A bound must be this much stronger than the row that it comes from, relatively. */
const LEAST_GAIN = 0.01;

/**
 * Variable bounds of the current scenario. With x at the end e of its range that leaves the row least room, the row
 * gives y <= shut. Anywhere, y <= open, its implied bound. As x is whole, y <= shut + (open - shut) |x - e|.
 * Where that has a smaller factor than the row has, it is the row's big M brought down to size.
 */
export class VariableBounds {
  private readonly bounds: Box;
  private readonly activities: Activities;
  private readonly tenders: Activities;

  constructor(
    private readonly cursor: ScenarioCursor,
    private readonly first: LinearModel,
  ) {
    this.bounds = impliedBounds(cursor, first);
    this.activities = new Activities(cursor.recourse.matrix, this.bounds.lower, this.bounds.upper);
    this.tenders = new Activities(cursor.technologyMatrix, first.columnLower, first.columnUpper);
  }

  /** Those that give a bound in this scenario. */
  *switchings(): Generator<Switching> {
    const { technologyMatrix: links, recourse } = this.cursor;
    for (let row = 0; row < links.rows; row++) {
      for (let technologyEntry = links.starts[row]; technologyEntry < links.starts[row + 1]; technologyEntry++) {
        if (!this.first.integer?.[links.indices[technologyEntry]]) continue;
        for (const recourseEntry of sequence(recourse.matrix.starts[row], recourse.matrix.starts[row + 1])) {
          const both = SIDES.map((sign) => ({ row, sign, technologyEntry, recourseEntry }));
          yield* both.filter((switching) => this.boundFrom(switching));
        }
      }
    }
  }

  boundFrom({ row, sign, technologyEntry, recourseEntry }: Switching): VariableBound | undefined {
    const { technologyMatrix: links, recourse } = this.cursor;
    const [x, link] = [links.indices[technologyEntry], links.values[technologyEntry]];
    const [y, value] = [recourse.matrix.indices[recourseEntry], recourse.matrix.values[recourseEntry]];
    const end = sign * link > 0 ? this.first.columnUpper[x] : this.first.columnLower[x];
    const others = this.tenders.leastOf(row, sign, x, link) + this.activities.leastOf(row, sign, y, value);
    const shut = (sideOf(recourse, row, sign) - sign * link * end - others) / Math.abs(value);
    const direction = Math.sign(sign * value);
    const open = direction > 0 ? this.bounds.upper[y] : -this.bounds.lower[y];
    if (!(Number.isFinite(shut) && shut <= open && open - shut < (1 - LEAST_GAIN) * Math.abs(link / value)))
      return undefined;
    const coefficient = Math.sign(sign * link) * (open - shut);
    return { direction, coefficient, limit: shut + coefficient * end };
  }
}
