import { filled } from '../../model/vectors.js';
import { TOLERANCES } from '../tolerances.js';
import { Elimination, type Triangles } from './elimination.js';
import { RowOperations } from './row-operations.js';
import type { ScaledMatrix } from './scaling.js';
import { SparseVector } from './sparse-vector.js';
import { PivotOrder, Triangle } from './triangle.js';

/** An update slows every later solve a little, and factoring takes time by the row, so their balance is a root. */
const UPDATES = { base: 30, perRootOfRows: 2.5 };
/** Updates that add so few entries each are seldom reached by a solve, so there may be this many times as many. */
const THIN_UPDATES = { entries: 45, factor: 3 };
/** The factors are also computed afresh once updates have added this many times their entries and rows. */
const GROWTH = 2;

/** A sparse basis as B = L U, which a pivot changes by Forrest and Tomlin's update: one row operation on U. */
export class BasisFactors {
  private readonly triangles: Triangles;
  private readonly lowerByRows: Triangle;
  private readonly upperByRows: Triangle;
  private readonly upperOrder: PivotOrder;
  private readonly operations: RowOperations;
  private freshSize = 0;
  /** The last column, before U was solved with, and the last row, after only that. An update is made of the two. */
  private readonly spike: SparseVector;
  private readonly partialRow: SparseVector;
  private readonly ones: Float64Array;
  private readonly elimination: Elimination;

  constructor(matrix: ScaledMatrix, basic: Int32Array) {
    const m = basic.length;
    const most = THIN_UPDATES.factor * Math.ceil(UPDATES.base + UPDATES.perRootOfRows * Math.sqrt(m));
    const [lower, upper] = [new Triangle(m), new Triangle(m)];
    this.triangles = { lower, upper, diagonal: new Float64Array(m), order: new PivotOrder(m, m) };
    [this.lowerByRows, this.upperByRows] = [new Triangle(m), new Triangle(m)];
    this.upperOrder = new PivotOrder(m, m + most);
    this.operations = new RowOperations(m, most);
    [this.spike, this.partialRow] = [new SparseVector(m), new SparseVector(m)];
    this.ones = filled(m, 1);
    this.elimination = new Elimination(matrix, this.triangles, basic, this.ones);
  }

  get isWorn(): boolean {
    const { count, capacity } = this.operations;
    const added = this.size - this.freshSize;
    const most = added <= THIN_UPDATES.entries * count ? capacity : capacity / THIN_UPDATES.factor;
    return count >= most || added > GROWTH * this.freshSize;
  }

  private get size(): number {
    const { lower, upper } = this.triangles;
    return this.ones.length + lower.used + upper.used + this.operations.entries;
  }

  /** Reorders the basis. Returns false if the variables with a position did not make one, and slacks have filled in. */
  factor(position: Int32Array): boolean {
    const { lower, upper, order } = this.triangles;
    const complete = this.elimination.run(position);
    this.lowerByRows.transposeOf(lower);
    this.upperByRows.transposeOf(upper);
    this.upperOrder.rows.set(order.rows);
    this.upperOrder.ranks.set(order.ranks);
    this.upperOrder.length = order.length;
    this.operations.clear();
    this.freshSize = this.size;
    return complete;
  }

  /** vector = B^-1 vector */
  solve(vector: SparseVector, entering = false): void {
    const { lower, upper, diagonal, order } = this.triangles;
    if (lower.used > 0) lower.forward(vector, order, this.ones);
    this.operations.apply(vector);
    if (entering) this.spike.copy(vector);
    upper.backward(vector, this.upperOrder, diagonal);
  }

  /** vector' = vector' B^-1 */
  solveTransposed(vector: SparseVector, leaving = false): void {
    const { lower, diagonal, order } = this.triangles;
    this.upperByRows.forward(vector, this.upperOrder, diagonal);
    if (leaving) this.partialRow.copy(vector);
    this.operations.applyTransposed(vector);
    if (lower.used > 0) this.lowerByRows.backward(vector, order, this.ones);
  }

  /** Puts the column last solved as `entering` at the position whose unit vector was last solved as `leaving`. */
  update(position: number, pivot: number): void {
    const { upperByRows, operations, spike, partialRow, upperOrder } = this;
    const { upper, diagonal } = this.triangles;
    upperByRows.strike(position, upper);
    upper.strike(position, upperByRows);
    upper.open(position, spike.count);
    for (let k = 0; k < spike.count; k++) {
      const row = spike.indices[k];
      if (row === position || Math.abs(spike.values[row]) <= TOLERANCES.noise) continue;
      upper.append(position, row, spike.values[row]);
      upperByRows.append(row, position, spike.values[row]);
    }
    operations.add(position, partialRow, -diagonal[position]);
    diagonal[position] *= pivot;
    upperOrder.place(position, upperOrder.length++);
  }
}
