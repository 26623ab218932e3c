import { createHash } from 'node:crypto';
import { graphOf } from '../../model/graph/build-graph.js';
import type { SparseMatrix } from '../../model/matrix.js';
import { rowEntries } from '../../model/matrix.js';
import type { Problem } from '../../model/problem.js';
import { coreValue } from '../../model/problem.js';
import type { Numbers } from '../../model/vectors.js';

/**
 * The SHA-256 of all that a policy's cuts depend on, and of the names by which it is asked. Each field is listed here,
 * and sparse numbers are put in one form, so that neither the file format nor a change to the types alters it.
 */
export function fingerprintOf(problem: Problem): string {
  const hash = createHash('sha256');
  const words = (list: readonly string[]): void => void hash.update(JSON.stringify(list));
  const numbers = (...lists: Numbers[]): void => {
    for (const list of lists) {
      const bytes = Buffer.allocUnsafe(8 * (list.length + 1));
      bytes.writeDoubleLE(list.length);
      // Zero and NaN each have several patterns of bits.
      for (let k = 0; k < list.length; k++) {
        if (Number.isNaN(list[k])) bytes.fill(0xff, 8 * (k + 1), 8 * (k + 2));
        else bytes.writeDoubleLE(list[k] + 0, 8 * (k + 1));
      }
      hash.update(bytes);
    }
  };
  const rowsOf = (matrix: SparseMatrix, usual: (j: number) => number, place = (j: number): number => j): void => {
    for (let i = 0; i < matrix.rows; i++) {
      const unusual = [...rowEntries(matrix, i)].filter(([j, value]) => value !== usual(j));
      numbers(
        unusual
          .map(([j, value]) => [place(j), value])
          .sort(([a], [b]) => a - b)
          .flat(),
      );
    }
  };

  const { stages, futures } = graphOf(problem);
  words([problem.sense]);
  for (const { name, problem: stage, outgoing } of stages) {
    const { core, firstColumns, distribution } = stage;
    for (const list of [[name], core.columnNames, core.rowNames, core.rowTypes]) words(list);
    numbers([firstColumns, core.constant], outgoing, core.cost, core.columnLower, core.columnUpper);
    numbers(core.integer, core.rhs, core.range);
    rowsOf(core.matrix, () => 0);
    const keys = distribution.entries.map(({ kind, row, column }) => `${kind} ${row} ${column}`);
    const ranks = new Map(keys.toSorted().map((key, rank) => [key, rank]));
    const usual = distribution.entries.map((entry) => coreValue(core, entry));
    words([...ranks.keys()]);
    for (const { probabilities, outcomes } of distribution.discrete) {
      numbers(probabilities);
      rowsOf(
        outcomes,
        (entry) => usual[entry],
        (entry) => ranks.get(keys[entry]) ?? 0,
      );
    }
  }
  for (const fans of futures)
    numbers(fans.flatMap(({ stage, from, to, weight, next }) => [stage, from, to, weight, next]));
  return hash.digest('hex');
}
