import { createHash } from 'node:crypto';
import { graphOf } from '../../model/graph/build-graph.js';
import type { SparseMatrix } from '../../model/matrix.js';
import type { Problem } from '../../model/problem.js';
import type { Numbers } from '../../model/vectors.js';

/**
 * The SHA-256 of all that a policy's cuts depend on, and of the names by which it is asked. Each field is listed here,
 * so that saved policies outlive a change to the types.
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
  const matrix = ({ starts, indices, values }: SparseMatrix): void => numbers(starts, indices, values);

  const { stages, futures } = graphOf(problem);
  words([problem.sense]);
  for (const { name, problem: stage, outgoing } of stages) {
    const { core, firstColumns, distribution } = stage;
    for (const list of [[name], core.columnNames, core.rowNames, core.rowTypes]) words(list);
    numbers([firstColumns, core.constant], outgoing, core.cost, core.columnLower, core.columnUpper);
    numbers(core.integer, core.rhs, core.range);
    matrix(core.matrix);
    words(distribution.entries.map(({ kind, row, column }) => `${kind} ${row} ${column}`));
    for (const { probabilities, outcomes } of distribution.discrete) {
      numbers(probabilities);
      matrix(outcomes);
    }
  }
  for (const fans of futures)
    numbers(fans.flatMap(({ stage, from, to, weight, next }) => [stage, from, to, weight, next]));
  return hash.digest('hex');
}
