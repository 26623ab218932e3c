import { dot } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';

/** The sum of values[k] * z[columns[k]] is at most `limit`. */
export interface Inequality {
  readonly columns: readonly number[];
  readonly values: readonly number[];
  readonly limit: number;
  /** How many roundings it has taken. */
  readonly rank?: number;
}

/** An inequality in the making. It is used again and again, so that trying a row allocates nothing. */
export class RowSum implements Inequality {
  readonly columns: number[] = [];
  readonly values: number[] = [];
  limit = 0;
  private readonly positions: Int32Array;

  constructor(size: number) {
    this.positions = new Int32Array(size).fill(-1);
  }

  reset(limit: number): this {
    for (const column of this.columns) this.positions[column] = -1;
    this.columns.length = this.values.length = 0;
    this.limit = limit;
    return this;
  }

  /** A term that cancels stays, as a zero. */
  add(column: number, value: number): void {
    const { positions, values } = this;
    const k = positions[column];
    if (k < 0) {
      positions[column] = this.columns.push(column) - 1;
      values.push(value);
    } else
      values[k] = Math.abs(values[k] + value) <= TOLERANCES.cancelledTerm * Math.abs(value) ? 0 : values[k] + value;
  }
}

/** A limit on a column: offset + slope * z[integer], or with the integer -1 the offset alone. */
export interface Limit {
  readonly offset: number;
  readonly slope: number;
  readonly integer: number;
  /** How far the column lies from it. */
  readonly distance: number;
}

/** The point that is to be cut off, with the columns' bounds and the limits that it lies nearest to. */
export interface Separation {
  readonly point: Float64Array;
  readonly bounds: Box;
  readonly integer: Uint8Array;
  readonly below: readonly Limit[];
  readonly above: readonly Limit[];
}

/** The distance by which the point lies outside. */
export function efficacy({ columns, values, limit }: Inequality, point: Float64Array): number {
  let excess = -limit;
  for (let k = 0; k < columns.length; k++) excess += values[k] * point[columns[k]];
  return excess > 0 ? excess / Math.sqrt(dot(values, values)) : 0;
}
