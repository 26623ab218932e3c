import { square } from '../../../model/exact.js';
import { addScaled, dot, rowOf } from '../../../model/vectors.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import { backward, cholesky, forward } from './cholesky.js';

interface Front {
  /** A lower triangle over the node's slots and its ancestors', which come first. */
  readonly matrix: Float64Array;
  /** The factor L of the node's own block, and for each of the ancestors' slots L^-1 times its column. */
  readonly factor: Float64Array;
  readonly coupling: Float64Array;
  /** The right-hand side over the same slots, and then the solution. */
  readonly vector: Float64Array;
}

/**
 * The Newton system of the consensus: the masses on the diagonal, less each bundle's share. A bundle joins only the
 * nodes on its path, so eliminating children before parents fills nothing in (the multifrontal method).
 */
export class ConsensusSystem {
  private readonly fronts: readonly Front[];
  private readonly lastFronts: Front[] = [];

  constructor(private readonly sharing: Sharing) {
    this.fronts = sharing.nodes.map(({ bundles, slots: [from, to] }) => {
      const [matrix, factor, coupling, vector] = [to * to, square(to - from), from * (to - from), to].map(
        (length) => new Float64Array(length),
      );
      const front = { matrix, factor, coupling, vector };
      for (let b = bundles[0]; b < bundles[1]; b++) this.lastFronts[b] = front;
      return front;
    });
  }

  /** `subtract` takes a bundle's share off a lower triangle over its row. */
  factorize(subtract: (bundle: number, matrix: Float64Array) => void): void {
    const { nodes, nodeMasses } = this.sharing;
    nodes.forEach(({ slots: [from, to] }, n) => {
      const matrix = this.fronts[n].matrix.fill(0);
      for (let j = from; j < to; j++) matrix[j * to + j] = nodeMasses[n];
    });
    this.lastFronts.forEach(({ matrix }, b) => subtract(b, matrix));
    for (let n = nodes.length - 1; n >= 0; n--) {
      const { matrix, factor, coupling } = this.fronts[n];
      const [from, to] = nodes[n].slots;
      const own = to - from;
      for (let k = 0; k < own; k++) factor.set(rowOf(matrix, from + k, to).subarray(from), k * own);
      cholesky(factor, own);
      for (let j = 0; j < from; j++) {
        for (let k = 0; k < own; k++) coupling[j * own + k] = matrix[(from + k) * to + j];
        forward(factor, own, coupling, j * own);
        const above = this.fronts[nodes[n].parent].matrix;
        for (let i = 0; i <= j; i++) {
          let value = matrix[j * to + i];
          for (let k = 0; k < own; k++) value -= coupling[j * own + k] * coupling[i * own + k];
          above[j * from + i] += value;
        }
      }
    }
  }

  /** `add` adds a bundle's part of the right-hand side to a row. Each bundle's row of the solution holds until the next call. */
  solve(add: (bundle: number, row: Float64Array) => void): Float64Array[] {
    const { nodes } = this.sharing;
    for (const { vector } of this.fronts) vector.fill(0);
    this.lastFronts.forEach(({ vector }, b) => add(b, vector));
    for (let n = nodes.length - 1; n >= 0; n--) {
      const { factor, coupling, vector } = this.fronts[n];
      const own = vector.subarray(nodes[n].slots[0]);
      forward(factor, own.length, own, 0);
      for (let j = 0; j < nodes[n].slots[0]; j++)
        this.fronts[nodes[n].parent].vector[j] += vector[j] - dot(rowOf(coupling, j, own.length), own);
    }
    nodes.forEach(({ parent, slots: [from] }, n) => {
      const { factor, coupling, vector } = this.fronts[n];
      const own = vector.subarray(from);
      if (parent >= 0) vector.set(this.fronts[parent].vector);
      for (let j = 0; j < from; j++) addScaled(own, -vector[j], rowOf(coupling, j, own.length));
      backward(factor, own.length, own);
    });
    return this.lastFronts.map(({ vector }) => vector);
  }
}
