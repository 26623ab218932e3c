import type { LinearModel } from '../../model/linear-model.js';
import { sequence } from '../../model/vectors.js';
import { AT_UPPER, BASIC, type Basis } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { addDense, clear, findAbove } from './dense.js';
import { BasisInverse } from './inverse.js';
import { DOWN, Tableau, UP } from './tableau.js';

/** Adopting a basis may skip a variable, and so can insist on a safer pivot. */
const ADOPTION_PIVOT = 100 * TOLERANCES.pivot;
const PRIMAL_TOLERANCE = TOLERANCES.kernelPrimal;

/** A tableau over the explicit inverse of its basis, which is the quickest for few rows. */
export class DenseTableau extends Tableau {
  readonly inverse: BasisInverse;
  readonly column: Float64Array;
  readonly support: Tableau['support'];
  private readonly indexBuffer: Int32Array;
  private readonly valueBuffer: Float64Array;

  constructor(model: LinearModel, columnScale?: Float64Array) {
    super(model, columnScale);
    const { m } = this;
    this.inverse = new BasisInverse(m);
    this.column = this.inverse.column;
    this.support = { indices: Int32Array.from(sequence(0, m)), count: m };
    this.indexBuffer = new Int32Array(m);
    this.valueBuffer = new Float64Array(m);
    this.resetBasis();
  }

  updateBasics(): void {
    const { m, imbalance, valueBuffer, column, basic, value } = this;
    const { indices, values, count } = imbalance;
    if (count === 0) return;
    for (let k = 0; k < count; k++) valueBuffer[k] = values[indices[k]];
    this.inverse.times(indices, valueBuffer, 0, count);
    imbalance.clear();
    for (let p = 0; p < m; p++) value[basic[p]] += column[p];
  }

  chooseLeaving(): number {
    const { m, basic, value, lower, upper } = this;
    const { weights } = this.inverse;
    let best = -1;
    let bestScore = 0;
    for (let p = 0; p < m; p++) {
      const j = basic[p];
      const current = value[j];
      const below = lower[j] - current;
      const above = current - upper[j];
      const violation = below > above ? below : above;
      if (violation > PRIMAL_TOLERANCE * (1 + Math.abs(current)) && violation * violation > bestScore * weights[p]) {
        bestScore = (violation * violation) / weights[p];
        best = p;
      }
    }
    return best;
  }

  computeRow(position: number): void {
    const { n, row, inverse } = this;
    const { starts, indices, values } = this.matrix.byRow;
    inverse.takeRow(position);
    const { rowIndices, rowValues, rowCount } = inverse;
    clear(this.addresses.row, this.bytes);
    for (let r = 0; r < rowCount; r++) {
      const i = rowIndices[r];
      const weight = rowValues[r];
      row[n + i] = -weight;
      for (let k = starts[i], end = starts[i + 1]; k < end; k++) row[indices[k]] += weight * values[k];
    }
  }

  computeColumn(variable: number): void {
    if (variable < this.n) {
      const { starts, indices, values } = this.matrix.byColumn;
      this.inverse.times(indices, values, starts[variable], starts[variable + 1]);
    } else {
      this.indexBuffer[0] = variable - this.n;
      this.valueBuffer[0] = -1;
      this.inverse.times(this.indexBuffer, this.valueBuffer, 0, 1);
    }
  }

  advance(entering: number, step: number): void {
    const { m, value, basic, column } = this;
    for (let p = 0; p < m; p++) value[basic[p]] -= step * column[p];
    value[entering] += step;
  }

  adoptBasis(basis: Basis): void {
    const { m, basic, column, position, pivots } = this;
    for (let j = 0; j < basis.length; j++) {
      if (basis[j] !== BASIC || position[j] >= 0) continue;
      this.computeColumn(j);
      let best = -1;
      let largest = ADOPTION_PIVOT;
      for (let p = 0; p < m; p++) {
        if (Math.abs(column[p]) > largest && basis[basic[p]] !== BASIC) largest = Math.abs(column[(best = p)]);
      }
      if (best < 0) continue;
      this.inverse.takeRow(best);
      if (!this.shifted) this.updateDuals(j, column[best]);
      this.exchange(best, j);
    }
    if (!this.shifted && this.pivots > pivots) this.priceColumns();
    for (let j = 0; j < basis.length; j++) if (position[j] < 0) this.move[j] = basis[j] === AT_UPPER ? DOWN : UP;
  }

  override resetBasis(): void {
    super.resetBasis();
    this.inverse.reset();
  }

  reinvert(): void {
    const basis = this.getBasis();
    this.resetBasis();
    this.adoptBasis(basis);
    this.invertedAt = this.pivots;
  }

  override dispose(): void {
    super.dispose();
    this.inverse.dispose();
  }

  protected findMoving(sign: number): number {
    const { addresses } = this;
    return findAbove(addresses.found, sign, addresses.move, addresses.row, TOLERANCES.pivot, this.bytes);
  }

  protected computeDuals(): Float64Array {
    const { m, inverse, basic, cost } = this;
    inverse.clearSum();
    for (let p = 0; p < m; p++) if (cost[basic[p]] !== 0) inverse.addRowToSum(cost[basic[p]], p);
    return inverse.sum;
  }

  protected stepDuals(step: number): void {
    addDense(this.addresses.reduced, -step, this.addresses.row, this.bytes);
  }

  protected updateInverse(position: number): boolean {
    this.inverse.pivot(position);
    return true;
  }

  /** The row duals after `entering` replaces the variable whose row of the inverse was taken last. */
  private updateDuals(entering: number, pivot: number): void {
    const { n, reduced, inverse } = this;
    const { starts, indices, values } = this.matrix.byColumn;
    let cost = entering < n ? this.cost[entering] : reduced[entering];
    if (entering < n) {
      for (let k = starts[entering]; k < starts[entering + 1]; k++) cost -= values[k] * reduced[n + indices[k]];
    }
    const step = cost / pivot;
    for (let r = 0; r < inverse.rowCount; r++) reduced[n + inverse.rowIndices[r]] += step * inverse.rowValues[r];
    reduced[entering] = 0;
  }
}
