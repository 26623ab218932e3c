import type { Scenario } from '../../model/builder.js';
import { InputError } from '../../model/errors.js';
import { checkOptions } from '../check-options.js';
import { readTextFile } from '../text-file.js';
import { checkedName, DECIMAL_OPTION, findColumn, PROBABILITY_COLUMNS } from './columns.js';
import { numberReader, type DecimalMark } from './numbers.js';
import { parseTable } from './table.js';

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
  checkOptions(options, { decimal: DECIMAL_OPTION });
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
  const weights = findColumn(table, PROBABILITY_COLUMNS);
  const read = numberReader(table, weights ? [...columns, weights] : columns, file, decimal);
  return table.rows.map((row) => ({
    name: checkedName(row.cell('scenario') ?? row.cell('name'), { file, line: row.line }),
    probability: weights === undefined ? undefined : read(row, weights),
    data: Object.fromEntries(columns.map((column) => [column, read(row, column)])) as Record<Column, number>,
  }));
}
