import { hasIntegers } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { firstStage } from '../../model/stages.js';
import { clamp, filled } from '../../model/vectors.js';
import type { Layout } from '../contracts/layout.js';
import { LONG_RECOURSE_ROWS } from '../tuning.js';

/** A side shrinks by this factor when the centre turns back in its column, and grows by it when the centre goes on. */
const ADJUSTMENT = 1.25;
/** One widening of the trust region makes up for the narrowest side. */
const NARROWEST = 0.25;

/**
 * The sides of a trust region, as shares of its radius. The master's point lies in a corner of its box, so in a cube
 * the columns that have settled swing as far as those that still travel, and the scenarios pivot to follow each swing.
 * The rule is that of move limits in sequential linear programming.
 */
export class BoxShape {
  readonly sides: Float64Array;
  /** The centre's last move in each column. */
  private readonly headings: Float64Array;
  private center?: Float64Array;

  constructor(columns: number) {
    this.sides = filled(columns, 1);
    this.headings = new Float64Array(columns);
  }

  /** Of the columns that have moved, one gets the whole radius, so that the trust region alone decides the size. */
  follow(center: Float64Array): void {
    const { sides, headings, center: previous = center } = this;
    this.center = center;
    let longest = 0;
    center.forEach((value, j) => {
      const move = value - previous[j];
      if (move === 0) return;
      sides[j] *= ADJUSTMENT ** Math.sign(move * headings[j]);
      headings[j] = move;
      longest = Math.max(longest, sides[j]);
    });
    if (longest > 0) sides.set(sides.map((side) => clamp(side / longest, NARROWEST, 1)));
  }
}

/**
 * Narrow sides save pivots. They cost passes where estimates turn long steps down for nothing, and where an equation
 * lets one narrow side hold back other columns.
 */
export function shapesBox(problem: Problem, { groups, scenarios, blocks }: Layout): boolean {
  const { core, firstRows } = problem;
  const { rowLower, rowUpper } = firstStage(problem);
  const hasEstimates = groups < scenarios && !blocks;
  const hasEquations = rowLower.some((lower, i) => lower === rowUpper[i]);
  const isLong = core.matrix.rows - firstRows > LONG_RECOURSE_ROWS;
  return isLong && !hasEstimates && !hasEquations && !hasIntegers(core);
}
