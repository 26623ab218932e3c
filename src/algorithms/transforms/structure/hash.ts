/** Hashes of 30 bits, which a JavaScript engine keeps as small integers. A sum of them stands for a multiset. */
const MASK = 2 ** 30 - 1;
const single = new Float32Array(1);
const bits = new Int32Array(single.buffer);

export function mix(one: number, other: number): number {
  let hash = Math.imul(one ^ (one >>> 15), 0x85ebca6b) + Math.imul(other + 0x7f4a7c15, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) & MASK;
}

/** The same for numbers that differ only in their last digits. */
export function mixValue(tag: number, value: number): number {
  single[0] = value + 0;
  return mix(tag, bits[0]);
}
