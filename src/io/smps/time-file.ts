import { InputError, type Location } from '../../model/errors.js';
import { StageIndex } from '../../model/periods.js';
import type { Core } from '../../model/problem.js';
import { coreWith, type Problem } from '../../model/problem.js';
import { sequence } from '../../model/vectors.js';
import { quote, unknownName } from '../names.js';
import type { CoreFile } from './core-file.js';
import type { Lines } from './lines.js';

/** A core whose rows and columns are in the order of their stages. */
export type StagedCore = Pick<Problem, 'core' | 'firstRows' | 'firstColumns' | 'periods'>;

interface PeriodLine {
  readonly name: string;
  readonly location: Location;
  /** The first column and row, in the implicit form. */
  readonly start?: { column: number; row: number };
}

const SECTIONS = ['TIME', 'NAME', 'PERIODS', 'ROWS', 'COLUMNS'];

export function parseTime(lines: Lines, { core, freeRows }: CoreFile): StagedCore {
  const columnIndex = indexNames(core.columnNames);
  const rowIndex = new Map([...indexNames(core.rowNames), ...freeRows]);
  const find = (kind: string, index: ReadonlyMap<string, number>, name: string): number =>
    index.get(name) ?? lines.fail(unknownName(kind, name, index.keys()));
  const periods: PeriodLine[] = [];
  const rowStages = new Int32Array(core.rowNames.length).fill(-1);
  const columnStages = new Int32Array(core.columnNames.length).fill(-1);
  let section: string | undefined;
  lines.holdsName = (position) => {
    const [first, field] = [lines.fields[0], lines.fields[position]];
    const namesPeriod = section === 'PERIODS' && position === 2 && columnIndex.has(first);
    return namesPeriod || columnIndex.has(field) || rowIndex.has(field) || periods.some(({ name }) => name === field);
  };

  while (lines.next()) {
    const { keyword, fields, location } = lines;
    if (keyword !== undefined && SECTIONS.includes(keyword)) section = keyword;
    else if (section === 'PERIODS' && fields.length === 1) periods.push({ name: fields[0], location });
    else if (section === 'PERIODS') {
      lines.expectFields([3], 'column row period');
      const start = { column: find('column', columnIndex, fields[0]), row: find('row', rowIndex, fields[1]) };
      periods.push({ name: fields[2], location, start });
    } else if (section === 'ROWS' || section === 'COLUMNS') {
      lines.expectFields([2], 'name period');
      const stage = find('period', indexNames(periods.map(({ name }) => name)), fields[1]);
      if (section === 'COLUMNS') columnStages[find('column', columnIndex, fields[0])] = stage;
      else if (!freeRows.has(fields[0])) rowStages[find('row', rowIndex, fields[0])] = stage;
    } else lines.fail(unknownName('section', fields[0], SECTIONS));
  }

  lines.skipRest();
  if (periods.length < 2)
    lines.fail(`the problem has ${periods.length} stage${periods.length === 1 ? '' : 's'}, and needs two or more`);
  periods.forEach(({ name, start, location }, stage) => {
    const before = periods[stage - 1]?.start;
    if (periods.length > 2 && periods.findIndex((other) => other.name === name) < stage)
      throw new InputError(`period ${quote(name)} is declared twice`, location);
    if (!start || periods.some((other) => !other.start)) return;
    if (before && (start.column < before.column || start.row < before.row)) {
      const which =
        periods.length === 2
          ? 'the second period starts before the first'
          : `period ${quote(name)} starts before ${quote(periods[stage - 1].name)}`;
      throw new InputError(`${which}; list them in core order`, location);
    }
    columnStages.fill(stage, before ? start.column : 0);
    rowStages.fill(stage, before ? start.row : 0);
  });
  const unplaced = core.columnNames[columnStages.indexOf(-1)] ?? core.rowNames[rowStages.indexOf(-1)];
  if (unplaced !== undefined) lines.fail(`${quote(unplaced)} is given no period`);
  return requireStaircase(sortByStage(core, rowStages, columnStages, periods), periods);
}

export function indexNames(names: readonly string[]): Map<string, number> {
  return new Map(names.map((name, index) => [name, index]));
}

function sortByStage(
  core: Core,
  rowStages: Int32Array,
  columnStages: Int32Array,
  lines: readonly PeriodLine[],
): StagedCore {
  const order = (stages: Int32Array): number[] => sequence(0, stages.length).sort((a, b) => stages[a] - stages[b]);
  const before = (stages: Int32Array, stage: number): number => stages.filter((other) => other < stage).length;
  const periods = lines.map(({ name }, stage) => ({
    name,
    firstColumn: before(columnStages, stage),
    firstRow: before(rowStages, stage),
  }));
  return {
    core: coreWith(core, order(rowStages), order(columnStages)),
    firstRows: periods[1].firstRow,
    firstColumns: periods[1].firstColumn,
    ...(periods.length > 2 && { periods }),
  };
}

function requireStaircase(staged: StagedCore, periods: readonly PeriodLine[]): StagedCore {
  const { matrix, rowNames, columnNames } = staged.core;
  const { ofRow, ofColumn } = new StageIndex(staged);
  for (let row = 0; row < matrix.rows && ofRow[row] < periods.length - 1; row++) {
    const stray = matrix.indices
      .subarray(matrix.starts[row], matrix.starts[row + 1])
      .find((column) => ofColumn[column] > ofRow[row]);
    if (stray === undefined) continue;
    const [early, late] = [periods[ofRow[row]], periods[ofColumn[stray]]];
    const [rowName, columnName] = [rowNames[row], columnNames[stray]].map(quote);
    throw new InputError(
      staged.periods
        ? `row ${rowName} of period ${quote(early.name)} holds column ${columnName} of the later period ${quote(late.name)}; move the row there`
        : `first-stage row ${rowName} holds second-stage column ${columnName}; move the row to the second period`,
      late.location,
    );
  }
  return staged;
}
