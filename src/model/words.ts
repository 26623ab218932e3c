/** Numbers and stray values in words, for messages. */

/** "1.20e+9 scenarios", also past the largest number. */
export function countOf(count: number, things: string): string {
  if (!(count < Infinity)) return `countless ${things}`;
  return `${count < 1e9 ? count.toLocaleString('en') : count.toPrecision(3)} ${things}`;
}

/** What a caller without types has passed. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the text '${value.length > 60 ? `${value.slice(0, 60)}...` : value}'`;
  if (typeof value === 'bigint') return `the BigInt ${value}`;
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'a list';
  if (value instanceof Promise) return 'a promise, which is to be awaited';
  return value instanceof Map || value instanceof Set ? `a ${value.constructor.name}` : 'an object';
}
