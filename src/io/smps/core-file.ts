import type { Location } from '../../model/errors.js';
import { MatrixBuilder, transpose } from '../../model/matrix.js';
import { rowLowerBound, rowUpperBound, type Core, type RowType, type Sense } from '../../model/problem.js';
import { quote, unknownName } from '../names.js';
import { isNumber } from './fields.js';
import type { Lines } from './lines.js';

/** A core in the file's order, with what the time and stoch files need to refer to it. */
export interface CoreFile {
  readonly name: string;
  readonly sense?: Sense;
  readonly core: Core;
  /** For each N row, the objective among them, how many constraints come before it. */
  readonly freeRows: ReadonlyMap<string, number>;
  readonly setNames: Readonly<Partial<Record<SetSection, string>>>;
}

type SetSection = 'RHS' | 'RANGES' | 'BOUNDS';

const SECTIONS = ['NAME', 'OBJSENSE', 'OBJSENS', 'OBJNAME', 'ROWS', 'COLUMNS', 'RHS', 'RANGES', 'BOUNDS'];
const UNSUPPORTED: Record<string, string> = {
  SOS: 'special ordered sets',
  SETS: 'special ordered sets',
  QUADOBJ: 'quadratic objectives',
  QMATRIX: 'quadratic objectives',
  QSECTION: 'quadratic terms',
  QCMATRIX: 'quadratic constraints',
  CSECTION: 'conic constraints',
  INDICATORS: 'indicator constraints',
  GENCONS: 'general constraints',
  PWLOBJ: 'piecewise-linear objectives',
  LAZYCONS: 'lazy constraints',
  USERCUTS: 'user cuts',
};

interface Column {
  readonly name: string;
  readonly entries: Map<number, number>;
  cost?: number;
  lower?: number;
  upper?: number;
  integer: boolean;
  /** Whether any bound names it; a MARKER integer that none does is binary. */
  bounded: boolean;
  negativeUpperAt?: Lines['location'];
}

interface Row {
  readonly name: string;
  readonly type: RowType;
  rhs?: number;
  range?: number;
}

export function parseCore(lines: Lines): CoreFile {
  return new CoreParser(lines).parse();
}

class CoreParser {
  private name = '';
  private section?: string;
  private sense?: Sense;
  private senseComment?: { readonly sense: Sense; readonly location: Location };
  private objectiveName?: string;
  private constant = 0;
  private inIntegerBlock = false;
  private hasDollarRows = false;
  private readonly rows: Row[] = [];
  private readonly rowIndex = new Map<string, number>();
  private readonly freeRows = new Map<string, number>();
  private readonly columns = new Map<string, Column>();
  private readonly setNames: Partial<Record<SetSection, string>> = {};
  private readonly skippedSets = new Set<string>();

  constructor(private readonly lines: Lines) {}

  parse(): CoreFile {
    const { lines } = this;
    lines.onComment = (comment) => this.readComment(comment);
    lines.holdsName = (position) => this.holdsName(position);
    while (lines.next()) {
      const header = this.readHeader(this.section);
      if (header) this.section = header;
      else this.readData(this.section);
    }
    lines.onComment = undefined;
    lines.skipRest(() => this.refuseUnsupported());
    const { name, freeRows, setNames } = this;
    return { name, sense: this.settleSense(), core: this.assemble(), freeRows, setNames };
  }

  /** PuLP gives the sense only in a comment. */
  private readComment(comment: string): void {
    const sense = senseOf(/^SENSE\s*:\s*(\w+)$/i.exec(comment)?.[1] ?? '');
    if (sense) this.senseComment ??= { sense, location: this.lines.location };
  }

  private settleSense(): Sense | undefined {
    const { sense, senseComment } = this;
    if (sense && senseComment && sense !== senseComment.sense) {
      this.lines.warn(
        `this comment says ${senseComment.sense}, but OBJSENSE says ${sense}, and counts`,
        senseComment.location,
      );
    }
    return sense ?? senseComment?.sense;
  }

  private holdsName(position: number): boolean {
    const { fields, keyword } = this.lines;
    const [field, next] = [fields[position], fields.at(position + 1) ?? ''];
    if (position === 1 && (keyword === 'NAME' || keyword === 'OBJNAME')) return field !== '$';
    if (this.section === 'ROWS') return position === 1 && fields[0].length === 1;
    if (this.section === 'BOUNDS') return this.columns.has(field) || (position === 1 && this.columns.has(next));
    if (position === 0) return this.isRow(field) || (this.isRow(next) && isNumber(fields[2]));
    // Where rows have such names, a slip in one must not pass for a comment.
    return this.isRow(field) || (this.hasDollarRows && field !== '$' && isNumber(next));
  }

  private isRow(name: string): boolean {
    return this.rowIndex.has(name) || this.freeRows.has(name);
  }

  private readHeader(current: string | undefined): string | undefined {
    const { keyword, fields } = this.lines;
    if (keyword === undefined) return undefined;
    this.refuseUnsupported();
    // PuLP writes OBJSENSE before NAME.
    if (keyword === 'NAME' && (current === undefined || current.startsWith('OBJ')))
      this.name = fields.slice(1).join(' ');
    else if (!SECTIONS.includes(keyword) || fields.length > 2) return undefined;
    else if (keyword.startsWith('OBJ') && fields.length === 2) this.readObjectiveOption(keyword, fields[1]);
    return keyword;
  }

  /** In free format a column may have such a name, but then a row and a number follow it. */
  private refuseUnsupported(): void {
    const { keyword = '', fields } = this.lines;
    const isData = fields.length > 2 && this.isRow(fields[1]);
    if (keyword in UNSUPPORTED && !isData) this.lines.fail(`${UNSUPPORTED[keyword]} (${keyword}) are not supported`);
  }

  private readData(section: string | undefined): void {
    const { lines } = this;
    if (section?.startsWith('OBJ')) return this.readObjectiveOption(section, lines.fields[0]);
    if (section === undefined || section === 'NAME' || (lines.keyword && lines.fields.length === 1)) {
      lines.fail(unknownName('section', lines.fields[0], SECTIONS));
    }
    if (section === 'ROWS') this.readRow();
    else if (section === 'COLUMNS') this.readColumn();
    else if (section === 'BOUNDS') this.readBound();
    else this.readRowValues(section === 'RHS' ? 'RHS' : 'RANGES');
  }

  private readObjectiveOption(section: string, word: string): void {
    if (section === 'OBJNAME') this.objectiveName = word;
    else this.sense = senseOf(word) ?? this.lines.fail(`OBJSENSE must be MAX or MIN, not ${quote(word)}`);
  }

  private readRow(): void {
    this.lines.expectFields([2], 'type row');
    const [letter, name] = this.lines.fields;
    const type = letter.toUpperCase();
    if (this.isRow(name)) this.lines.fail(`row ${quote(name)} is declared twice`);
    this.hasDollarRows ||= name[0] === '$';
    if (type === 'N') {
      this.objectiveName ??= name;
      this.freeRows.set(name, this.rows.length);
    } else if (type === 'L' || type === 'G' || type === 'E') {
      this.rowIndex.set(name, this.rows.length);
      this.rows.push({ name, type });
    } else this.lines.fail(`unknown row type ${quote(letter)}; use N, L, G or E`);
  }

  private readColumn(): void {
    const { lines } = this;
    const { fields } = lines;
    const marker = fields.findIndex((field, k) => k > 0 && /^'?MARKER'?$/i.test(field) && !this.rowIndex.has(field));
    if (marker > 0) return this.readMarker((fields[marker + 1] ?? '').replaceAll("'", '').toUpperCase());
    lines.expectFields([3, 5], 'column row value [row value]');
    let column = this.columns.get(fields[0]);
    if (!column) {
      column = { name: fields[0], entries: new Map(), integer: this.inIntegerBlock, bounded: false };
      this.columns.set(column.name, column);
    }
    for (let k = 1; k < fields.length; k += 2) {
      const row = this.findRow(fields[k]);
      const value = lines.number(k + 1);
      const isCost = fields[k] === this.objectiveName;
      if (isCost ? column.cost !== undefined : row !== undefined && column.entries.has(row)) {
        lines.fail(`column ${quote(column.name)} has two entries in row ${quote(fields[k])}`);
      }
      if (isCost) column.cost = value;
      else if (row !== undefined) column.entries.set(row, value);
    }
  }

  private readMarker(word: string): void {
    if (word.startsWith('SOS')) this.lines.fail('special ordered sets (SOS) are not supported');
    if (word !== 'INTORG' && word !== 'INTEND') this.lines.fail(unknownName('marker', word, ['INTORG', 'INTEND']));
    this.inIntegerBlock = word === 'INTORG';
  }

  private readRowValues(section: 'RHS' | 'RANGES'): void {
    const { lines } = this;
    lines.expectFields([2, 3, 4, 5], '[set] row value [row value]');
    const start = lines.fields.length % 2;
    const inUse = start === 0 || this.isFirstSet(section, lines.fields[0]);
    for (let k = start; k < lines.fields.length; k += 2) {
      const name = lines.fields[k];
      const index = this.findRow(name);
      const value = lines.bound(k + 1);
      if (!inUse) continue;
      if (index === undefined) {
        if (section === 'RHS' && name === this.objectiveName) this.constant = 0 - lines.number(k + 1);
        continue;
      }
      const row = this.rows[index];
      const field = section === 'RHS' ? 'rhs' : 'range';
      if ((row[field] ?? value) !== value) lines.fail(`row ${quote(name)} has two different values in ${section}`);
      row[field] = value;
      if (!isUsableRow(row.type, row.rhs ?? 0, row.range ?? NaN)) {
        lines.fail(`no finite value can meet the infinite right-hand side of row ${quote(name)}`);
      }
    }
  }

  private readBound(): void {
    const { lines } = this;
    const { fields } = lines;
    const type = fields[0].toUpperCase();
    if (type === 'SC' || type === 'SI') lines.fail(`semi-continuous columns (${type} bounds) are not supported`);
    const needsValue = ['UP', 'LO', 'FX', 'LI', 'UI'].includes(type);
    if (!needsValue && !['FR', 'MI', 'PL', 'BV'].includes(type)) {
      lines.fail(`unknown bound type ${quote(fields[0])}; use UP, LO, FX, FR, MI, PL, BV, LI or UI`);
    }
    lines.expectFields(needsValue ? [3, 4] : [2, 3, 4], `${type} [set] column${needsValue ? ' value' : ''}`);
    const endsInValue = needsValue || (fields.length === 3 && !this.columns.has(fields[2]) && isNumber(fields[2]));
    const at = fields.length === 4 || (fields.length === 3 && !endsInValue) ? 2 : 1;
    if (needsValue && at === 1 && this.columns.has(fields[2]) && !isNumber(fields[2]))
      lines.fail('a number is missing');
    const column = this.columns.get(fields[at]) ?? lines.fail(unknownName('column', fields[at], this.columns.keys()));
    const value = needsValue ? lines.bound(at + 1) : 0;
    if (at === 2 && !this.isFirstSet('BOUNDS', fields[1])) return;
    column.bounded = true;
    if (type === 'BV' || type === 'LI' || type === 'UI') column.integer = true;
    if (type === 'LO' || type === 'LI' || type === 'FX' || type === 'BV') column.lower = value;
    if (type === 'UP' || type === 'UI' || type === 'FX') column.upper = value;
    if (type === 'FR' || type === 'MI') column.lower = -Infinity;
    if (type === 'FR' || type === 'PL') column.upper = Infinity;
    if (type === 'BV') column.upper = 1;
    if (value < 0 && column.lower === undefined) column.negativeUpperAt = lines.location;
    if (column.lower === Infinity || column.upper === -Infinity) {
      lines.fail(`no finite value can meet this bound on ${quote(column.name)}`);
    }
  }

  /** MPS lets a file hold several sets of a kind, of which the first counts. */
  private isFirstSet(section: SetSection, name: string): boolean {
    const first = (this.setNames[section] ??= name);
    if (name !== first && !this.skippedSets.has(`${section} ${name}`)) {
      this.skippedSets.add(`${section} ${name}`);
      this.lines.warn(`${section} set ${quote(name)} is not used: only the first set, ${quote(first)}, counts`);
    }
    return name === first;
  }

  /** A constraint's index, or nothing for an N row. */
  private findRow(name: string): number | undefined {
    const index = this.rowIndex.get(name);
    if (index !== undefined || this.freeRows.has(name)) return index;
    return this.lines.fail(unknownName('row', name, [...this.rowIndex.keys(), ...this.freeRows.keys()]));
  }

  private lowerBound({ name, lower, upper, negativeUpperAt }: Column): number {
    if (lower !== undefined || !(upper !== undefined && upper < 0)) return lower ?? 0;
    const message = `${quote(name)} has a negative upper bound and no lower bound, so its lower bound is minus infinity`;
    this.lines.warn(message, negativeUpperAt);
    return -Infinity;
  }

  private assemble(): Core {
    const { objectiveName, rows } = this;
    const columns = [...this.columns.values()];
    if (objectiveName === undefined || !this.freeRows.has(objectiveName)) {
      return this.lines.fail('there is no objective: ROWS needs an N row');
    }
    if (columns.length === 0) this.lines.fail('there are no columns');
    const byColumn = new MatrixBuilder();
    for (const { entries } of columns) {
      for (const [row, value] of entries) if (value !== 0) byColumn.add(row, value);
      byColumn.endRow();
    }
    return {
      objectiveName,
      columnNames: columns.map(({ name }) => name),
      rowNames: rows.map(({ name }) => name),
      cost: Float64Array.from(columns, ({ cost }) => cost ?? 0),
      constant: this.constant,
      columnLower: Float64Array.from(columns, (column) => this.lowerBound(column)),
      columnUpper: Float64Array.from(columns, (c) => c.upper ?? (c.integer && !c.bounded ? 1 : Infinity)),
      integer: Uint8Array.from(columns, ({ integer }) => Number(integer)),
      rowTypes: rows.map(({ type }) => type),
      rhs: Float64Array.from(rows, ({ rhs }) => rhs ?? 0),
      range: Float64Array.from(rows, ({ range }) => range ?? NaN),
      matrix: transpose(byColumn.build(rows.length)),
    };
  }
}

function senseOf(word: string): Sense | undefined {
  if (/^MAX(IMI[SZ]E)?$/i.test(word)) return 'maximize';
  return /^MIN(IMI[SZ]E)?$/i.test(word) ? 'minimize' : undefined;
}

export function isUsableRow(type: RowType, rhs: number, range: number): boolean {
  return rowLowerBound(type, rhs, range) < Infinity && rowUpperBound(type, rhs, range) > -Infinity;
}
