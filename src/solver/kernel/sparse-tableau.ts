import type { LinearModel } from '../../model/linear-model.js';
import { multiply } from '../../model/matrix.js';
import { AT_UPPER, BASIC, type Basis } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { BasisFactors } from './factors.js';
import { PLACEHOLDER, SparseVector } from './sparse-vector.js';
import { DOWN, jitter, NEITHER, PERTURBATION, Tableau, UP } from './tableau.js';

const { kernelPrimal: PRIMAL_TOLERANCE, pivot: SMALLEST_PIVOT, noise: NOISE } = TOLERANCES;
/** Pricing looks at no more of the violated variables than this, so that a pivot's cost does not grow with the model. */
const PRICED_AT_ONCE = 40;
/** A basis is far off with violations in this share of the rows, and in this share of those that the slack basis has. */
const FAR_OFF = { ofRows: 0.25, ofSlack: 0.5 };
const SMALLEST_WEIGHT = 1e-4;

/** A tableau over sparse factors. A pivot costs as much as it changes, which in a long model is a tiny part of it. */
export class SparseTableau extends Tableau {
  readonly column: Float64Array;
  readonly support: SparseVector;
  private readonly factors: BasisFactors;
  private readonly inverseRow: SparseVector;
  /** The variables at which `row` may not be zero.  */
  private readonly inRow: Int32Array;
  private rowCount = 0;
  /** Every basic variable that lies outside its bounds, among some that no longer do, and a flag on each of them. */
  private readonly suspects: Int32Array;
  private readonly isSuspect: Uint8Array;
  private suspectCount = 0;
  private hand = 0;
  /** Whether the caller has chosen the basis for the next solve. Otherwise it is what the last one happened to leave. */
  private wasAdopted = false;
  /** By variable: an estimate of the squared norm of its row of the inverse. */
  private readonly weights: Float64Array;

  constructor(model: LinearModel, columnScale?: Float64Array) {
    super(model, columnScale);
    const variables = this.m + this.n;
    this.support = new SparseVector(this.m);
    this.column = this.support.values;
    this.inverseRow = new SparseVector(this.m);
    this.factors = new BasisFactors(this.matrix, this.basic);
    this.inRow = new Int32Array(variables + 1);
    this.suspects = new Int32Array(variables);
    this.isSuspect = new Uint8Array(variables);
    this.weights = new Float64Array(variables);
    this.resetBasis();
  }

  /** Ties between costs join the basis into large parts that each pivot must cross, so they are broken beforehand. */
  protected override tiltCosts(): boolean {
    const { n, cost, lower, upper } = this;
    for (let j = 0; j < n; j++) {
      const direction = lower[j] > -Infinity ? UP : upper[j] < Infinity ? DOWN : NEITHER;
      cost[j] += direction * PERTURBATION * jitter(j) * (1 + Math.abs(cost[j]));
    }
    return true;
  }

  override placeNonbasics(): void {
    const violated = this.place();
    const { wasAdopted } = this;
    this.wasAdopted = false;
    if (wasAdopted || !this.isFarOff(violated)) return;
    this.resetBasis();
    this.loadCosts(true);
    this.place();
  }

  updateBasics(): void {
    const { imbalance } = this;
    if (imbalance.count === 0) return;
    this.factors.solve(imbalance);
    this.moveBasics(imbalance, 1);
    imbalance.clear();
  }

  chooseLeaving(): number {
    const { suspects, position, weights } = this;
    let best = -1;
    let bestScore = 0;
    let { hand, suspectCount: count } = this;
    for (let seen = 0; seen < count && seen < PRICED_AT_ONCE;) {
      if (hand >= count) hand = 0;
      const j = suspects[hand];
      const violation = position[j] < 0 ? 0 : this.violation(j);
      if (violation === 0) {
        this.isSuspect[j] = 0;
        suspects[hand] = suspects[--count];
        continue;
      }
      if (violation * violation > bestScore * weights[j]) {
        bestScore = (violation * violation) / weights[j];
        best = position[j];
      }
      seen++;
      hand++;
    }
    [this.hand, this.suspectCount] = [hand, count];
    return best;
  }

  computeRow(position: number): void {
    const { n, row, inRow, rowCount, inverseRow } = this;
    const { starts, indices, values } = this.matrix.byRow;
    for (let k = 0; k < rowCount; k++) row[inRow[k]] = 0;
    inverseRow.clear();
    inverseRow.add(position, 1);
    this.factors.solveTransposed(inverseRow, true);
    let count = 0;
    let norm = 0;
    for (let r = 0; r < inverseRow.count; r++) {
      const i = inverseRow.indices[r];
      const weight = inverseRow.values[i];
      if (Math.abs(weight) <= NOISE) continue;
      norm += weight * weight;
      row[(inRow[count++] = n + i)] = -weight;
      for (let k = starts[i], end = starts[i + 1]; k < end; k++) {
        const j = indices[k];
        const old = row[j];
        row[j] = old + weight * values[k] + PLACEHOLDER;
        // Written every time and kept only if new, since a branch here is mispredicted half of the time.
        inRow[count] = j;
        count = (count + +(old === 0)) | 0;
      }
    }
    this.rowCount = count;
    this.weights[this.basic[position]] = norm;
  }

  computeColumn(variable: number): void {
    const { support } = this;
    const { starts, indices, values } = this.matrix.byColumn;
    support.clear();
    if (variable >= this.n) support.add(variable - this.n, -1);
    else for (let k = starts[variable]; k < starts[variable + 1]; k++) support.add(indices[k], values[k]);
    this.factors.solve(support, true);
  }

  advance(entering: number, step: number): void {
    this.moveBasics(this.support, -step);
    this.value[entering] += step;
    this.suspect(entering);
  }

  adoptBasis(basis: Basis): void {
    const { position, move } = this;
    this.wasAdopted = true;
    let differs = false;
    for (let j = 0; j < basis.length; j++) {
      const isBasic = basis[j] === BASIC;
      move[j] = isBasic ? NEITHER : basis[j] === AT_UPPER ? DOWN : UP;
      if (isBasic === position[j] >= 0) continue;
      position[j] = isBasic ? 0 : -1;
      differs = true;
    }
    if (differs) this.reinvert();
  }

  override resetBasis(): void {
    super.resetBasis();
    this.reinvert();
  }

  /** The point starts again at the origin, where every row holds. */
  reinvert(): void {
    this.factor();
    this.value.fill(0);
    this.weights.fill(1);
    this.shifted = true;
    this.invertedAt = this.pivots;
  }

  protected findMoving(sign: number): number {
    const { inRow, rowCount, row, move, found } = this;
    let count = 0;
    for (let k = 0; k < rowCount; k++) {
      const j = (found[count] = inRow[k]);
      count = (count + +(sign * move[j] * row[j] > SMALLEST_PIVOT)) | 0;
    }
    return count;
  }

  protected computeDuals(): Float64Array {
    const { m, inverseRow, basic, cost } = this;
    inverseRow.clear();
    for (let p = 0; p < m; p++) if (cost[basic[p]] !== 0) inverseRow.add(p, cost[basic[p]]);
    this.factors.solveTransposed(inverseRow);
    return inverseRow.values;
  }

  protected stepDuals(step: number): void {
    const { inRow, rowCount, row, reduced } = this;
    for (let k = 0; k < rowCount; k++) {
      const j = inRow[k];
      reduced[j] -= step * row[j];
    }
  }

  protected updateInverse(position: number, leaving: number): boolean {
    const { support, column, weights, basic, factors } = this;
    const pivot = column[position];
    const weight = weights[leaving];

    for (let k = 0; k < support.count; k++) {
      const p = support.indices[k];
      const ratio = column[p] / pivot;
      weights[basic[p]] = Math.max(weights[basic[p]], ratio * ratio * weight);
    }
    weights[basic[position]] = Math.max(weight / (pivot * pivot), SMALLEST_WEIGHT);
    factors.update(position, pivot);
    return !factors.isWorn || this.factor();
  }

  /** Returns how many basic variables then lie outside their bounds. */
  private place(): number {
    super.placeNonbasics();
    const { m, basic } = this;
    let violated = 0;
    for (let p = 0; p < m; p++) {
      if (this.violation(basic[p]) === 0) continue;
      violated++;
      this.suspect(basic[p]);
    }
    return violated;
  }

  /** A basis that is far off needs about as many pivots as the slack basis, and its pivots are several times as dense. */
  private isFarOff(violated: number): boolean {
    const { m, n, basic } = this;
    if (violated < FAR_OFF.ofRows * m || basic.every((variable) => variable >= n)) return false;
    return violated >= FAR_OFF.ofSlack * this.violatedAtSlack();
  }

  /** The rows that do not hold with each column on the bound that its cost favours. */
  private violatedAtSlack(): number {
    const { m, n, lower, upper, cost } = this;
    const point = cost.slice(0, n).map((price, j) => {
      const bounds = price < 0 ? [upper[j], lower[j]] : [lower[j], upper[j]];
      return bounds.find(Number.isFinite) ?? 0;
    });
    const activities = multiply(this.matrix.byRow, point);
    let violated = 0;
    for (let i = 0; i < m; i++) if (activities[i] < lower[n + i] || activities[i] > upper[n + i]) violated++;
    return violated;
  }

  private factor(): boolean {
    const { m, position, basic, move } = this;
    const complete = this.factors.factor(position);
    position.fill(-1);
    for (let p = 0; p < m; p++) {
      position[basic[p]] = p;
      move[basic[p]] = NEITHER;
    }
    return complete;
  }

  private moveBasics({ indices, values, count }: SparseVector, step: number): void {
    const { value, basic } = this;
    for (let k = 0; k < count; k++) {
      const j = basic[indices[k]];
      value[j] += step * values[indices[k]];
      this.suspect(j);
    }
  }

  private suspect(variable: number): void {
    if (this.isSuspect[variable] === 1 || this.violation(variable) === 0) return;
    this.isSuspect[variable] = 1;
    this.suspects[this.suspectCount++] = variable;
  }

  private violation(variable: number): number {
    const current = this.value[variable];
    const below = this.lower[variable] - current;
    const above = current - this.upper[variable];
    const violation = below > above ? below : above;
    return violation > PRIMAL_TOLERANCE * (1 + Math.abs(current)) ? violation : 0;
  }
}
