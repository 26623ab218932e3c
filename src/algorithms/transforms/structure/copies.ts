/** Tools such as mpi-sppy give each scenario its own copy of the first stage, and tie the copies by equations. */
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Core } from '../../../model/problem.js';
import { mix, mixValue } from './hash.js';

/** A model whose rows and columns keep their numbers, although some no longer count. */
export interface Thinned {
  readonly core: Core;
  /** For each row and then each column, whether it is gone. */
  readonly gone: Uint8Array;
}

export interface Merged extends Thinned {
  /** The column that stands for each. */
  readonly original: Int32Array;
  /** Whether a column stands for several. */
  readonly isCopied: Uint8Array;
  /** The rows that join the copies of each column into a tree. */
  readonly ties: Int32Array;
}

function isTie({ matrix: { starts, values }, rowTypes, rhs, range }: Core, i: number): boolean {
  const k = starts[i];
  const isPair = starts[i + 1] === k + 2 && values[k] !== 0 && values[k] === -values[k + 1];
  return isPair && rowTypes[i] === 'E' && rhs[i] === 0 && !range[i];
}

export function mergeCopies(core: Core): Merged {
  const { rows, columns, starts, indices } = core.matrix;
  const gone = new Uint8Array(rows + columns);
  const isCopied = new Uint8Array(columns);
  const original = new Int32Array(columns).map((_, j) => j);
  const root = (j: number): number => {
    while (original[j] !== j) j = original[j] = original[original[j]];
    return j;
  };
  const ties: number[] = [];
  for (let i = 0; i < rows; i++) {
    if (!isTie(core, i)) continue;
    gone[i] = 1;
    const [one, other] = [root(indices[starts[i]]), root(indices[starts[i] + 1])];
    if (one === other) continue;
    original[Math.max(one, other)] = Math.min(one, other);
    ties.push(i);
  }
  if (ties.length === 0) return { core, gone, original, isCopied, ties: new Int32Array(0) };

  const [cost, columnLower, columnUpper] = [core.cost, core.columnLower, core.columnUpper].map((own) => own.slice());
  const integer = core.integer.slice();
  for (let j = 0; j < columns; j++) {
    const first = (original[j] = root(j));
    if (first === j) continue;
    gone[rows + j] = isCopied[first] = 1;
    cost[first] += cost[j];
    columnLower[first] = Math.max(columnLower[first], columnLower[j]);
    columnUpper[first] = Math.min(columnUpper[first], columnUpper[j]);
    integer[first] |= integer[j];
  }
  const merged = { ...core, cost, columnLower, columnUpper, integer, matrix: mergedMatrix(core, original) };
  dropRepeatedRows({ core: merged, gone }, isCopied);
  return { core: merged, gone, original, isCopied, ties: Int32Array.from(ties) };
}

function mergedMatrix({ matrix }: Core, original: Int32Array): Core['matrix'] {
  const { rows, columns, starts, indices, values } = matrix;
  const builder = new MatrixBuilder(values.length);
  const sums = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) sums[original[indices[k]]] += values[k];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = original[indices[k]];
      if (sums[j] !== 0) builder.add(j, sums[j]);
      sums[j] = 0;
    }
    builder.endRow();
  }
  return builder.build(columns);
}

/** Each scenario has also had its own copy of the first stage's rows. */
function dropRepeatedRows({ core, gone }: Thinned, isCopied: Uint8Array): void {
  const { rows, columns, starts, indices, values } = core.matrix;
  const scattered = new Float64Array(columns);
  const isSame = (one: number, other: number): boolean => {
    if (core.rowTypes[one] !== core.rowTypes[other] || core.rhs[one] !== core.rhs[other]) return false;
    if (!Object.is(core.range[one], core.range[other])) return false;
    let same = starts[one + 1] - starts[one] === starts[other + 1] - starts[other];
    for (let k = starts[one]; k < starts[one + 1]; k++) scattered[indices[k]] = values[k];
    for (let k = starts[other]; k < starts[other + 1]; k++) same &&= scattered[indices[k]] === values[k];
    for (let k = starts[one]; k < starts[one + 1]; k++) scattered[indices[k]] = 0;
    return same;
  };
  const seen = new Map<number, number>();
  for (let i = 0; i < rows; i++) {
    let [k, key] = [starts[i], mixValue(core.rowTypes[i].charCodeAt(0), core.rhs[i])];
    for (; k < starts[i + 1] && isCopied[indices[k]]; k++) key = (key + mixValue(indices[k], values[k])) | 0;
    if (gone[i] || k === starts[i] || k < starts[i + 1]) continue;
    const earlier = seen.get(mix(key, 0));
    if (earlier === undefined) seen.set(mix(key, 0), i);
    else if (isSame(earlier, i)) gone[i] = 1;
  }
}
