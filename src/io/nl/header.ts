/** The ten lines of text that open an NL file (Gay, "Writing .nl Files"). */
import { InputError } from '../../model/errors.js';

export const HEADER_LINES = 10;

export interface Header {
  readonly isBinary: boolean;
  readonly isLittleEndian: boolean;
  /** What the writer wants repeated in the solution file. */
  readonly options: readonly number[];
  readonly tolerance?: number;
  readonly name: string;
  readonly columns: number;
  readonly rows: number;
  readonly objectives: number;
  readonly nonzeros: number;
  readonly gradientEntries: number;
  /** Spans of columns. */
  readonly integers: readonly (readonly [from: number, to: number])[];
  readonly binaries: readonly [from: number, to: number];
}

/** The fewest numbers of each line after the first. */
const LEAST_FIELDS = [3, 2, 2, 2, 2, 2, 2, 2, 3];
const BIG_ENDIAN = 2;
/** With this as the second option, a tolerance follows the options. */
const WITH_TOLERANCE = 3;

/** `length` is that of the file, which has at least a byte for each row and column. */
export function parseHeader(lines: readonly string[], length: number, file: string): Header {
  const fail = (cause: string, line: number): never => {
    throw new InputError(cause, { file, line });
  };
  if (!/^[gb](\d|\s|$)/.test(lines[0] ?? '')) fail('an NL file starts with g, or in binary form with b', 1);
  if (lines.length < HEADER_LINES) fail('the header ends too soon; the file may have been cut short', lines.length);
  const numbersOf = (line: string): number[] => (line.split('#')[0].match(/\S+/g) ?? []).map(Number);
  const [count = 0, ...given] = numbersOf(lines[0].slice(1));
  if (!(Number.isInteger(count) && count <= given.length) || given.some(Number.isNaN))
    fail('the options are malformed', 1);
  const [sizes, , , nonlinear, arithmetic, discrete, entries] = LEAST_FIELDS.map((least, k) => {
    const fields = numbersOf(lines[k + 1]);
    const isSound = fields.length >= least && fields.every((field) => Number.isInteger(field) && field >= 0);
    return isSound ? fields : fail(`expected ${least} or more counts`, k + 2);
  });
  const [columns, rows, objectives] = sizes;
  if (columns === 0) fail('there are no columns', 2);
  if (columns + rows + objectives > length)
    fail('the header counts more than the file can hold; it may have been cut short', 2);
  // Columns that are nonlinear in both, in rows and in objectives come first, and each kind ends in its integers.
  const [inRows, inObjectives, inBoth = 0] = nonlinear;
  const [binaries, integers, ofBoth = 0, ofRows = 0, ofObjectives = 0] = discrete;
  const last = Math.max(inRows, inObjectives);
  const spans = [
    [inBoth - ofBoth, inBoth],
    [inRows - ofRows, inRows],
    [last - ofObjectives, last],
    [columns - integers - binaries, columns],
  ] as const;
  if (spans.some(([from, to]) => from < 0 || to > columns)) fail('there are more integer columns than columns', 7);
  return {
    isBinary: lines[0][0] === 'b',
    isLittleEndian: arithmetic[2] !== BIG_ENDIAN,
    options: given.slice(0, count),
    tolerance: count > 1 && given[1] === WITH_TOLERANCE ? (given[count] ?? 0) : undefined,
    name: /#\s*problem\s+(.*\S)/.exec(lines[0])?.[1] ?? '',
    columns,
    rows,
    objectives,
    nonzeros: entries[0],
    gradientEntries: entries[1],
    integers: spans,
    binaries: [columns - integers - binaries, columns - integers],
  };
}
