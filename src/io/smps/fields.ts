/** The fields of an MPS-like file: their columns in fixed format, and their numbers. */

const FIXED_FIELDS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
];
const FIXED_WIDTH = 61;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const INFINITE = /^[+-]?inf(inity)?$/i;
const [ZERO, POINT, MINUS, PLUS] = Buffer.from('0.-+');
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

export function isNumber(field: string | undefined): boolean {
  return field !== undefined && (NUMBER.test(field) || INFINITE.test(field));
}

/** A field's value, or NaN if it is no number. */
export function numberIn(field: string): number {
  const short = shortNumberIn(field);
  if (!Number.isNaN(short)) return short;
  if (!NUMBER.test(field)) return INFINITE.test(field) ? (field[0] === '-' ? -Infinity : Infinity) : NaN;
  const value = Number(field);
  return Number.isNaN(value) ? Number(field.replace(/d/i, 'e')) : value;
}

/** Digits that a double holds exactly, times or over a power of ten that it does, round as they should (Clinger). NaN for any other field. */
function shortNumberIn(field: string): number {
  const { length } = field;
  const negative = field.charCodeAt(0) === MINUS;
  let at = negative || field.charCodeAt(0) === PLUS ? 1 : 0;
  let mantissa = 0;
  let digits = 0;
  let point = -1;
  for (; at < length; at++) {
    const digit = field.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) {
      mantissa = 10 * mantissa + digit;
      digits++;
    } else if (digit === POINT - ZERO && point < 0) point = digits;
    else break;
  }
  let exponent = 0;
  if (at < length) {
    if (field[at] !== 'e' && field[at] !== 'E') return NaN;
    const sign = field[++at] === '-' ? -1 : 1;
    if (sign < 0 || field[at] === '+') at++;
    if (at >= length) return NaN;
    for (; at < length; at++) {
      const digit = field.charCodeAt(at) - ZERO;
      if (digit < 0 || digit > 9) return NaN;
      exponent = 10 * exponent + sign * digit;
    }
  }
  if (point >= 0) exponent -= digits - point;
  if (digits === 0 || mantissa > Number.MAX_SAFE_INTEGER || Math.abs(exponent) >= POWERS_OF_TEN.length) return NaN;
  const value = exponent < 0 ? mantissa / POWERS_OF_TEN[-exponent] : mantissa * POWERS_OF_TEN[exponent];
  return negative ? -value : value;
}

/** The words of a text. */
function freeFields(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

/** Fields by column, which lets names hold spaces. What strays from the columns is split at blanks: a `$` comment, or the whole line. */
export function fixedFields(line: string): string[] {
  const fits = (text: string): boolean =>
    !text.includes('\t') && FIXED_FIELDS.every(([, to], k) => text.slice(to, FIXED_FIELDS[k + 1]?.[0]).trim() === '');
  const byColumn = (text: string): string[] =>
    FIXED_FIELDS.map(([from, to]) => text.slice(from, to).trim()).filter((field) => field !== '');
  if (fits(line)) return byColumn(line);
  let comment = 0;
  for (const { index } of line.matchAll(/\s\$/g)) {
    if (fits(line.slice(0, index))) comment = index;
    if (index > FIXED_WIDTH) break;
  }
  return [...byColumn(line.slice(0, comment)), ...freeFields(line.slice(comment))];
}

/** Whether a line in fixed format starts at its second name, which means that the first is the line before's. */
export function lacksFirstName(line: string): boolean {
  return line.search(/[^ ]/) === FIXED_FIELDS[2][0];
}
