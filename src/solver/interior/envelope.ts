import { dot } from '../../model/vectors.js';
import type { Inequalities } from './inequalities.js';

/** A piece whose weight is below this share of its envelope's is left out of the Hessian, which it would not change. */
const NEGLIGIBLE_WEIGHT = 1e-14;

export interface Piece {
  readonly constant: number;
  readonly gradient: Float64Array;
}

/** The highest of some affine pieces, which all depend on the same few columns. */
export interface EnvelopeModel {
  readonly columns: Int32Array;
  readonly pieces: readonly Piece[];
}

/**
 * An envelope within an interior-point method: theta - gradient'x >= constant for each piece, as the inequalities from
 * `first` on. Its theta is eliminated from Newton's equations, and leaves the weighted covariance of the gradients.
 */
export class Envelope {
  readonly columns: Int32Array;
  readonly end: number;
  /** The gradients' mean under the weights, and the sum of those. */
  private readonly mean: Float64Array;
  private weight = 0;
  /** What the targets sum to beyond one, which is theta's cost. */
  private excess = 0;

  constructor(
    { columns, pieces }: EnvelopeModel,
    readonly first: number,
    private readonly all: Inequalities,
    /** One row a piece. */
    private readonly gradients: Float64Array,
    private readonly scratch: Float64Array,
  ) {
    this.columns = columns;
    this.end = first + pieces.length;
    this.mean = new Float64Array(columns.length);
    pieces.forEach(({ constant, gradient }, k) => {
      all.sides[first + k] = constant;
      gradients.set(gradient, k * columns.length);
    });
  }

  /** Puts theta so far above the pieces at x that multipliers of about `product` / slack sum to one. */
  start(x: Float64Array, product: number): void {
    const { first, end } = this;
    const { activities, changes, sides, slacks, multipliers } = this.all;
    const theta = this.valueAt(x) + product * (end - first);
    let total = 0;
    for (let i = first; i < end; i++) total += 1 / (slacks[i] = (activities[i] = theta - changes[i]) - sides[i]);
    for (let i = first; i < end; i++) multipliers[i] = 1 / (total * slacks[i]);
  }

  /** Leaves the gradients' products with x as the changes. */
  valueAt(x: Float64Array): number {
    const { changes, sides } = this.all;
    this.writeProducts(x, changes);
    let highest = -Infinity;
    for (let i = this.first; i < this.end; i++) highest = Math.max(highest, sides[i] + changes[i]);
    return highest;
  }

  /** Adds the covariance to a lower triangle that is packed by rows. */
  addHessian(triangle: Float64Array): void {
    const { first, end, gradients, mean, scratch } = this;
    const { weights } = this.all;
    const width = mean.length;
    const weight = (this.weight = this.combine(weights));
    for (let a = 0; a < width; a++) mean[a] = scratch[a] / weight;
    for (let i = first, base = 0; i < end && end - first > 1; i++, base += width) {
      if (weights[i] < NEGLIGIBLE_WEIGHT * weight) continue;
      for (let a = 0, at = 0; a < width; a++) {
        const factor = weights[i] * (scratch[a] = gradients[base + a] - mean[a]);
        for (let b = 0; b <= a; b++) triangle[at++] += factor * scratch[b];
      }
    }
  }

  addRightSide(side: Float64Array): void {
    const { columns, mean, scratch } = this;
    this.excess = this.combine(this.all.targets) - 1;
    for (let a = 0; a < columns.length; a++) side[columns[a]] += this.excess * mean[a] - scratch[a];
  }

  /** Writes the changes that a direction of x, and the best one of theta, make. */
  follow(direction: Float64Array): void {
    const { changes } = this.all;
    this.writeProducts(direction, changes);
    const theta = dot(this.mean, this.scratch) + this.excess / this.weight;
    for (let i = this.first; i < this.end; i++) changes[i] = theta - changes[i];
  }

  /** Adds the gradient of the multipliers' mixture of the pieces, which lies below the envelope. Returns its constant. */
  addMinorant(gradient: Float64Array, magnitudes: Float64Array): number {
    const { columns, scratch } = this;
    const { multipliers, sides } = this.all;
    const total = this.combine(multipliers);
    for (let a = 0; a < columns.length; a++) {
      gradient[columns[a]] += scratch[a] / total;
      magnitudes[columns[a]] += Math.abs(scratch[a]) / total;
    }
    let constant = 0;
    for (let i = this.first; i < this.end; i++) constant += multipliers[i] * sides[i];
    return constant / total;
  }

  /** Leaves the gradients' sum under these factors in the scratch space, and returns that of the factors. */
  private combine(factors: Float64Array): number {
    const { first, end, gradients, scratch } = this;
    const width = this.columns.length;
    for (let a = 0; a < width; a++) {
      let total = 0;
      for (let i = first, at = a; i < end; i++, at += width) total += factors[i] * gradients[at];
      scratch[a] = total;
    }
    let total = 0;
    for (let i = first; i < end; i++) total += factors[i];
    return total;
  }

  /** Writes each gradient's product with a vector, whose own columns are left in the scratch space. */
  private writeProducts(vector: Float64Array, products: Float64Array): void {
    const { first, end, gradients, columns, scratch } = this;
    const width = columns.length;
    for (let a = 0; a < width; a++) scratch[a] = vector[columns[a]];
    for (let i = first, at = 0; i < end; i++) {
      let total = 0;
      for (let a = 0; a < width; a++) total += gradients[at++] * scratch[a];
      products[i] = total;
    }
  }
}
