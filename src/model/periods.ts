import { factorEntries, type DiscreteFactor, type RandomEntry } from './distribution.js';
import type { Period, Problem } from './problem.js';
import { sequence, type Span } from './vectors.js';

type Staged = Pick<Problem, 'core' | 'firstColumns' | 'firstRows' | 'periods'>;

/** The periods of any problem, also one of two stages. */
export function periodsOf({ periods, firstColumns, firstRows }: Staged): readonly Period[] {
  return (
    periods ?? [
      { name: 'FIRST', firstColumn: 0, firstRow: 0 },
      { name: 'SECOND', firstColumn: firstColumns, firstRow: firstRows },
    ]
  );
}

export function spansOf(problem: Staged): { name: string; rows: Span; columns: Span }[] {
  const { rows, columns } = problem.core.matrix;
  return periodsOf(problem).map(({ name, firstRow, firstColumn }, stage, all) => ({
    name,
    rows: [firstRow, all[stage + 1]?.firstRow ?? rows],
    columns: [firstColumn, all[stage + 1]?.firstColumn ?? columns],
  }));
}

/** The stage of each row and column of the core. */
export class StageIndex {
  readonly count: number;
  readonly ofRow: Int32Array;
  readonly ofColumn: Int32Array;

  constructor(problem: Staged) {
    const spans = spansOf(problem);
    this.count = spans.length;
    this.ofRow = new Int32Array(problem.core.matrix.rows);
    this.ofColumn = new Int32Array(problem.core.matrix.columns);
    spans.forEach(({ rows, columns }, stage) => {
      this.ofRow.fill(stage, ...rows);
      this.ofColumn.fill(stage, ...columns);
    });
  }

  /** The stage whose model holds an entry. The objective's constant belongs to none. */
  ofEntry({ row, column }: RandomEntry): number | undefined {
    return row >= 0 ? this.ofRow[row] : this.ofColumn[column];
  }

  /** The stage of each entry of a distribution. A random constant counts once it is known. */
  ofEntries({ entries, discrete, continuous }: Problem['distribution']): Int32Array {
    const stages = Int32Array.from(entries, (entry) => this.ofEntry(entry) ?? this.count - 1);
    const constant = entries.findIndex(({ kind }) => kind === 'constant');
    if (constant < 0) return stages;
    const factor =
      discrete.find((other) => factorEntries(other).includes(constant)) ??
      continuous.find(({ entry }) => entry === constant);
    return stages.with(constant, factor?.stage ?? this.count - 1);
  }
}

/**
 * For each stage, the node that each outcome of a factor is in. A node goes by the first outcome that passes through
 * it, so before anything is known all are in node 0.
 */
export function nodesOfOutcomes(
  { probabilities, stage = 1, paths }: Pick<DiscreteFactor, 'probabilities' | 'stage' | 'paths'>,
  stages: number,
): Int32Array[] {
  return sequence(0, stages).map((t) => {
    const nodes = new Int32Array(probabilities.length);
    let ofCore = -1;
    for (let s = 0; s < nodes.length; s++) {
      const parent = paths?.parents[s] ?? -1;
      if (t >= (paths?.stages[s] ?? stage)) nodes[s] = s;
      else if (parent >= 0) nodes[s] = nodes[parent];
      else nodes[s] = ofCore < 0 ? (ofCore = s) : ofCore;
    }
    return nodes;
  });
}

/** The number of nodes in each stage of the tree, without unfolding it. It is infinite after a continuous factor. */
export function nodeCounts(problem: Problem): number[] {
  const { discrete, continuous } = problem.distribution;
  const counts = periodsOf(problem).map(() => 1);
  for (const { stage = 1 } of continuous) counts[stage] = Infinity;
  for (const { stage = 1, paths, probabilities } of discrete) if (!paths) counts[stage] *= probabilities.length;
  for (let t = 1; t < counts.length; t++) counts[t] *= counts[t - 1];
  for (const factor of discrete.filter(({ paths }) => paths))
    nodesOfOutcomes(factor, counts.length).forEach(
      (nodes, t) => (counts[t] *= nodes.filter((node, s) => node === s).length),
    );
  return counts;
}
