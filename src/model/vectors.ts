/** A vector whose every element reads as a number. */
export type Numbers = ArrayLike<number>;

export function dot(left: Numbers, right: Numbers): number {
  let sum = 0;
  for (let i = 0; i < left.length; i++) sum += left[i] * right[i];
  return sum;
}

export function sum(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** target += factor * source */
export function addScaled(target: Float64Array, factor: number, source: Numbers): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

export function maxNorm(values: Numbers): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

export function maxDistance(left: Numbers, right: Numbers): number {
  let largest = 0;
  for (let i = 0; i < left.length; i++) largest = Math.max(largest, Math.abs(left[i] - right[i]));
  return largest;
}

export function clamp(value: number, lower: number, upper: number): number {
  return Math.min(Math.max(value, lower), upper);
}

export function filled(length: number, value: number): Float64Array {
  return new Float64Array(length).fill(value);
}

export function concatenate(...parts: Numbers[]): Float64Array {
  return joined(parts);
}

/** The same for more parts than a call can take. */
export function joined(parts: readonly Numbers[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** The elements of `values` at `positions`. */
export function gather(values: Numbers, positions: Numbers): Float64Array {
  const picked = new Float64Array(positions.length);
  for (let k = 0; k < picked.length; k++) picked[k] = values[positions[k]];
  return picked;
}

/** from, from + 1, ..., to - 1 */
export function sequence(from: number, to: number): number[] {
  const numbers: number[] = [];
  for (let k = from; k < to; k++) numbers.push(k);
  return numbers;
}

/** Row `index` of a table whose rows have `width` elements. */
export function rowOf(table: Float64Array, index: number, width: number): Float64Array {
  return table.subarray(index * width, (index + 1) * width);
}

export type Span = readonly [from: number, to: number];

/** The golden-ratio sequence in [0, 1): any run of its terms is evenly spread, and falls in step with no period. */
export function evenlySpread(index: number): number {
  return (index * 0.6180339887498949) % 1;
}
