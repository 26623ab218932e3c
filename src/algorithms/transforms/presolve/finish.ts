import type { DiscreteFactor, RandomEntry } from '../../../model/distribution.js';
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Core, Problem } from '../../../model/problem.js';
import type { Reduction } from '../../contracts/origin.js';
import { isCertain, mapped, type Datum, type Varying } from './datum.js';
import type { Column, Draft, Row } from './draft.js';

type Places = Pick<Reduction, 'rows' | 'columns' | 'firstRows' | 'firstColumns'>;

/** Gathers the random entries, while the core is written. */
class Entries {
  readonly entries: RandomEntry[] = [];
  private readonly byFactor: { entry: number; values: Float64Array; usual: number }[][] = [];

  /** The value for the core. */
  place(datum: Datum, kind: RandomEntry['kind'], row: number, column: number): number {
    return isCertain(datum) ? datum : this.add(datum, { kind, row, column });
  }

  factor(factor: DiscreteFactor, index: number): DiscreteFactor {
    const own = this.byFactor[index] ?? [];
    const outcomes = new MatrixBuilder();
    for (let outcome = 0; outcome < factor.probabilities.length; outcome++) {
      for (const { entry, values, usual } of own) if (values[outcome] !== usual) outcomes.add(entry, values[outcome]);
      outcomes.endRow();
    }
    return { ...factor, outcomes: outcomes.build(this.entries.length) };
  }

  private add({ factor, values: read }: Varying, entry: RandomEntry): number {
    const values = read();
    const core = values[values.length - 1];
    const usual = Number.isFinite(core) ? core : values[0];
    (this.byFactor[factor] ??= []).push({ entry: this.entries.push(entry) - 1, values, usual });
    return usual;
  }
}

function inOrder<Part extends Row | Column>(parts: Iterable<Part>): [Part[], first: number] {
  const sorted = [...parts].sort((a, b) => a.stage - b.stage || a.index - b.index);
  return [sorted, sorted.filter(({ stage }) => stage === 0).length];
}

/** A draft as a problem again, and where its rows and columns are in the user's. */
export function finish(draft: Draft): { problem: Problem; places: Places } {
  const { problem, probability } = draft;
  const [[rows, firstRows], [columns, firstColumns]] = [inOrder(draft.rows), inOrder(draft.columns)];
  const placeOf = new Int32Array(problem.core.matrix.columns);
  columns.forEach(({ index }, j) => (placeOf[index] = j));
  const random = new Entries();
  const matrix = new MatrixBuilder(problem.core.matrix.values.length);
  rows.forEach(({ entries }, i) => {
    for (const [{ index }, value] of entries)
      matrix.add(placeOf[index], random.place(value, 'matrix', i, placeOf[index]));
    matrix.endRow();
  });
  const ofRows = (kind: 'rhs' | 'range'): Float64Array =>
    Float64Array.from(rows, (row, i) => random.place(row[kind], kind, i, -1));
  const ofColumns = (kind: 'cost' | 'lower' | 'upper'): Float64Array =>
    Float64Array.from(columns, (column, j) => random.place(column[kind], kind, -1, j));
  // A random constant is all the scenarios', and so is weighed with them.
  const [first, later] = draft.constants as [number, Datum];
  const constant = isCertain(later) ? first + probability * later : mapped(later, (own) => own + first / probability);
  const core: Core = {
    objectiveName: problem.core.objectiveName,
    columnNames: columns.map(({ index }) => problem.core.columnNames[index]),
    rowNames: rows.map(({ index }) => problem.core.rowNames[index]),
    rhs: ofRows('rhs'),
    range: ofRows('range'),
    cost: ofColumns('cost'),
    columnLower: ofColumns('lower'),
    columnUpper: ofColumns('upper'),
    constant:
      !isCertain(later) && isCertain(constant) ? probability * constant : random.place(constant, 'constant', -1, -1),
    integer: Uint8Array.from(columns, ({ integer }) => Number(integer)),
    rowTypes: rows.map(({ type }) => type),
    matrix: matrix.build(columns.length),
  };
  const discrete = problem.distribution.discrete.map((factor, index) => random.factor(factor, index));
  const indices = (parts: readonly (Row | Column)[]): Int32Array => Int32Array.from(parts, ({ index }) => index);
  return {
    problem: {
      ...problem,
      core,
      firstRows,
      firstColumns,
      distribution: { entries: random.entries, discrete, continuous: [] },
    },
    places: { rows: indices(rows), columns: indices(columns), firstRows, firstColumns },
  };
}
