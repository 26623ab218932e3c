import type { Problem } from '../../model/problem.js';
import { hullOf, partsOf, type Hull } from '../../model/sizes/hull.js';
import type { Sizes } from '../../model/sizes/natural-sizes.js';
import type { Transform } from '../contracts/policies.js';
import { rewritten, withParts } from './rewrite.js';

/** A limit that is this many times the size of its values stands for none. */
const FAR = 2 ** 20;

/** A side that is part of a big M, as in x + M z <= M, matters however far it is. */
function hasLargeStep(
  { pattern: { starts, indices, values } }: Hull,
  part: Problem,
  row: number,
  size: number,
): boolean {
  const isLarge = (value: number, k: number): boolean =>
    part.core.integer[indices[starts[row] + k]] === 1 && Math.abs(value) > Math.sqrt(FAR) * size;
  return values.subarray(starts[row], starts[row + 1]).some(isLarge);
}

function withoutFarBoundsIn(part: Problem, sizes: Sizes): Problem {
  const { rowTypes, range, integer } = part.core;
  const hull = hullOf(part);
  const isFar = (limit: number, size: number): boolean => limit >= FAR * 2 ** size && limit < Infinity;
  const hasRandomRange = part.distribution.entries.some(({ kind }) => kind === 'range');
  const { starts, indices } = hull.pattern;
  const far = {
    lower: hull.lower.most.map((bound, j) => Number(isFar(-bound, sizes.columns[j]))),
    upper: hull.upper.least.map((bound, j) => Number(isFar(bound, sizes.columns[j]))),
    rhs: sizes.rows.map((size, i) =>
      Number(
        rowTypes[i] !== 'E' &&
          isFar(rowTypes[i] === 'L' ? hull.rhs.least[i] : -hull.rhs.most[i], size) &&
          Number.isNaN(range[i]) &&
          !hasRandomRange &&
          indices.subarray(starts[i], starts[i + 1]).some((j) => !integer[j]) &&
          !hasLargeStep(hull, part, i, 2 ** size),
      ),
    ),
  };
  if (!Object.values(far).some((flags) => flags.includes(1))) return part;
  return rewritten(part, (value, kind, row, column) => {
    const isDropped = kind === 'rhs' ? far.rhs[row] : (kind === 'lower' || kind === 'upper') && far[kind][column];
    return isDropped ? Math.sign(value) * Infinity : value;
  });
}

/**
 * The problem without the bounds and sides that stand for no limit, which would only multiply rounding errors. That
 * is a relaxation: its bound holds, and its solution does if it meets them after all.
 */
export function withoutFarBounds(problem: Problem, sizes: readonly Sizes[]): Problem {
  const parts = partsOf(problem).map((part, k) => withoutFarBoundsIn(part, sizes[k]));
  return withParts(problem, parts);
}

export const NO_FAR_BOUNDS: Transform = (given, { sizes, choices }) => {
  const problem = choices.keepFarBounds ? given : withoutFarBounds(given, sizes());
  return { problem, relaxed: problem !== given };
};
