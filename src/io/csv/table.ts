import Papa from 'papaparse';
import { InputError } from '../../model/errors.js';
import { quote, unknownName } from '../names.js';

export interface TableRow {
  readonly line: number;
  /** A cell by its column's name, in any letter case. Nothing if the table has no such column. */
  cell(column: string): string | undefined;
}

export interface Table {
  readonly delimiter: string;
  readonly rows: readonly TableRow[];
}

const DELIMITERS = [',', ';', '\t'];
const normal = (name: string): string => name.trim().toLowerCase().replace(/\s+/g, ' ');

function records(text: string, delimiter: string): { line: number; cells: string[]; fault?: string }[] {
  const found: ReturnType<typeof records> = [];
  let line = 1;
  let offset = 0;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: '\n',
    step({ data, errors, meta }) {
      if (data.some((cell) => cell.trim() !== ''))
        found.push({ line, cells: data.map((cell) => cell.trim()), fault: errors[0]?.message });
      for (; offset < meta.cursor; offset++) if (text[offset] === '\n') line++;
    },
  });
  return found;
}

/**
 * A CSV as spreadsheets save it. The header is the first row that holds all `required` columns, under whichever
 * delimiter gives one; titles above it and blank rows are passed over.
 */
export function parseTable(text: string, file: string, required: readonly string[]): Table {
  const lines = text.replace(/\r\n?/g, '\n');
  const readings = DELIMITERS.map((delimiter) => {
    const all = records(lines, delimiter);
    const scores = all.map(({ cells }) => required.filter((name) => cells.map(normal).includes(normal(name))).length);
    const score = scores.reduce((a, b) => Math.max(a, b), 0);
    const [header = { line: 1, cells: [] }, ...body] = all.slice(Math.max(0, scores.indexOf(score)));
    return { delimiter, header, body, score };
  });
  const { delimiter, header, body } = readings.sort(
    (a, b) => b.score - a.score || b.header.cells.length - a.header.cells.length,
  )[0];
  const names = header.cells.map(normal);
  const missing = required.find((name) => !names.includes(normal(name)));
  if (missing !== undefined)
    throw new InputError(unknownName('column', missing, header.cells), { file, line: header.line });

  const rows = body.map(({ line, cells, fault }): TableRow => {
    if (fault) throw new InputError(fault.toLowerCase(), { file, line });
    if (cells.slice(names.length).some(Boolean)) {
      const hint = delimiter === ',' ? '; with decimal commas, separate the columns by semicolons' : '';
      throw new InputError(`the row has ${cells.length} cells, and the header ${names.length}${hint}`, { file, line });
    }
    return {
      line,
      cell(column) {
        const position = names.indexOf(normal(column));
        if (position !== names.lastIndexOf(normal(column))) {
          throw new InputError(`there are two columns named ${quote(column)}`, { file, line: header.line });
        }
        return position < 0 ? undefined : (cells[position] ?? '');
      },
    };
  });
  return { delimiter, rows };
}
