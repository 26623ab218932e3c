/**
 * Deals the blocks out to scenarios. The recourse has a part for each family, or several if it has more blocks than
 * there are scenarios. Any dealing is exact, since the objective is a sum over the blocks.
 */
import { sum } from '../../../model/vectors.js';
import { TUNING } from '../../tuning.js';
import { FIRST } from './budgets.js';
import type { Families, Family } from './families.js';

export interface Part {
  readonly family: Family;
  readonly firstRow: number;
  readonly firstColumn: number;
  /** Nothing, where the part is empty. */
  blockIn(scenario: number): number | undefined;
}

export interface Dealing {
  /** The rows and columns of the first stage, and the sizes of the core. */
  readonly firstRows: readonly number[];
  readonly firstColumns: readonly number[];
  readonly rows: number;
  readonly columns: number;
  readonly parts: readonly Part[];
  readonly probabilities: Float64Array;
}

const widthOf = ({ rows, columns }: Family): number => rows.length + columns.length;
const sizeOf = (family: Family): number => family.blocks.length * widthOf(family);

/** As many as the largest family has blocks, unless the others would then leave too many parts empty. */
function scenarioCount(families: readonly Family[], main: Family): number {
  const padded = (count: number): number =>
    count * sum(families.map((family) => Math.ceil(family.blocks.length / count) * widthOf(family)));
  let count = main.blocks.length;
  while (padded(count) > TUNING.structure.padding * padded(1)) count = Math.ceil(count / 2);
  return count;
}

export function deal({ all, members, weights }: Families): Dealing {
  const { blocks, ofRow, ofColumn } = members.model;
  const isLater = new Uint8Array(blocks);
  for (const family of all) for (const block of family.blocks) isLater[block] = 1;
  const [firstRows, firstColumns] = [ofRow, ofColumn].map((owners) => {
    const own: number[] = [];
    owners.forEach((block, k) => (block === FIRST || (block >= 0 && !isLater[block])) && own.push(k));
    return own;
  });

  const main = all.reduce((best, family) => (sizeOf(family) > sizeOf(best) ? family : best));
  const most = scenarioCount(all, main);
  const eachOf = (family: Family, count: number): number => Math.ceil(family.blocks.length / count);
  const count = Math.ceil(main.blocks.length / eachOf(main, most));
  const parts: Part[] = [];
  let [rows, columns] = [firstRows.length, firstColumns.length];
  for (const family of all) {
    for (let k = 0, each = eachOf(family, count); k < each; k++) {
      parts.push({ family, firstRow: rows, firstColumn: columns, blockIn: (s) => family.blocks[s * each + k] });
      rows += family.rows.length;
      columns += family.columns.length;
    }
  }
  const shares = new Float64Array(count).map((_, s) => weights[main.blocks[s * eachOf(main, count)]]);
  const total = sum(shares);
  return { firstRows, firstColumns, rows, columns, parts, probabilities: shares.map((share) => share / total) };
}
