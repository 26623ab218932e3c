import { independentBlocks } from '../../../../model/blocks.js';
import { MatrixBuilder, rowEntries, type SparseMatrix } from '../../../../model/matrix.js';
import type { ScenarioCursor } from '../../../../model/stages.js';
import { randomTechnologyRows } from '../../../recourse/scenarios/structure.js';
import { TUNING } from '../../../tuning.js';

/**
 * The tenders of a problem whose recourse feels the first stage only through one-sided rows of a fixed T. Each is
 * signed as a capacity: more of it never hurts. They are numbered block by block.
 */
export interface Capacities {
  /** The capacities that a decision provides are this matrix times it. */
  readonly matrix: SparseMatrix;
  /** Each capacity's second-stage row, and +1 if that is a lower limit or -1 if an upper one. */
  readonly rows: readonly number[];
  readonly signs: readonly number[];
  /** Block b has the capacities from `starts[b]` up to `starts[b + 1]`. */
  readonly starts: readonly number[];
}

/** Nothing, if the problem is not of that kind or its recourse is not all integer. */
export function findCapacities({ problem, recourse, technologyMatrix }: ScenarioCursor): Capacities | undefined {
  const { core, firstRows, distribution } = problem;
  if (!recourse.integer?.every(Boolean) || randomTechnologyRows(problem).includes(1)) return undefined;
  const ranged = new Set(distribution.entries.filter(({ kind }) => kind === 'range').map(({ row }) => row - firstRows));
  const linking = independentBlocks(recourse.matrix).map(({ rows }) =>
    rows.filter((i) => technologyMatrix.starts[i] < technologyMatrix.starts[i + 1]),
  );
  const rows = linking.flat();
  const twoSided = (i: number): boolean =>
    core.rowTypes[firstRows + i] === 'E' || !Number.isNaN(core.range[firstRows + i]) || ranged.has(i);
  if (rows.some(twoSided)) return undefined;
  const signs = rows.map((i) => (core.rowTypes[firstRows + i] === 'G' ? 1 : -1));
  const matrix = new MatrixBuilder();
  rows.forEach((row, k) => {
    for (const [column, value] of rowEntries(technologyMatrix, row)) matrix.add(column, signs[k] * value);
    matrix.endRow();
  });
  const starts = [0];
  for (const { length } of linking) starts.push(starts[starts.length - 1] + length);
  return { matrix: matrix.build(problem.firstColumns), rows, signs, starts };
}

export function requireCapacities(cursor: ScenarioCursor): Capacities {
  const capacities = findCapacities(cursor);
  if (capacities) return capacities;
  throw new Error('this problem has no tenders to branch on');
}

export function areFew({ rows, starts }: Capacities): boolean {
  return (
    rows.length <= TUNING.mostCapacities.inAll &&
    starts.every((start, b) => start - (starts[b - 1] ?? 0) <= TUNING.mostCapacities.inBlock)
  );
}
