/** Reads the segments of a linear model in NL format. */
import { MatrixBuilder } from '../../model/matrix.js';
import type { Core, RowType, Sense } from '../../model/problem.js';
import { filled } from '../../model/vectors.js';
import { quote } from '../names.js';
import { rowBetween } from '../row-between.js';
import type { Header } from './header.js';
import type { Tokens } from './tokens.js';

const INFINITE_FROM = 1e20;
const ONLY_LINEAR = 'and Hedgerow solves only linear and mixed-integer linear models';
const UNSUPPORTED: Record<string, string> = {
  F: `the model calls a function, so it is nonlinear, ${ONLY_LINEAR}`,
  L: `the model has logical constraints, ${ONLY_LINEAR}`,
};
const SETS = ['sos', 'sosno'];
/** In the kind of a suffix. */
const IS_REAL = 4;

export type Names = Pick<Core, 'objectiveName' | 'rowNames' | 'columnNames'>;

export class Segments {
  sense: Sense = 'minimize';
  private readonly cost: Float64Array;
  private constant = 0;
  private readonly bounds: Record<'r' | 'b', [lower: Float64Array, upper: Float64Array]>;
  /** The rows as the file has them, and for each row its place among those. */
  private readonly given = new MatrixBuilder();
  private readonly places: Int32Array;
  private readonly constants: Float64Array;
  private readonly seen = new Set<string>();
  private readonly counts = { rows: 0, J: 0, G: 0 };
  private readonly lastSum: Int32Array;
  private sums = 0;

  constructor(
    private readonly header: Header,
    private readonly names: Names,
    private readonly tokens: Tokens,
  ) {
    const { rows, columns } = header;
    this.cost = filled(columns, 0);
    this.constants = filled(rows, 0);
    this.places = new Int32Array(rows).fill(-1);
    this.lastSum = new Int32Array(columns);
    const free = (count: number): [Float64Array, Float64Array] => [filled(count, -Infinity), filled(count, Infinity)];
    this.bounds = { r: free(rows), b: free(columns) };
  }

  read(): Core {
    const { tokens, header, counts, seen } = this;
    for (let key; (key = tokens.key()) !== ''; seen.add(key)) this.readSegment(key);
    if (!seen.has('b') || (header.rows > 0 && !seen.has('r')) || (header.objectives > 0 && !seen.has('O')))
      tokens.fail('the bounds or the objective are missing; the file may have been cut short');
    if (counts.J !== header.nonzeros || counts.G !== header.gradientEntries)
      tokens.fail(
        `the header counts ${header.nonzeros + header.gradientEntries} coefficients, and there are ${counts.J + counts.G}; the file may have been cut short`,
      );
    return this.core();
  }

  private readSegment(key: string): void {
    const { tokens, header, names } = this;
    switch (key) {
      case 'C': {
        const i = this.index(header.rows, 'row');
        this.constants[i] = this.readConstant(`row ${quote(names.rowNames[i])}`);
        return;
      }
      case 'O': {
        const [isFirst, isMaximised] = [this.index(header.objectives, 'objective') === 0, tokens.integer() !== 0];
        const constant = this.readConstant(
          isFirst ? `the objective ${quote(names.objectiveName)}` : 'a further objective',
        );
        if (isFirst) [this.constant, this.sense] = [constant, isMaximised ? 'maximize' : 'minimize'];
        return;
      }
      case 'V':
        return tokens.fail(`the model has a nonlinear or shared expression, ${ONLY_LINEAR}`);
      case 'J': {
        const i = this.index(header.rows, 'row');
        if (this.places[i] >= 0) tokens.fail(`row ${quote(names.rowNames[i])} has its coefficients twice`);
        this.places[i] = this.counts.rows++;
        this.counts.J += this.readTerms((j, value) => this.given.add(j, value));
        return this.given.endRow();
      }
      case 'G': {
        const isFirst = this.index(header.objectives, 'objective') === 0;
        this.counts.G += this.readTerms((j, value) => isFirst && (this.cost[j] += value));
        return;
      }
      case 'r':
      case 'b':
        return this.readBounds(key);
      case 'k':
        for (let left = tokens.integer(); left > 0; left--) tokens.integer();
        return;
      case 'd':
      case 'x':
        return this.skipPairs(tokens.integer(), true);
      case 'S': {
        const [kind, count, name] = [tokens.integer(), tokens.integer(), tokens.word()];
        if (SETS.includes(name) && count > 0) tokens.fail('special ordered sets are not supported');
        return this.skipPairs(count, (kind & IS_REAL) !== 0);
      }
      default:
        tokens.fail(UNSUPPORTED[key] ?? `${quote(key)} opens no segment of an NL file`);
    }
  }

  private index(count: number, kind: string): number {
    const index = this.tokens.integer();
    return index >= 0 && index < count ? index : this.tokens.fail(`there is no ${kind} ${index}`);
  }

  private finite(): number {
    const value = this.tokens.real();
    return Number.isFinite(value) ? value : this.tokens.fail('a coefficient is infinite, which only a bound may be');
  }

  /** The nonlinear part of a linear row is a number. */
  private readConstant(owner: string): number {
    const { tokens } = this;
    const key = tokens.key();
    if (key === 'n') return this.finite();
    if (key === 's' || key === 'l') return tokens.integer(key === 's' ? 2 : 4);
    return tokens.fail(
      /[ovfh]/.test(key) ? `${owner} is nonlinear, ${ONLY_LINEAR}` : `expected an expression for ${owner}`,
    );
  }

  private readTerms(add: (column: number, value: number) => unknown): number {
    const count = this.index(this.header.columns + 1, 'sum of length');
    this.sums++;
    for (let k = 0; k < count; k++) {
      const [j, value] = [this.index(this.header.columns, 'column'), this.finite()];
      if (this.lastSum[j] === this.sums)
        this.tokens.fail(`column ${quote(this.names.columnNames[j])} is twice in one sum`);
      this.lastSum[j] = this.sums;
      if (value !== 0) add(j, value);
    }
    return count;
  }

  private skipPairs(count: number, isReal: boolean): void {
    for (let left = count; left > 0; left--) {
      this.tokens.integer();
      this.tokens[isReal ? 'real' : 'integer']();
    }
  }

  /** The kinds are a range, an upper bound, a lower bound, none, and one value. */
  private readBounds(segment: 'r' | 'b'): void {
    const { tokens } = this;
    const [lower, upper] = this.bounds[segment];
    const names = this.names[segment === 'r' ? 'rowNames' : 'columnNames'];
    const limit = (): number => {
      const value = tokens.real();
      return Math.abs(value) >= INFINITE_FROM ? value * Infinity : value;
    };
    for (let k = 0; k < lower.length; k++) {
      const kind = tokens.key();
      if (kind === '5') tokens.fail(`row ${quote(names[k])} is a complementarity, ${ONLY_LINEAR}`);
      if (!/^[0-4]$/.test(kind)) tokens.fail(`expected the bounds of ${quote(names[k])}`);
      if ('024'.includes(kind)) lower[k] = limit();
      if ('014'.includes(kind)) upper[k] = kind === '4' ? lower[k] : limit();
      if (lower[k] === Infinity || upper[k] === -Infinity || (segment === 'r' && lower[k] > upper[k]))
        tokens.fail(`no value lies within the bounds of ${quote(names[k])}`);
    }
  }

  private core(): Core {
    const { header, bounds, constants, places } = this;
    const given = this.given.build(header.columns);
    const matrix = new MatrixBuilder(given.values.length);
    const [rowTypes, rhs, range] = [[] as RowType[], filled(header.rows, 0), filled(header.rows, 0)];
    places.forEach((place, i) => {
      if (place >= 0) matrix.addRowOf(given, place);
      matrix.endRow();
      [rowTypes[i], rhs[i], range[i]] = rowBetween(bounds.r[0][i] - constants[i], bounds.r[1][i] - constants[i]);
    });
    const [columnLower, columnUpper] = bounds.b;
    const integer = new Uint8Array(header.columns);
    for (const span of header.integers) integer.fill(1, ...span);
    for (let j = header.binaries[0]; j < header.binaries[1]; j++)
      [columnLower[j], columnUpper[j]] = [Math.max(columnLower[j], 0), Math.min(columnUpper[j], 1)];
    const { cost, constant } = this;
    return {
      ...this.names,
      cost,
      constant,
      columnLower,
      columnUpper,
      integer,
      rowTypes,
      rhs,
      range,
      matrix: matrix.build(header.columns),
    };
  }
}
