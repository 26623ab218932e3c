import Papa from 'papaparse';
import type { Result } from '../../protocol/results.js';
import { toJson } from '../json.js';
import { writeLines } from '../write-lines.js';
import { CSV_COLUMNS, guardText, isCsv, SOLUTION_FORMAT, SOLUTION_VERSION } from './format.js';

export interface ScenarioRecord {
  readonly scenario: string;
  readonly probability: number;
  readonly objective: number;
  readonly recourse: Record<string, number>;
}

/** Writes a result's decision as CSV if the file's name ends in `.csv`, and otherwise as JSON. */
export function writeSolution(result: Result, file: string, scenarios?: Iterable<ScenarioRecord>): Promise<void> {
  return writeLines(isCsv(file) ? csvLines(result, scenarios ?? []) : jsonLines(result, scenarios), file);
}

function* jsonLines(result: Result, scenarios?: Iterable<ScenarioRecord>): Generator<string> {
  const head = toJson({ format: SOLUTION_FORMAT, version: SOLUTION_VERSION, ...result });
  if (!scenarios) {
    yield head;
    return;
  }
  yield `${head.slice(0, -1)},"secondStage":[`;
  let separator = ' ';
  for (const record of scenarios) {
    yield separator + toJson(record);
    separator = ',';
  }
  yield ']}';
}

function* csvLines(
  { status, objective, bound, firstStage }: Result,
  scenarios: Iterable<ScenarioRecord>,
): Generator<string> {
  const row = (record: string, scenario: string, name: string, value: number | string | null): string =>
    Papa.unparse([[record, guardText(scenario), guardText(name), value]]);
  // The byte-order mark makes spreadsheets read the names as UTF-8.
  yield `\ufeff${CSV_COLUMNS.join()}`;
  yield row('format', '', SOLUTION_FORMAT, SOLUTION_VERSION);
  for (const [name, value] of Object.entries({ status, objective, bound })) yield row('result', '', name, value);
  for (const [name, value] of Object.entries(firstStage)) yield row('first stage', '', name, value);
  for (const { scenario, recourse, ...figures } of scenarios) {
    for (const [name, value] of Object.entries(figures))
      yield row('scenario', scenario, name, Number.isFinite(value) ? value : null);
    for (const [name, value] of Object.entries(recourse)) yield row('recourse', scenario, name, value);
  }
}
