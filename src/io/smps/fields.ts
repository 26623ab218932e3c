/** Splits the lines of an MPS-like file into fields, and reads their numbers. Every byte of a file passes through here. */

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

export function isNumber(field: string | undefined): boolean {
  return field !== undefined && (NUMBER.test(field) || INFINITE.test(field));
}

/** A field's value, or NaN if it is no number. */
export function numberIn(field: string): number {
  if (!NUMBER.test(field)) return INFINITE.test(field) ? (field[0] === '-' ? -Infinity : Infinity) : NaN;
  const value = Number(field);
  return Number.isNaN(value) ? Number(field.replace(/d/i, 'e')) : value;
}

export function isBlank(code: number): boolean {
  return code <= 32 ? code === 32 || (code >= 9 && code <= 13) : code > 127 && /\s/.test(String.fromCharCode(code));
}

/** The words of a stretch of text. */
export function freeFields(text: string, from = 0, to = text.length): string[] {
  const fields: string[] = [];
  for (let at = from; at < to; at++) {
    if (isBlank(text.charCodeAt(at))) continue;
    const start = at;
    do at++;
    while (at < to && !isBlank(text.charCodeAt(at)));
    fields.push(text.slice(start, at));
  }
  return fields;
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
  return [...byColumn(line.slice(0, comment)), ...freeFields(line, comment)];
}

/** Whether a line in fixed format starts at its second name, which means that the first is the line before's. */
export function lacksFirstName(line: string): boolean {
  return line.search(/[^ ]/) === FIXED_FIELDS[2][0];
}
