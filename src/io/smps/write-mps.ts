import type { LinearModel } from '../../model/linear-model.js';
import { transpose } from '../../model/matrix.js';
import type { Core, RowType, Sense } from '../../model/problem.js';

/** What an MPS file holds. Names are looked up as needed, since an extensive form may have millions. */
export interface MpsModel extends Omit<Core, 'columnNames' | 'rowNames'> {
  readonly name: string;
  readonly sense: Sense;
  columnName(column: number): string;
  rowName(row: number): string;
}

/** The shortest text that reads back as the same number. */
export function mpsNumber(value: number): string {
  return Number.isFinite(value) ? String(value) : value > 0 ? '1e30' : '-1e30';
}

/** The lines of a free-format MPS file. */
export function* mpsLines(model: MpsModel): Generator<string> {
  const { objectiveName, rhs, range } = model;
  yield `NAME ${model.name}`.trimEnd();
  if (model.sense === 'maximize') yield 'OBJSENSE\n    MAX';
  yield `ROWS\n N ${objectiveName}`;
  for (let i = 0; i < rhs.length; i++) yield ` ${model.rowTypes[i]} ${model.rowName(i)}`;
  yield 'COLUMNS';
  yield* columnLines(model);
  yield 'RHS';
  if (model.constant !== 0) yield `    RHS ${objectiveName} ${-model.constant}`;
  for (let i = 0; i < rhs.length; i++) if (rhs[i] !== 0) yield `    RHS ${model.rowName(i)} ${mpsNumber(rhs[i])}`;
  if (range.some((width) => !Number.isNaN(width))) yield 'RANGES';
  for (let i = 0; i < rhs.length; i++) {
    if (!Number.isNaN(range[i])) yield `    RANGE ${model.rowName(i)} ${mpsNumber(range[i])}`;
  }
  yield 'BOUNDS';
  for (let j = 0; j < model.cost.length; j++) yield* boundLines(model, j);
  yield 'ENDATA';
}

function* columnLines(model: MpsModel): Generator<string> {
  const { starts, indices, values } = transpose(model.matrix);
  let inIntegerBlock = false;
  for (let j = 0; j < model.cost.length; j++) {
    if (inIntegerBlock !== (model.integer[j] === 1)) {
      inIntegerBlock = !inIntegerBlock;
      yield `    MARKER 'MARKER' '${inIntegerBlock ? 'INTORG' : 'INTEND'}'`;
    }
    const name = model.columnName(j);
    if (model.cost[j] !== 0 || starts[j] === starts[j + 1]) yield `    ${name} ${model.objectiveName} ${model.cost[j]}`;
    for (let k = starts[j]; k < starts[j + 1]; k++) yield `    ${name} ${model.rowName(indices[k])} ${values[k]}`;
  }
  if (inIntegerBlock) yield "    MARKER 'MARKER' 'INTEND'";
}

/** Spells out whatever readers default differently: an integer's upper bound, and the lower one beside a negative upper. */
function boundLines(model: MpsModel, column: number): string[] {
  const lower = model.columnLower[column];
  const upper = model.columnUpper[column];
  const line = (type: string, value?: number): string =>
    ` ${type} BOUND ${model.columnName(column)}${value === undefined ? '' : ` ${value}`}`;
  if (lower === upper) return [line('FX', lower)];
  if (lower === -Infinity && upper === Infinity) return [line('FR')];
  const lines = lower === -Infinity ? [line('MI')] : lower !== 0 || upper < 0 ? [line('LO', lower)] : [];
  if (upper < Infinity) lines.push(line('UP', upper));
  else if (model.integer[column]) lines.push(line('PL'));
  return lines;
}

/** Names fit for free format: without blanks, and still distinct. */
export function freeFormatNames(names: readonly string[], reserved?: RegExp): string[] {
  const taken = new Set(names);
  return names.map((name) => {
    let plain = (reserved?.test(name) ? '_' : '') + name.replace(/\s|^[*$]/g, '_');
    if (plain === name) return name;
    while (taken.has(plain)) plain += '_';
    taken.add(plain);
    return plain;
  });
}

/** A core's names for an extensive form, and a separator that none of them holds, to mark their copies. */
export function copyNames(core: Core): { columns: string[]; rows: string[]; objectiveName: string; separator: string } {
  const columns = freeFormatNames(core.columnNames);
  const [objectiveName, ...rows] = freeFormatNames([core.objectiveName, ...core.rowNames]);
  let separator = '@';
  const clashes = (name: string): boolean => name.includes(separator);
  while (clashes(objectiveName) || columns.some(clashes) || rows.some(clashes)) separator += '@';
  return { columns, rows, objectiveName, separator };
}

type MpsData = Omit<MpsModel, 'name' | 'sense' | 'objectiveName' | 'constant' | 'columnName' | 'rowName'>;

export function asMpsData(model: LinearModel): MpsData {
  const { rowLower, rowUpper } = model;
  const rowTypes = Array.from(rowLower, (lower, i): RowType =>
    lower === rowUpper[i] ? 'E' : lower > -Infinity ? 'G' : 'L',
  );
  return {
    ...model,
    integer: model.integer ?? new Uint8Array(model.cost.length),
    rowTypes,
    rhs: rowLower.map((lower, i) => (rowTypes[i] === 'L' ? rowUpper[i] : lower)),
    range: rowLower.map((lower, i) => (rowTypes[i] === 'G' && rowUpper[i] < Infinity ? rowUpper[i] - lower : NaN)),
  };
}

/** A solver's model, with its columns and rows named by number. */
export function anonymousModelLines(model: LinearModel, constant = 0): Iterable<string> {
  const names = { columnName: (j: number) => `C${j + 1}`, rowName: (i: number) => `R${i + 1}` };
  return mpsLines({ ...asMpsData(model), ...names, name: '', sense: 'minimize', objectiveName: 'COST', constant });
}
