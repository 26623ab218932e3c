import { independentBlocks, joinedBlocks } from './blocks.js';
import type { DiscreteFactor, RandomEntry } from './distribution.js';
import { MatrixBuilder, type SparseMatrix } from './matrix.js';
import type { Problem } from './problem.js';
import { coreWith } from './problem.js';
import type { ScenarioCursor } from './stages.js';

/** Some blocks of the recourse as a problem of their own, with the same scenarios. */
export interface RecoursePart {
  /** Its first stage is only the columns that it feels, without rows. */
  readonly problem: Problem;
  /** Those columns' numbers in the whole problem. */
  readonly felt: Int32Array;
}

/** The first-stage columns that appear in these rows of the recourse, in order. */
export function feltColumns({ starts, indices }: SparseMatrix, rows: readonly number[]): Int32Array {
  const felt = new Set<number>();
  for (const i of rows) for (let k = starts[i]; k < starts[i + 1]; k++) felt.add(indices[k]);
  return Int32Array.from(felt).sort();
}

/** The recourse in `count` parts, whose costs sum to that of the whole in every scenario. */
export function recourseParts({ problem, recourse, technologyMatrix }: ScenarioCursor, count: number): RecoursePart[] {
  const { core, firstRows, firstColumns, distribution } = problem;
  const blocks = joinedBlocks(independentBlocks(recourse.matrix), count);
  const partOfRow = new Int32Array(core.matrix.rows);
  const partOfColumn = new Int32Array(core.matrix.columns);
  blocks.forEach(({ rows, columns }, part) => {
    for (const i of rows) partOfRow[firstRows + i] = part;
    for (const j of columns) partOfColumn[firstColumns + j] = part;
  });
  const owners = distribution.entries.map(({ row, column }) => partOfRow[row] ?? partOfColumn[column] ?? 0);
  const entries = blocks.map((): RandomEntry[] => []);
  const numbers = distribution.entries.map((entry, e) => entries[owners[e]].push(entry) - 1);
  const factors = distribution.discrete.map((factor) => splitFactor(factor, owners, numbers, entries));

  return blocks.map((block, part) => {
    const felt = feltColumns(technologyMatrix, block.rows);
    const rows = block.rows.map((i) => firstRows + i);
    const columns = [...felt, ...block.columns.map((j) => firstColumns + j)];
    const [newRow, newColumn] = [rows, columns].map((old) => new Map(old.map((number, k) => [number, k])));
    const renumbered = ({ kind, row, column }: RandomEntry): RandomEntry => ({
      kind,
      row: newRow.get(row) ?? -1,
      column: newColumn.get(column) ?? -1,
    });
    return {
      felt,
      problem: {
        name: problem.name,
        sense: problem.sense,
        core: coreWith(core, rows, columns),
        firstColumns: felt.length,
        firstRows: 0,
        distribution: {
          entries: entries[part].map(renumbered),
          discrete: factors.map((split) => split[part]),
          continuous: [],
        },
      },
    };
  });
}

function splitFactor(
  factor: DiscreteFactor,
  owners: readonly number[],
  numbers: readonly number[],
  entries: readonly (readonly RandomEntry[])[],
): DiscreteFactor[] {
  const { rows, starts, indices, values } = factor.outcomes;
  const sizes = new Int32Array(entries.length);
  for (let k = 0; k < indices.length; k++) sizes[owners[indices[k]]]++;
  const builders = entries.map((_, part) => new MatrixBuilder(sizes[part]));
  for (let outcome = 0; outcome < rows; outcome++) {
    for (let k = starts[outcome]; k < starts[outcome + 1]; k++)
      builders[owners[indices[k]]].add(numbers[indices[k]], values[k]);
    for (const builder of builders) builder.endRow();
  }
  return builders.map((builder, part) => ({ ...factor, outcomes: builder.build(entries[part].length) }));
}
