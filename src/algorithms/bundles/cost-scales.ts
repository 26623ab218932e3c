/** Steps and penalties follow these scales, so a column that is almost free would hardly move without a floor. */
const MOST_BELOW_TYPICAL = 100;

/** The size of a unit of each first-stage column in money: its cost, or a typical one where it has none. */
export function costScales(cost: ArrayLike<number>): Float64Array {
  const sizes = Float64Array.from(cost, Math.abs);
  const nonzero = sizes.filter(Boolean).sort();
  const typical = nonzero[nonzero.length >> 1] ?? 1;
  return sizes.map((size) => (size === 0 ? typical : Math.max(size, typical / MOST_BELOW_TYPICAL)));
}
