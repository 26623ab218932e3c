import { dot, maxDistance, maxNorm, rowOf } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { PackedColumns } from '../../contracts/queries.js';
import type { Column } from '../../contracts/scenario-tasks.js';

/** A bundle keeps at most this many idle columns beside those in the mixture. */
const IDLE_COLUMNS = 5;

function columnValue({ point, cost }: Column, multipliers: Float64Array): number {
  return cost + dot(point, multipliers);
}

/** The first-stage points that each bundle has found: an inner description of its convex hull. */
export class ColumnPool {
  /** The lists are never changed in place, so that pools can share them. */
  constructor(readonly columns: (readonly Column[])[]) {}

  static empty(bundles: number): ColumnPool {
    return new ColumnPool(Array.from({ length: bundles }, () => []));
  }

  /** Whether every bundle has a point, without which there is no master. */
  get complete(): boolean {
    return this.columns.every((columns) => columns.some(({ ray }) => !ray));
  }

  /** Returns whether the column is new. */
  add(bundle: number, column: Column): boolean {
    const tolerance = TOLERANCES.samePoint * Math.max(1, maxNorm(column.point));
    const twin = this.columns[bundle].find(
      ({ point, ray }) => ray === column.ray && maxDistance(point, column.point) <= tolerance,
    );
    if (twin && twin.cost <= column.cost + TOLERANCES.cutViolation * Math.abs(column.cost)) return false;
    this.columns[bundle] = [...this.columns[bundle].filter((other) => other !== twin), column];
    return true;
  }

  copy(): ColumnPool {
    return new ColumnPool([...this.columns]);
  }

  keepOnly(keep: (column: Column) => boolean): this {
    this.columns.forEach((columns, b) => (this.columns[b] = columns.every(keep) ? columns : columns.filter(keep)));
    return this;
  }

  /** Each bundle's best point under its row of `multipliers`, as a mixture of one. */
  bestOfEach(multipliers: Float64Array): Mixture {
    const width = multipliers.length / this.columns.length;
    return this.columns.map((_, b) => {
      const { column } = this.best(b, rowOf(multipliers, b, width));
      return new Map(column ? [[column, 1]] : []);
    });
  }

  /** The bundle's best point under its multipliers. */
  best(bundle: number, multipliers: Float64Array): { column?: Column; value: number } {
    let best: Column | undefined;
    let value = Infinity;
    for (const column of this.columns[bundle]) {
      const candidate = column.ray ? Infinity : columnValue(column, multipliers);
      if (candidate < value) [best, value] = [column, candidate];
    }
    return { column: best, value };
  }

  /** The cutting-plane model of the dual function, which lies above it. */
  modelValue(multipliers: Float64Array, probabilities: Float64Array): number {
    const width = multipliers.length / probabilities.length;
    return probabilities.reduce(
      (total, weight, b) => total + weight * this.best(b, rowOf(multipliers, b, width)).value,
      0,
    );
  }

  /** Drops the columns that are out of the mixture and furthest from coming in. */
  prune(mixture: Mixture, multipliers: Float64Array): void {
    const width = multipliers.length / this.columns.length;
    this.columns.forEach((columns, b) => {
      if (columns.length <= IDLE_COLUMNS + mixture[b].size) return;
      const own = rowOf(multipliers, b, width);
      const idle = columns.filter((column) => !column.ray && !mixture[b].has(column));
      const dropped = new Set(
        idle.sort((left, right) => columnValue(left, own) - columnValue(right, own)).slice(IDLE_COLUMNS),
      );
      this.columns[b] = columns.filter((column) => !dropped.has(column));
    });
  }

  pack(): PackedColumns[] {
    return this.columns.map((columns) => {
      const width = columns[0].point.length;
      const points = new Float64Array(columns.length * width);
      columns.forEach(({ point }, k) => points.set(point, k * width));
      return {
        points,
        costs: new Float64Array(columns.map(({ cost }) => cost)),
        convexity: new Float64Array(columns.map(({ ray }) => Number(!ray))),
      };
    });
  }

  /** Pairs a master's shares with the columns that it was given, leaving out those below `least`. */
  unpack(shares: Float64Array, least: number): Mixture {
    let next = 0;
    return this.columns.map((columns) => {
      const own = shares.subarray(next, (next += columns.length));
      const active = columns.map((column, k) => [column, own[k]] as const).filter(([, share]) => share >= least);
      const total = active.reduce((sum, [{ ray }, share]) => sum + (ray ? 0 : share), 0);
      return new Map(active.map(([column, share]) => [column, share / total]));
    });
  }
}

/** For each bundle, the share of each of its columns in a primal solution. */
export type Mixture = readonly ReadonlyMap<Column, number>[];

/** Each bundle's mixed point, one row a bundle. */
export function mixedPoints(mixture: Mixture, width: number): Float64Array {
  const points = new Float64Array(mixture.length * width);
  mixture.forEach((shares, b) => {
    for (const [{ point }, share] of shares) for (let j = 0; j < width; j++) points[b * width + j] += share * point[j];
  });
  return points;
}

/** Centred multipliers, and each bundle's proven bound under them. */
export interface Priced {
  readonly multipliers: Float64Array;
  readonly bounds: Float64Array;
}
