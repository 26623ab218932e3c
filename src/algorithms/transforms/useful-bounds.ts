/**
 * Bounds within which a problem has an optimum, in all scenarios at once. No argument here raises the cost of any
 * scenario, so they hold under every risk measure.
 */
import type { LinearModel } from '../../model/linear-model.js';
import { MatrixBuilder, transpose, type SparseMatrix } from '../../model/matrix.js';
import { rowLowerBound, rowUpperBound, type Problem } from '../../model/problem.js';
import { isCertain, type Hull, type Spread } from '../../model/sizes/hull.js';
import { filled, sequence } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { Activities, FAR_TERM, sideOf, SIDES } from './strengthening/activity.js';
import { boundFlows } from './strengthening/flow-bounds.js';

const ROUNDS = 3;
/** A column in more rows than this is not followed as a flow, which takes time in the square of their number. */
const MOST_ROWS_OF_FLOW = 8;

/** Where a part's rows and columns lie in time. A column with the stage -1 belongs to, or is felt by, another part. */
export interface Timing {
  readonly ofRow: Int32Array;
  readonly ofColumn: Int32Array;
  readonly last: number;
}

/** A sum of terms, from which one can be taken out again. A huge term counts as infinite, or digits would be lost. */
class Terms {
  private total = 0;
  private open = 0;

  add(term: number): void {
    if (Math.abs(term) < FAR_TERM) this.total += term;
    else this.open++;
  }

  without(term: number): number {
    const isOpen = !(Math.abs(term) < FAR_TERM);
    return this.open > Number(isOpen) ? Infinity : this.total - (isOpen ? 0 : term);
  }
}

export class UsefulBounds {
  /** The certain coefficients and the core's sides. Its bounds narrow. */
  readonly model: LinearModel;
  /** By row: what the random coefficients' terms, less the change in its right-hand side, may add to it. */
  private readonly shifts: Spread;
  /** The columns that may be lowered at no cost, as far as `floors`. */
  private readonly reducible: Uint8Array;
  private readonly floors: Float64Array;
  /** By entry: beyond this value its column can be lowered, for all that its row cares. */
  private readonly needs: Float64Array;
  private readonly byColumn: SparseMatrix;
  private readonly entryOf: Int32Array;

  /** The part must have no random range, nor a side that is infinite at times. `box` holds the columns' bounds in any scenario. */
  constructor(
    { core, sense }: Problem,
    hull: Hull,
    box: Spread,
    private readonly timing: Timing,
  ) {
    const { rows, columns, starts, indices } = hull.pattern;
    const cost = sense === 'minimize' ? hull.cost.least : hull.cost.most.map((value) => -value);
    this.floors = hull.lower.most;
    this.reducible = Uint8Array.from(cost, (least, j) =>
      Number(least >= 0 && !core.integer[j] && timing.ofColumn[j] >= 0 && this.floors[j] > -Infinity),
    );
    const change = (side: number, i: number): number => (side === core.rhs[i] ? 0 : core.rhs[i] - side);
    this.shifts = { least: hull.rhs.most.map(change), most: hull.rhs.least.map(change) };
    const matrix = new MatrixBuilder(indices.length);
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const [j, ends] = [indices[k], [hull.matrix.least[k], hull.matrix.most[k]]];
        if (!isCertain(hull.matrix, k)) {
          const terms = ends.flatMap((end) => [end * box.least[j] || 0, end * box.most[j] || 0]);
          this.shifts.least[i] += Math.min(...terms);
          this.shifts.most[i] += Math.max(...terms);
          this.reducible[j] = 0;
        } else if (ends[0] !== 0) matrix.add(j, ends[0]);
      }
      matrix.endRow();
    }
    const sides = (sideOfRow: typeof rowLowerBound): Float64Array =>
      core.rhs.map((rhs, i) => sideOfRow(core.rowTypes[i], rhs, core.range[i]));
    this.model = {
      cost,
      columnLower: box.least.slice(),
      columnUpper: box.most.slice(),
      rowLower: sides(rowLowerBound),
      rowUpper: sides(rowUpperBound),
      matrix: matrix.build(columns),
      integer: core.integer,
    };
    this.needs = filled(this.model.matrix.values.length, Infinity);
    this.entryOf = new Int32Array(this.needs.length);
    this.byColumn = transpose(this.model.matrix, this.entryOf);

    this.narrowByFlows(hull);
    const forwards = sequence(0, rows);
    for (let round = 0; round < ROUNDS; round++) {
      for (const row of forwards) for (const sign of SIDES) this.narrowByRoom(row, sign);
      for (const row of round % 2 === 0 ? forwards.toReversed() : forwards)
        for (const sign of SIDES) this.findNeeds(row, sign);
      this.reducible.forEach((flag, j) => flag && this.narrow(j, 1, this.enoughOf(j)));
    }
  }

  /** The most that a column's term can be. */
  mostOf(column: number, coefficient: number): number {
    return coefficient * (coefficient > 0 ? this.model.columnUpper : this.model.columnLower)[column];
  }

  /** The most that `sign` times a row's shift can be. */
  private mostShift(row: number, sign: number): number {
    return sign > 0 ? this.shifts.most[row] : -this.shifts.least[row];
  }

  /** Imposes sign * x[column] <= limit, unless that would cross the other bound. */
  private narrow(column: number, sign: number, limit: number): void {
    const { columnLower, columnUpper, integer } = this.model;
    if (!Number.isFinite(limit)) return;
    const own = integer?.[column] ? Math.floor(limit + TOLERANCES.integrality) : limit;
    if (sign > 0) columnUpper[column] = Math.min(columnUpper[column], Math.max(own, columnLower[column]));
    else columnLower[column] = Math.max(columnLower[column], Math.min(-own, columnUpper[column]));
  }

  /** In the last stage, where no scenario shares a decision, the flow argument also covers networks with cycles. */
  private narrowByFlows({ lower }: Hull): void {
    const { model, shifts, timing } = this;
    const isFlow = (j: number): boolean =>
      this.reducible[j] === 1 && timing.ofColumn[j] === timing.last && isCertain(lower, j) && lower.least[j] >= 0;
    const { rows } = model.matrix;
    const places = Int32Array.from(sequence(0, rows + 1));
    const identity = {
      rows,
      columns: rows,
      starts: places,
      indices: places.subarray(0, rows),
      values: filled(rows, 1),
    };
    const given = Uint8Array.from(model.cost, (_, j) => Number(!isFlow(j)));
    boundFlows({ ...model, integer: given }, new Activities(identity, shifts.least, shifts.most), (j, sign, limit) =>
      this.narrow(j, sign, limit),
    );
  }

  /** The primal argument: a term can take no more than its row leaves when all other terms take least. */
  private narrowByRoom(row: number, sign: number): void {
    const { starts, indices, values } = this.model.matrix;
    const room = sideOf(this.model, row, sign) + this.mostShift(row, -sign);
    if (!(room < Infinity)) return;
    const others = new Terms();
    for (let k = starts[row]; k < starts[row + 1]; k++) others.add(this.mostOf(indices[k], -sign * values[k]));
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const left = room + others.without(this.mostOf(indices[k], -sign * values[k]));
      this.narrow(indices[k], Math.sign(sign * values[k]), left / Math.abs(values[k]));
    }
  }

  /**
   * The dual argument, along flows. A column that helps a row need cover only the row's side and what its other
   * columns take. One of these that takes more than its own other rows need can be lowered along with it, if no other
   * node shares it: if it is decided in the row's stage.
   */
  private findNeeds(row: number, sign: number): void {
    const { starts, indices, values } = this.model.matrix;
    const side = sideOf(this.model, row, sign);
    const takes = (k: number): number => {
      const [j, coefficient] = [indices[k], sign * values[k]];
      const follows =
        coefficient > 0 &&
        this.reducible[j] === 1 &&
        this.timing.ofColumn[j] === this.timing.ofRow[row] &&
        this.byColumn.starts[j + 1] - this.byColumn.starts[j] <= MOST_ROWS_OF_FLOW;
      return Math.min(this.mostOf(j, coefficient), follows ? coefficient * this.enoughOf(j, k) : Infinity);
    };
    const all = new Terms();
    for (let k = starts[row]; side < Infinity && k < starts[row + 1]; k++) all.add(takes(k));
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const help = -sign * values[k];
      if (help <= 0) continue;
      const need = side < Infinity ? (all.without(takes(k)) + this.mostShift(row, sign) - side) / help : -Infinity;
      if (need < this.needs[k]) this.needs[k] = need;
    }
  }

  /** The value beyond which a column can be lowered, for all that its rows care but the one of an entry. */
  private enoughOf(column: number, except = -1): number {
    let enough = this.floors[column];
    for (let k = this.byColumn.starts[column]; k < this.byColumn.starts[column + 1]; k++)
      if (this.entryOf[k] !== except) enough = Math.max(enough, this.needs[this.entryOf[k]]);
    return enough;
  }
}
