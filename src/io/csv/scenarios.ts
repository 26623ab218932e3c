import * as z from 'zod';
import type { Scenario } from '../../model/builder.js';
import { InputError } from '../../model/errors.js';
import { checkOptions } from '../check-options.js';
import { quote } from '../names.js';
import { readTextFile } from '../text-file.js';
import { numberReader, type DecimalMark } from './numbers.js';
import { parseTable, type TableRow } from './table.js';

export interface ScenarioFileOptions {
  /** Needed only where the numbers themselves leave it open. */
  readonly decimal?: DecimalMark;
}

/**
 * One scenario for each row of a CSV file, with the numbers in `columns` as its data. A column `probability` and a
 * column `scenario` or `name` are used if the file has them; others are ignored.
 */
export async function readScenarios<const Column extends string>(
  file: string,
  columns: readonly Column[],
  options: ScenarioFileOptions = {},
): Promise<Scenario<Record<Column, number>>[]> {
  checkOptions(options, { decimal: { schema: z.enum(['.', ',']), expected: "'.' or ','" } });
  return parseScenarios(await readTextFile(file), file, columns, options);
}

export function parseScenarios<Column extends string>(
  text: string,
  file: string,
  columns: readonly Column[],
  { decimal }: ScenarioFileOptions = {},
): Scenario<Record<Column, number>>[] {
  const table = parseTable(text, file, columns);
  if (table.rows.length === 0) throw new InputError('there are no scenarios below the header', { file });
  const weights = ['probability', 'prob', 'probabilities'].find((name) => table.rows[0].cell(name) !== undefined);
  const read = numberReader(table, weights ? [...columns, weights] : columns, file, decimal);
  return table.rows.map((row) => ({
    name: nameOf(row, file),
    probability: weights === undefined ? undefined : read(row, weights),
    data: Object.fromEntries(columns.map((column) => [column, read(row, column)])) as Record<Column, number>,
  }));
}

function nameOf(row: TableRow, file: string): string | undefined {
  const name = row.cell('scenario') ?? row.cell('name') ?? '';
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file, line: row.line });
  };
  if (/^((grand )?totals?|sum):?$/i.test(name))
    refuse(`${quote(name)} looks like a row of totals; delete it, or rename the scenario`);
  // Text that is not UTF-8 is read as Latin-1, in which other scripts come out as runs of accented letters.
  if (/[\x80-\xff]{4}|[\x80-\x9f].*[\x80-\x9f]/.test(name))
    refuse(`the name ${quote(name)} seems to be in a legacy code page; save the file as UTF-8`);
  return name || undefined;
}
