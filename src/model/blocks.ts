import type { SparseMatrix } from './matrix.js';
import { sequence } from './vectors.js';

export interface Block {
  readonly rows: number[];
  readonly columns: number[];
}

/** The blocks joined into `count` runs of neighbours. */
export function joinedBlocks(blocks: readonly Block[], count: number): Block[] {
  const runs = sequence(0, count).map((): Block[] => []);
  blocks.forEach((block, b) => runs[Math.floor((b * count) / blocks.length)].push(block));
  return runs.map((run) => ({ rows: run.flatMap(({ rows }) => rows), columns: run.flatMap(({ columns }) => columns) }));
}

/** The connected parts of a matrix, which can be solved apart. Empty rows and columns go with the first part. */
export function independentBlocks({ rows, columns, starts, indices }: SparseMatrix): Block[] {
  const parent = Int32Array.from({ length: columns }, (_, j) => j);
  const root = (column: number): number => {
    while (parent[column] !== column) column = parent[column] = parent[parent[column]];
    return column;
  };
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i] + 1; k < starts[i + 1]; k++) parent[root(indices[k])] = root(indices[starts[i]]);
  }
  const byRoot = new Map<number, Block>();
  for (let i = 0; i < rows; i++) {
    if (starts[i] < starts[i + 1]) byRoot.set(root(indices[starts[i]]), { rows: [], columns: [] });
  }
  const blocks = byRoot.size > 0 ? [...byRoot.values()] : [{ rows: [], columns: [] }];
  for (let i = 0; i < rows; i++) {
    const block = starts[i] < starts[i + 1] ? byRoot.get(root(indices[starts[i]])) : undefined;
    (block ?? blocks[0]).rows.push(i);
  }
  for (let j = 0; j < columns; j++) (byRoot.get(root(j)) ?? blocks[0]).columns.push(j);
  return blocks;
}
