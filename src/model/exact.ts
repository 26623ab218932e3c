/**
 * Sums, products, quotients and square roots round alike everywhere. Powers and logarithms do not: their last bit differs
 * between versions of Node. What a replay recomputes must do without them, which the linter sees to.
 */

export const square = (value: number): number => value * value;

/** To a small whole exponent from 0. */
export function power(base: number, exponent: number): number {
  let result = 1;
  for (let k = 0; k < exponent; k++) result *= base;
  return result;
}

/** The power of two whose exponent is the mean of those of some magnitudes above zero, rounded; NaN if there are none. */
export function usualPowerOfTwo(values: Iterable<number>): number {
  const bits = new DataView(new ArrayBuffer(8));
  let [total, count] = [0, 0];
  for (const value of values) {
    if (!(Math.abs(value) > 0 && Math.abs(value) < Infinity)) continue;
    bits.setFloat64(0, Math.abs(value));
    total += bits.getUint16(0) >> 4;
    count++;
  }
  bits.setFloat64(0, 0);
  bits.setUint16(0, Math.round(total / count) << 4);
  return count > 0 ? bits.getFloat64(0) : NaN;
}
