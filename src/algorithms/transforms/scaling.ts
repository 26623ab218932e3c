import type { Problem } from '../../model/problem.js';
import { partsOf } from '../../model/sizes/hull.js';
import { USUAL_SIZES, type Sizes } from '../../model/sizes/natural-sizes.js';
import { clamp } from '../../model/vectors.js';
import type { Units } from '../contracts/origin.js';
import type { Transform } from '../contracts/policies.js';
import { rewritten, withParts } from './rewrite.js';

/** As a power of two. */
const FURTHEST_UNIT = 50;

export function hasOddSizes(parts: readonly Sizes[]): boolean {
  const isOdd = (size: number): boolean => size < USUAL_SIZES.least || size > USUAL_SIZES.most;
  return parts.some(({ rows, columns }) => rows.some(isOdd) || columns.some(isOdd));
}

export function unitsFor({ rows, columns }: Sizes): Units {
  const unitOf = (size: number): number =>
    2 ** clamp(Math.round(size - USUAL_SIZES.best) || 0, -FURTHEST_UNIT, FURTHEST_UNIT);
  return { rows: rows.map(unitOf), columns: columns.map(unitOf) };
}

/** The same problem in other units. Its objective keeps the user's. */
export function scaled(problem: Problem, units: readonly Units[]): Problem {
  const parts = partsOf(problem).map((part, k) => {
    const { rows, columns } = units[k];
    return rewritten(part, (value, kind, row, column) => {
      if (kind === 'matrix') return (value * columns[column]) / rows[row];
      if (kind === 'cost') return value * columns[column];
      return kind === 'constant' ? value : value / (row >= 0 ? rows[row] : columns[column]);
    });
  });
  return withParts(problem, parts);
}

export const SCALING: Transform = (problem, { sizes, choices }) => {
  const units = choices.alwaysScale || hasOddSizes(sizes()) ? sizes().map(unitsFor) : undefined;
  return { problem: units ? scaled(problem, units) : problem, units };
};
