import { addDense, clear, DenseBlock, timesDense } from '../kernel/dense.js';
import type { Inequalities } from './inequalities.js';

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
 * Envelopes over the same columns, within an interior-point method: theta - gradient'x >= constant for each piece, as
 * the inequalities from `first` on. Each theta is eliminated from Newton's equations, and leaves the weighted
 * covariance of its gradients. Those are held column by column, so that every long loop runs over pieces.
 */
export class EnvelopeBlock {
  readonly columns: Int32Array;
  readonly end: number;
  /** Where each envelope's pieces begin, counted from `first`, and where the last one's end. */
  private readonly starts: Int32Array;
  /** For each envelope: the sum of its weights, and what its targets sum to beyond one, which is theta's cost. */
  private readonly totals: Float64Array;
  private readonly excesses: Float64Array;
  private readonly memory: DenseBlock;
  private readonly stride: number;
  private readonly bytes: number;
  private readonly gradients: Float64Array;
  private readonly centered: Float64Array;
  private readonly byPiece: Float64Array;
  private readonly byColumn: Float64Array;
  private readonly addresses: Record<'gradients' | 'centered' | 'byPiece' | 'byColumn', number>;

  constructor(
    envelopes: readonly EnvelopeModel[],
    private readonly first: number,
    private readonly all: Inequalities,
  ) {
    const { length: width } = (this.columns = envelopes[0].columns);
    const pieces = envelopes.flatMap((envelope) => envelope.pieces);
    this.end = first + pieces.length;
    this.starts = new Int32Array(envelopes.length + 1);
    envelopes.forEach((envelope, e) => (this.starts[e + 1] = this.starts[e] + envelope.pieces.length));
    [this.totals, this.excesses] = [0, 0].map(() => new Float64Array(envelopes.length));

    const stride = (this.stride = 4 * Math.ceil(pieces.length / 4));
    const bytes = (this.bytes = 8 * stride);
    const memory = (this.memory = new DenseBlock((2 * width + 1) * bytes + 8 * width));
    const gradients = (this.gradients = memory.floats(0, width * stride));
    this.centered = memory.floats(width * bytes, width * stride);
    this.byPiece = memory.floats(2 * width * bytes, pieces.length);
    this.byColumn = memory.floats((2 * width + 1) * bytes, width);
    const at = (row: number): number => memory.address + row * bytes;
    this.addresses = { gradients: at(0), centered: at(width), byPiece: at(2 * width), byColumn: at(2 * width + 1) };
    for (let k = 0; k < pieces.length; k++) {
      const { constant, gradient } = pieces[k];
      all.sides[first + k] = constant;
      for (let a = 0; a < width; a++) gradients[a * stride + k] = gradient[a];
    }
  }

  /** Puts each theta so far above its pieces at x that multipliers of about `product` / slack sum to one. */
  start(x: Float64Array, product: number): void {
    const { first, starts, byPiece } = this;
    const { activities, sides, slacks, multipliers } = this.all;
    this.writeProducts(x);
    for (let e = 0; e + 1 < starts.length; e++) {
      const [from, to] = [first + starts[e], first + starts[e + 1]];
      const theta = this.highest(e) + product * (to - from);
      let total = 0;
      for (let i = from; i < to; i++)
        total += 1 / (slacks[i] = (activities[i] = theta - byPiece[i - first]) - sides[i]);
      for (let i = from; i < to; i++) multipliers[i] = 1 / (total * slacks[i]);
    }
  }

  /** The sum of the envelopes. */
  valueAt(x: Float64Array): number {
    this.writeProducts(x);
    let total = 0;
    for (let e = 0; e < this.totals.length; e++) total += this.highest(e);
    return total;
  }

  /** Adds the covariances to a lower triangle that is packed by rows. */
  addHessian(triangle: Float64Array): void {
    const { starts, totals, gradients, centered, byPiece: roots, byColumn, stride, bytes, addresses } = this;
    const weights = this.own(this.all.weights);
    for (let e = 0; e < totals.length; e++) totals[e] = this.total(weights, e);
    for (let k = 0; k < weights.length; k++) roots[k] = Math.sqrt(weights[k]);
    for (let a = 0, at = 0; a < byColumn.length; a++) {
      const base = a * stride;
      for (let e = 0; e < totals.length; e++) {
        const from = starts[e];
        const to = starts[e + 1];
        let mean = 0;
        for (let k = from; k < to; k++) mean += weights[k] * gradients[base + k];
        mean /= totals[e];
        for (let k = from; k < to; k++) centered[base + k] = roots[k] * (gradients[base + k] - mean);
      }
      timesDense(addresses.byColumn, addresses.centered, bytes, a + 1, addresses.centered + a * bytes, bytes);
      for (let b = 0; b <= a; b++) triangle[at++] += byColumn[b];
    }
  }

  addRightSide(side: Float64Array): void {
    const { starts, totals, excesses, byPiece } = this;
    const [weights, targets] = [this.own(this.all.weights), this.own(this.all.targets)];
    for (let e = 0; e < totals.length; e++) {
      const share = (excesses[e] = this.total(targets, e) - 1) / totals[e];
      for (let k = starts[e], to = starts[e + 1]; k < to; k++) byPiece[k] = share * weights[k] - targets[k];
    }
    this.addCombination(side);
  }

  /** Writes the changes that a direction of x, and the best one of each theta, make. */
  follow(direction: Float64Array): void {
    const { starts, totals, excesses, byPiece } = this;
    const [weights, changes] = [this.own(this.all.weights), this.own(this.all.changes)];
    this.writeProducts(direction);
    for (let e = 0; e < totals.length; e++) {
      const from = starts[e];
      const to = starts[e + 1];
      let theta = excesses[e];
      for (let k = from; k < to; k++) theta += weights[k] * byPiece[k];
      theta /= totals[e];
      for (let k = from; k < to; k++) changes[k] = theta - byPiece[k];
    }
  }

  /** Adds the gradient of the multipliers' mixture of the pieces, which lies below the envelopes. Returns its constant. */
  addMinorant(gradient: Float64Array, magnitudes: Float64Array): number {
    const { columns, starts, byPiece, byColumn } = this;
    const [multipliers, sides] = [this.own(this.all.multipliers), this.own(this.all.sides)];
    let constant = 0;
    for (let e = 0; e + 1 < starts.length; e++) {
      const total = this.total(multipliers, e);
      for (let k = starts[e], to = starts[e + 1]; k < to; k++)
        constant += (byPiece[k] = multipliers[k] / total) * sides[k];
    }
    this.addCombination(gradient);
    for (let a = 0; a < columns.length; a++) magnitudes[columns[a]] += Math.abs(byColumn[a]);
    return constant;
  }

  dispose(): void {
    this.memory.release();
  }

  private own(vector: Float64Array): Float64Array {
    return vector.subarray(this.first, this.end);
  }

  private total(own: Float64Array, envelope: number): number {
    let total = 0;
    for (let k = this.starts[envelope], to = this.starts[envelope + 1]; k < to; k++) total += own[k];
    return total;
  }

  /** At the point whose products were written last. */
  private highest(envelope: number): number {
    const { first, starts, byPiece } = this;
    const { sides } = this.all;
    let highest = -Infinity;
    for (let k = starts[envelope]; k < starts[envelope + 1]; k++)
      highest = Math.max(highest, sides[first + k] + byPiece[k]);
    return highest;
  }

  /** Adds the gradients' sum under the factors in `byPiece`, and leaves it in `byColumn`. */
  private addCombination(target: Float64Array): void {
    const { columns, byColumn, bytes, addresses } = this;
    if (columns.length > 0)
      timesDense(addresses.byColumn, addresses.gradients, bytes, columns.length, addresses.byPiece, bytes);
    for (let a = 0; a < columns.length; a++) target[columns[a]] += byColumn[a];
  }

  /** Writes each gradient's product with a vector to `byPiece`. */
  private writeProducts(vector: Float64Array): void {
    const { columns, bytes, addresses } = this;
    clear(addresses.byPiece, bytes);
    for (let a = 0; a < columns.length; a++)
      addDense(addresses.byPiece, vector[columns[a]], addresses.gradients + a * bytes, bytes);
  }
}
