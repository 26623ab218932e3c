/**
 * A row over several blocks, such as a cap on emissions, is shared out. Each block gets a row of its own, which holds
 * its part within a budget, and the budgets are first-stage columns that must meet the row (Jacobson, Pecci, Sepulveda,
 * Xu and Jenkins).
 */
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Core, RowType } from '../../../model/problem.js';
import { UniqueNames } from '../../../model/unique-names.js';
import { concatenate, filled } from '../../../model/vectors.js';
import type { Pieces } from './pieces.js';
import { statedBounds } from './singletons.js';

export const FIRST = -1;
export const GONE = -2;

/** A model, and the block of each row and column: a number from 0, `FIRST` or `GONE`. */
export interface Blocked {
  readonly core: Core;
  readonly blocks: number;
  readonly ofRow: Int32Array;
  readonly ofColumn: Int32Array;
}

/** A piece without both rows and columns belongs to the first stage. */
export function numberBlocks(core: Core, gone: Uint8Array, pieces: Pieces): Blocked {
  const { rows, vertices } = pieces.graph;
  const kinds = new Uint8Array(vertices);
  for (let v = 0; v < vertices; v++) if (!pieces.apart[v] && !gone[v]) kinds[pieces.pieceOf(v)] |= v < rows ? 1 : 2;
  const numbers = new Int32Array(vertices).fill(FIRST);
  const owners = new Int32Array(vertices);
  let blocks = 0;
  for (let v = 0; v < vertices; v++) {
    const piece = pieces.pieceOf(v);
    if (kinds[piece] === 3 && numbers[piece] === FIRST) numbers[piece] = blocks++;
    owners[v] = gone[v] ? GONE : numbers[piece];
  }
  return { core, blocks, ofRow: owners.subarray(0, rows), ofColumn: owners.subarray(rows) };
}

interface Budget {
  readonly row: number;
  readonly block: number;
  readonly positions: number[];
}

/**
 * A unit of a budget is this share of what a block uses if each of its columns rises by one. With a larger one the
 * master's steps starve whole blocks, and with a much smaller one the budgets crawl.
 */
const UNIT_SHARE = 1 / 16;

function unitsOf(budgets: readonly Budget[], values: Float64Array): number[] {
  const units = new Map<number, number>();
  for (const { row, positions } of budgets) {
    const size = UNIT_SHARE * positions.reduce((total, k) => total + Math.abs(values[k]), 0);
    units.set(row, Math.max(units.get(row) ?? 0, 2 ** Math.round(Math.log2(size || 1))));
  }
  return budgets.map(({ row }) => units.get(row) ?? 1);
}

/** The budgets' rows and columns follow the model's, in the same order. `budgets` has the long row of each. */
export function withBudgets(blocked: Blocked): Blocked & { budgets: Int32Array } {
  const { core, ofRow, ofColumn } = blocked;
  const { rows, columns, starts, indices, values } = core.matrix;
  const budgets: Budget[] = [];
  for (let row = 0; row < rows; row++) {
    if (ofRow[row] !== FIRST) continue;
    const byBlock = new Map<number, Budget>();
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const block = ofColumn[indices[k]];
      if (block >= 0 && !byBlock.has(block))
        byBlock.set(block, budgets[budgets.push({ row, block, positions: [] }) - 1]);
      byBlock.get(block)?.positions.push(k);
    }
  }
  if (budgets.length === 0) return { ...blocked, budgets: new Int32Array(0) };

  const units = unitsOf(budgets, values);
  const matrix = new MatrixBuilder(values.length + 2 * budgets.length);
  for (let i = 0, next = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++)
      if (ofRow[i] !== FIRST || ofColumn[indices[k]] < 0) matrix.add(indices[k], values[k]);
    for (; budgets[next]?.row === i; next++) matrix.add(columns + next, units[next]);
    matrix.endRow();
  }
  budgets.forEach(({ positions }, b) => {
    for (const k of positions) matrix.add(indices[k], values[k]);
    matrix.add(columns + b, -units[b]);
    matrix.endRow();
  });
  const types = budgets.map(({ row }): RowType => (Number.isNaN(core.range[row]) ? core.rowTypes[row] : 'E'));
  const bounds = statedBounds(core);
  // A budget that no part can meet is no use, and would cost a feasibility cut.
  const [lower, upper] = (['G', 'L'] as const).map((loose) =>
    budgets.map(({ positions }, b) => {
      const isLower = loose === 'G';
      if (types[b] === loose) return isLower ? -Infinity : Infinity;
      const term = (k: number): number =>
        values[k] && values[k] * (values[k] > 0 === isLower ? bounds.lower : bounds.upper)[indices[k]];
      return positions.reduce((total, k) => total + term(k), 0) / units[b];
    }),
  );
  const taken = new UniqueNames(core.columnNames);
  const names = budgets.map(({ row, block }) => taken.claim(`budget(${core.rowNames[row]},${block + 1})`));
  const none = filled(budgets.length, 0);
  return {
    core: {
      ...core,
      columnNames: core.columnNames.concat(names),
      rowNames: core.rowNames.concat(budgets.map(({ row }) => core.rowNames[row])),
      cost: concatenate(core.cost, none),
      columnLower: concatenate(core.columnLower, lower),
      columnUpper: concatenate(core.columnUpper, upper),
      integer: Uint8Array.from(concatenate(core.integer, none)),
      rowTypes: core.rowTypes.concat(types),
      rhs: concatenate(core.rhs, none),
      range: concatenate(core.range, filled(budgets.length, NaN)),
      matrix: matrix.build(columns + budgets.length),
    },
    blocks: blocked.blocks,
    ofRow: new Int32Array(
      concatenate(
        ofRow,
        budgets.map(({ block }) => block),
      ),
    ),
    ofColumn: new Int32Array(concatenate(ofColumn, filled(budgets.length, FIRST))),
    budgets: Int32Array.from(budgets, ({ row }) => row),
  };
}
