import type { LinearModel } from '../../../model/linear-model.js';
import { multiply, transpose, type SparseMatrix } from '../../../model/matrix.js';
import { maxNorm } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';
import { sideOf, SIDES } from '../../transforms/strengthening/activity.js';
import { efficacy, RowSum, type Inequality, type Limit, type Separation } from './inequality.js';
import { CAPACITIES, NEAREST, Rounding } from './rounding-cut.js';

/** Rows that are added to the one that a search starts from. */
const MOST_AGGREGATIONS = 6;
/** Longer sums give dense cuts, which slow each solve. */
const MOST_TERMS = 150;
/** A cut's coefficients may differ by this factor. */
const WIDEST_RANGE = 1e6;

/**
 * Finds cuts for a mixed-integer model at a point. It starts from each tight row, and adds others to take out
 * continuous columns that lie far from their limits (Marchand and Wolsey).
 */
export class Separator {
  private readonly byColumn: SparseMatrix;
  private readonly integer: Uint8Array;

  private readonly total: RowSum;

  /** The first stage's rows serve only as limits, and its columns are not taken out. So a cut stays in one block. */
  constructor(
    private readonly model: LinearModel,
    private readonly first: Pick<SparseMatrix, 'rows' | 'columns'>,
  ) {
    this.total = new RowSum(model.cost.length);
    this.byColumn = transpose(model.matrix);
    this.integer = model.integer ?? new Uint8Array(model.cost.length);
  }

  /** The most effective cuts first. `earlier` cuts are rounded again. */
  separate(point: Float64Array, earlier: readonly Inequality[]): Inequality[] {
    const { model, integer } = this;
    if (point.every((value, j) => !integer[j] || Math.abs(value - Math.round(value)) <= TOLERANCES.integrality))
      return [];
    const { at, isLimit } = this.separationAt(point);
    const activities = multiply(model.matrix, point);
    const isTight = (row: number, sign: number): boolean =>
      row >= this.first.rows &&
      !isLimit[row] &&
      sideOf(model, row, sign) - sign * activities[row] <= TOLERANCES.feasibility * (1 + Math.abs(activities[row]));

    // The same cut comes from many rows, and is known by its efficacy.
    const found = new Map<number, Inequality>();
    const rounding = new Rounding(at);
    const keep = (raw: Inequality | undefined, rank: number): void => {
      const score = raw ? efficacy(raw, point) : 0;
      const key = score > TOLERANCES.leastEfficacy ? Math.fround(score) : undefined;
      const cut = raw && key !== undefined && !found.has(key) ? cleaned(raw, at.bounds) : undefined;
      if (cut && key !== undefined) found.set(key, { ...cut, rank });
    };
    const cutFrom = (row: Inequality): void => {
      const rank = 1 + (row.rank ?? 0);
      keep(rounding.cutFrom(row, NEAREST), rank);
      keep(rounding.cutFrom(row, CAPACITIES), rank);
    };
    for (let start = this.first.rows; start < model.matrix.rows; start++) {
      for (const sign of SIDES) {
        if (isTight(start, sign)) for (const row of this.aggregations(start, sign, at, isTight)) cutFrom(row);
      }
    }
    for (const row of earlier) cutFrom(row);
    return [...found].sort(([left], [right]) => right - left).map(([, cut]) => cut);
  }

  private *aggregations(
    start: number,
    sign: number,
    { below, above }: Separation,
    isTight: (row: number, sign: number) => boolean,
  ): Generator<Inequality> {
    const { model, byColumn, integer } = this;
    const { starts, indices, values } = model.matrix;
    const total = this.total.reset(0);
    const used = new Set<number>();
    for (let next = { row: start, factor: sign, distance: 0 }; next.row >= 0 && used.size <= MOST_AGGREGATIONS;) {
      const { row, factor } = next;
      used.add(row);
      for (let k = starts[row]; k < starts[row + 1]; k++)
        if (values[k] !== 0) total.add(indices[k], factor * values[k]);
      total.limit += Math.abs(factor) * sideOf(model, row, Math.sign(factor));
      if (total.columns.length > MOST_TERMS) return;
      yield total;
      next = { row: -1, factor: 0, distance: TOLERANCES.feasibility };
      for (let term = 0; term < total.columns.length; term++) {
        const [column, coefficient] = [total.columns[term], total.values[term]];
        if (column < this.first.columns || coefficient === 0) continue;
        const distance = integer[column]
          ? 0
          : Math.abs(coefficient) * Math.min(below[column].distance, above[column].distance);
        for (let k = byColumn.starts[column]; k < byColumn.starts[column + 1] && distance > next.distance; k++) {
          const other = { row: byColumn.indices[k], factor: -coefficient / byColumn.values[k], distance };
          if (Number.isFinite(other.factor) && !used.has(other.row) && isTight(other.row, Math.sign(other.factor)))
            next = other;
        }
      }
    }
  }

  /** A row of one column, or of a continuous and an integer one, is a limit. A variable limit wins a tie. */
  private separationAt(point: Float64Array): { at: Separation; isLimit: Uint8Array } {
    const { model, integer } = this;
    const { rows, starts, indices, values } = model.matrix;
    const [below, above] = [model.columnLower, model.columnUpper].map((bounds) =>
      Array.from(bounds, (offset, j): Limit => ({
        offset,
        slope: 0,
        integer: -1,
        distance: Math.abs(point[j] - offset),
      })),
    );
    const isLimit = new Uint8Array(rows);
    for (let row = 0; row < rows; row++) {
      const [first, length] = [starts[row], starts[row + 1] - starts[row]];
      const [own, other] = length === 2 && integer[indices[first]] ? [first + 1, first] : [first, first + 1];
      const x = length === 2 ? indices[other] : -1;
      if (length === 0 || length > 2 || integer[indices[own]] || (x >= 0 && !integer[x]) || values[own] === 0) continue;
      isLimit[row] = 1;
      const column = indices[own];
      for (const sign of SIDES) {
        const offset = (sign * sideOf(model, row, sign)) / values[own];
        const slope = x >= 0 ? -values[other] / values[own] : 0;
        const distance = Math.abs(point[column] - offset - slope * (point[x] ?? 0));
        const limits = sign * values[own] > 0 ? above : below;
        if (distance <= limits[column].distance + TOLERANCES.feasibility && distance < Infinity) {
          limits[column] = { offset, slope, integer: slope === 0 ? -1 : x, distance };
        }
      }
    }
    return {
      at: { point, integer, below, above, bounds: { lower: model.columnLower, upper: model.columnUpper } },
      isLimit,
    };
  }
}

/** Scaled to a largest coefficient of one, with tiny terms moved to the limit; nothing, if one is unbounded. */
function cleaned({ columns, values, limit }: Inequality, { lower, upper }: Box): Inequality | undefined {
  const largest = maxNorm(values);
  const cut = { columns: [] as number[], values: [] as number[], limit: limit / largest };
  columns.forEach((column, k) => {
    const value = values[k] / largest;
    if (Math.abs(value) * WIDEST_RANGE >= 1) {
      cut.columns.push(column);
      cut.values.push(value);
    } else if (value !== 0) cut.limit -= value * (value > 0 ? lower : upper)[column];
  });
  cut.limit += TOLERANCES.roundingCutSafety * (1 + Math.abs(cut.limit));
  return Number.isFinite(cut.limit) ? cut : undefined;
}
