import TinyQueue from 'tinyqueue';
import { sequence } from '../../model/vectors.js';
import { TOLERANCES } from '../tolerances.js';

/** In place of a lost pivot. */
const DROPPED = 1e100;

/** The variables in the order of elimination, each with those that it is joined to by then. */
type Pattern = { readonly variable: number; readonly below: readonly number[] }[];

/** By minimum degree. Nothing, if factoring would take more than `mostWork` multiplications. */
function eliminate(size: number, cliques: Iterable<ArrayLike<number>>, mostWork: number): Pattern | undefined {
  const neighbors = sequence(0, size).map(() => new Set<number>());
  const join = (clique: ArrayLike<number>): void => {
    for (let a = 0; a < clique.length; a++) {
      for (let b = 0; b < clique.length; b++) if (a !== b) neighbors[clique[a]].add(clique[b]);
    }
  };
  for (const clique of cliques) join(clique);
  const entries = neighbors.map(({ size: degree }, variable) => ({ degree, variable }));
  const queue = new TinyQueue(entries, (a, b) => a.degree - b.degree || a.variable - b.variable);
  const gone = new Uint8Array(size);
  const pattern: Pattern = [];
  for (let next = queue.pop(), work = 0; next; next = queue.pop()) {
    const { variable, degree } = next;
    if (gone[variable] || degree !== neighbors[variable].size) continue;
    if ((work += degree ** 2 / 2) > mostWork) return undefined;
    gone[variable] = 1;
    const below = [...neighbors[variable]];
    pattern.push({ variable, below });
    join(below);
    for (const other of below) {
      neighbors[other].delete(variable);
      queue.push({ degree: neighbors[other].size, variable: other });
    }
  }
  return pattern;
}

/** L D L' for a sparse symmetric matrix with a positive and a negative definite part, which any order of pivots suits. */
export class SparseLdl {
  /** The matrix, at the places that `placeOf` gives, and after `factor` its factors. */
  readonly values: Float64Array;
  private readonly ranks: Int32Array;
  /** Column by column in the order of elimination, the diagonal first. */
  private readonly starts: Int32Array;
  private readonly indices: Int32Array;
  /** For each row: the column and the place of each of its entries. */
  private readonly byRow: number[][];
  private readonly work: Float64Array;

  private constructor(pattern: Pattern) {
    const ranks = (this.ranks = new Int32Array(pattern.length));
    pattern.forEach(({ variable }, rank) => (ranks[variable] = rank));
    const columns = pattern.map(({ below }, rank) => [rank, ...below.map((i) => ranks[i]).sort((a, b) => a - b)]);
    this.indices = Int32Array.from(columns.flat());
    this.starts = new Int32Array(pattern.length + 1);
    this.byRow = pattern.map(() => []);
    columns.forEach((rows, column) => {
      this.starts[column + 1] = this.starts[column] + rows.length;
      rows.forEach((row, k) => k > 0 && this.byRow[row].push(column, this.starts[column] + k));
    });
    this.values = new Float64Array(this.indices.length);
    this.work = new Float64Array(pattern.length);
  }

  /** For a matrix whose entries off the diagonal each lie within one of the cliques. */
  static forPattern(size: number, cliques: Iterable<ArrayLike<number>>, mostWork: number): SparseLdl | undefined {
    const pattern = eliminate(size, cliques, mostWork);
    return pattern && new SparseLdl(pattern);
  }

  placeOf(i: number, j: number): number {
    const { ranks } = this;
    return this.indices.indexOf(Math.max(ranks[i], ranks[j]), this.starts[Math.min(ranks[i], ranks[j])]);
  }

  factor(): void {
    const { starts, indices, values, work } = this;
    for (let j = 0; j < work.length; j++) {
      const diagonal = values[starts[j]];
      for (let k = starts[j]; k < starts[j + 1]; k++) work[indices[k]] = values[k];
      const entries = this.byRow[j];
      for (let e = 0; e < entries.length; e += 2) {
        const factor = values[entries[e + 1]] * values[starts[entries[e]]];
        for (let k = entries[e + 1], end = starts[entries[e] + 1]; k < end; k++) work[indices[k]] -= factor * values[k];
      }
      const pivot = (values[starts[j]] =
        work[j] / diagonal > TOLERANCES.lostPivot ? work[j] : Math.sign(diagonal) * DROPPED);
      for (let k = starts[j] + 1; k < starts[j + 1]; k++) values[k] = work[indices[k]] / pivot;
    }
  }

  /** In place. */
  solve(vector: Float64Array): void {
    const { starts, indices, values, work, ranks } = this;
    for (let i = 0; i < work.length; i++) work[ranks[i]] = vector[i];
    for (let j = 0; j < work.length; j++) {
      for (let k = starts[j] + 1; k < starts[j + 1]; k++) work[indices[k]] -= values[k] * work[j];
    }
    for (let j = work.length - 1; j >= 0; j--) {
      let value = work[j] / values[starts[j]];
      for (let k = starts[j] + 1; k < starts[j + 1]; k++) value -= values[k] * work[indices[k]];
      work[j] = value;
    }
    for (let i = 0; i < work.length; i++) vector[i] = work[ranks[i]];
  }
}
