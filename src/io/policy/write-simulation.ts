import Papa from 'papaparse';
import { jsonWithList } from '../json.js';
import { guardText, isCsv } from '../solution/format.js';
import { writeLines } from '../write-lines.js';

/** What a policy does in one node, in the problem's sense. */
export interface StageRecord {
  readonly stage: string;
  /** The stage's own, without a discount. */
  readonly objective: number;
  /** What the cuts expect of all later stages. It is `null` where there are none yet. */
  readonly futureValue: number | null;
  /** The values of the stage's random entries. */
  readonly seen: Record<string, number>;
  readonly decision: Record<string, number>;
  /** What is handed on. */
  readonly state: Record<string, number>;
  /** For each row: how `objective + futureValue` changes with its right-hand side. */
  readonly duals: Record<string, number>;
}

export interface PathRecord {
  readonly path: string;
  /** The sum of each stage's objective times its discount; `null` if the stages end before one without a decision. */
  readonly objective: number | null;
  readonly stages: readonly (StageRecord & { readonly discount: number })[];
}

const [FORMAT, VERSION] = ['hedgerow-simulation', 1];

/** As CSV if the file's name ends in `.csv`, and otherwise as JSON, which also has the summary. */
export function writeSimulation(summary: object, records: Iterable<PathRecord>, file: string): Promise<void> {
  const head = { format: FORMAT, version: VERSION, ...summary };
  return writeLines(isCsv(file) ? csvLines(records) : jsonWithList(head, 'records', records), file);
}

function* csvLines(records: Iterable<PathRecord>): Generator<string> {
  const text = (cell: string): string => Papa.unparse([[guardText(cell)]]);
  // The byte-order mark makes spreadsheets read the names as UTF-8.
  yield '\ufeffpath,step,stage,record,name,value';
  yield `,,,format,${FORMAT},${VERSION}`;
  for (const { path, objective: total, stages } of records) {
    yield `${text(path)},,,path,objective,${total ?? ''}`;
    for (const [step, { stage, seen, decision, state, duals, ...figures }] of stages.entries()) {
      const place = `${text(path)},${step},${text(stage)}`;
      for (const [record, values] of Object.entries({ stage: figures, seen, decision, state, dual: duals })) {
        for (const [name, value] of Object.entries<number | null>(values))
          yield `${place},${record},${text(name)},${value ?? ''}`;
      }
    }
  }
}
