import { END, ROOT } from '../graph/graph.js';
import { MatrixBuilder, type SparseMatrix } from '../matrix.js';
import type { Graph, Problem } from '../problem.js';
import { filled } from '../vectors.js';
import { hullOf, partsOf } from './hull.js';

/**
 * The magnitudes in a problem, as logarithms to base two, over the rows of all its parts and then their columns. A
 * state is one column, whichever stage it is in. NaN stands for no magnitude.
 */
export interface Skeleton {
  /** Of the continuous columns' coefficients. */
  readonly matrix: SparseMatrix;
  /** A side or a bound that zero does not meet, such as a demand. It is a size that values really have. */
  readonly demands: Float64Array;
  /** One that zero meets, such as a capacity. It may stand for no limit at all. */
  readonly limits: Float64Array;
  /** By row: the smallest coefficient of an integer column, which may be a big M. */
  readonly steps: Float64Array;
  /** By part: where its rows start, and which column each of its own is. */
  readonly places: readonly { readonly firstRow: number; readonly columns: Int32Array }[];
}

/** For each part, a number for each of its columns, which columns that hold the same state share. */
function columnNumbers(parts: readonly Problem[], graph: Graph | undefined): Int32Array[] {
  const starts = [0];
  for (const { core } of parts) starts.push(starts[starts.length - 1] + core.cost.length);
  const parents = new Int32Array(starts[parts.length]).map((_, j) => j);
  const rootOf = (j: number): number => {
    while (parents[j] !== j) j = parents[j] = parents[parents[j]];
    return j;
  };
  if (graph) {
    const join = (column: number, future: number, state: number): void => {
      parents[rootOf(column)] = rootOf(starts[graph.futures[future][0].stage] + state);
    };
    const handOn = (stage: number, next: number): void =>
      graph.stages[stage].outgoing.forEach((j, state) => next !== END && join(starts[stage] + j, next, state));
    handOn(ROOT.stage, ROOT.next);
    graph.futures.forEach((fans, future) => {
      for (const { stage, next } of fans) {
        for (let state = 0; state < parts[stage].firstColumns; state++) join(starts[stage] + state, future, state);
        handOn(stage, next);
      }
    });
  }
  return parts.map(({ core }, k) => Int32Array.from(core.cost, (_, j) => rootOf(starts[k] + j)));
}

export function skeletonOf(problem: Problem): Skeleton {
  const parts = partsOf(problem);
  const numbers = columnNumbers(parts, problem.graph);
  const [rows, columns] = (['rows', 'columns'] as const).map((side) =>
    parts.reduce((count, { core }) => count + core.matrix[side], 0),
  );
  const integer = new Uint8Array(columns);
  parts.forEach(({ core }, k) => core.integer.forEach((flag, j) => (integer[numbers[k][j]] |= flag)));
  const [demands, limits, steps] = [rows + columns, rows + columns, rows].map((length) => filled(length, NaN));
  const note = (sizes: Float64Array, place: number, size: number): void => {
    if (size > 0 && size < Infinity && !(sizes[place] <= Math.log2(size))) sizes[place] = Math.log2(size);
  };
  const matrix = new MatrixBuilder();
  let row = 0;
  const places = parts.map((part, p) => {
    const hull = hullOf(part);
    const { starts, indices } = hull.pattern;
    const firstRow = row;
    part.core.rowTypes.forEach((type, i) => {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const [column, size] = [numbers[p][indices[k]], hull.matrix.usual[k]];
        if (integer[column]) note(steps, row, size);
        else if (size > 0) matrix.add(column, Math.log2(size));
      }
      matrix.endRow();
      const demand = Math.max(type === 'L' ? 0 : hull.rhs.most[i], type === 'G' ? 0 : -hull.rhs.least[i]);
      // Beside an integer column, a side may be part of a big M.
      if (!Number.isNaN(steps[row])) note(steps, row, hull.rhs.usual[i]);
      else if (demand > 0) note(demands, row, hull.rhs.usual[i]);
      else note(limits, row, hull.rhs.usual[i]);
      row++;
    });
    numbers[p].forEach((column, j) => {
      if (integer[column]) return;
      note(hull.lower.most[j] > 0 ? demands : limits, rows + column, hull.lower.usual[j]);
      note(hull.upper.least[j] < 0 ? demands : limits, rows + column, hull.upper.usual[j]);
    });
    return { firstRow, columns: numbers[p] };
  });
  return { matrix: matrix.build(columns), demands, limits, steps, places };
}
