/** A row that only defines a term of the objective, such as a total cost or a CVaR, joins blocks that are apart without it. */
import { senseSign, type Core, type Sense } from '../../../model/problem.js';
import type { Thinned } from './copies.js';
import { statedBounds, type StatedBounds } from './singletons.js';

/** A long row may have many columns of its own, and testing the bounds of each takes all of it. */
const BOUNDED_TRIES = 4;

/** Whether the row's other columns keep this one within its bounds, where the row is an equation. */
function isImplied({ matrix, rhs }: Core, { lower, upper }: StatedBounds, row: number, position: number): boolean {
  const { starts, indices, values } = matrix;
  let [least, most] = [rhs[row] / values[position], rhs[row] / values[position]];
  for (let k = starts[row]; k < starts[row + 1]; k++) {
    const factor = -values[k] / values[position];
    if (k === position || factor === 0) continue;
    least += factor * (factor > 0 ? lower : upper)[indices[k]];
    most += factor * (factor > 0 ? upper : lower)[indices[k]];
  }
  return lower[indices[position]] <= least && most <= upper[indices[position]];
}

/**
 * Writes each such column's cost onto the other columns of its row, and marks both as gone. Returns the model, and
 * the pairs of a row and its column in the order taken.
 */
export function withoutDefinitions(
  { core, gone }: Thinned,
  sense: Sense,
  isKept: (column: number) => boolean,
): { core: Core; definitions: Int32Array } {
  const { rows, columns, starts, indices, values } = core.matrix;
  // For a column that is left in one row, the sums are that row and its position there.
  const [degrees, rowSums, positionSums] = [0, 0, 0].map(() => new Int32Array(columns));
  const count = (i: number, sign: number): void => {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      degrees[indices[k]] += sign;
      rowSums[indices[k]] ^= i;
      positionSums[indices[k]] ^= k;
    }
  };
  for (let i = 0; i < rows; i++) if (!gone[i]) count(i, 1);

  const bounds = statedBounds(core);
  const cost = core.cost.slice();
  let { constant } = core;
  const tries = new Uint8Array(rows);
  const definitions: number[] = [];
  const open: number[] = [];
  for (let j = 0; j < columns; j++) if (degrees[j] === 1 && cost[j] !== 0) open.push(j);
  for (const j of open) {
    const [i, position] = [rowSums[j], positionSums[j]];
    if (degrees[j] !== 1 || core.integer[j] || isKept(j) || starts[i + 1] - starts[i] < 2) continue;
    const price = cost[j] / values[position];
    const isTight = core.rowTypes[i] === 'E' || core.rowTypes[i] === (senseSign(sense) * price > 0 ? 'G' : 'L');
    if (!isTight || !Number.isNaN(core.range[i]) || !Number.isFinite(price * core.rhs[i]) || price === 0) continue;
    const isFree = bounds.lower[j] === -Infinity && bounds.upper[j] === Infinity;
    if (!isFree && (tries[i] >= BOUNDED_TRIES || (++tries[i] && !isImplied(core, bounds, i, position)))) continue;
    definitions.push(i, j);
    gone[i] = gone[rows + j] = 1;
    constant += price * core.rhs[i];
    count(i, -1);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      cost[indices[k]] -= price * values[k];
      if (degrees[indices[k]] === 1) open.push(indices[k]);
    }
  }
  return { core: { ...core, cost, constant }, definitions: Int32Array.from(definitions) };
}
