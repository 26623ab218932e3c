import { scenarioCount } from './distribution.js';
import { END, isCyclic, ROOT } from './graph/graph.js';
import { nodeCounts, spansOf, StageIndex } from './periods.js';
import type { Graph, Problem } from './problem.js';
import type { Span } from './vectors.js';

export interface StageSize {
  readonly rows: number;
  readonly columns: number;
  readonly integers: number;
  readonly nonzeros: number;
}

/** One stage, with the size of one of its nodes. */
export interface StageSummary extends StageSize {
  readonly name: string;
  /** `null` after a continuous distribution, in a graph with a cycle, or beyond the largest floating-point number. */
  readonly nodes: number | null;
  /** The size of the state that it hands on: the columns of this and earlier stages that later rows hold. */
  readonly states: number;
  /** Set for the nodes of a graph: the number of its own outcomes. */
  readonly outcomes?: number;
}

export function sizeOf({ core }: Problem, rows: Span, columns: Span): StageSize {
  return {
    rows: rows[1] - rows[0],
    columns: columns[1] - columns[0],
    integers: core.integer.slice(...columns).filter(Boolean).length,
    nonzeros: core.matrix.starts[rows[1]] - core.matrix.starts[rows[0]],
  };
}

/** It takes no longer for a larger tree. */
export function stageSummaries(problem: Problem): StageSummary[] {
  if (problem.graph) return nodeSummaries(problem.graph);
  const [nodes, states] = [nodeCounts(problem), stateSizes(problem)];
  return spansOf(problem).map(({ name, rows, columns }, t) => ({
    name,
    ...sizeOf(problem, rows, columns),
    nodes: Number.isFinite(nodes[t]) ? nodes[t] : null,
    states: states[t],
  }));
}

function nodeSummaries(graph: Graph): StageSummary[] {
  const visits = treeNodesByStage(graph);
  return graph.stages.map(({ name, problem, outgoing }, stage) => ({
    name,
    ...sizeOf(problem, [0, problem.core.matrix.rows], [problem.firstColumns, problem.core.matrix.columns]),
    nodes: Number.isFinite(visits[stage]) ? visits[stage] : null,
    states: outgoing.length,
    outcomes: scenarioCount(problem.distribution),
  }));
}

function treeNodesByStage(graph: Graph): Float64Array {
  const nodes = new Float64Array(graph.stages.length);
  if (isCyclic(graph)) return nodes.fill(Infinity);
  const before = new Float64Array(graph.futures.length);
  nodes[ROOT.stage] = before[ROOT.next] = 1;
  graph.futures.forEach((fans, future) => {
    for (const { stage, from, to, next } of fans) {
      nodes[stage] += before[future] * (to - from);
      if (next !== END) before[next] += before[future] * (to - from);
    }
  });
  return nodes;
}

function stateSizes(problem: Problem): Int32Array {
  const { count, ofRow, ofColumn } = new StageIndex(problem);
  const { rows, starts, indices } = problem.core.matrix;
  const lastUse = ofColumn.slice();
  for (let i = 0; i < rows; i++) for (let k = starts[i]; k < starts[i + 1]; k++) lastUse[indices[k]] = ofRow[i];
  for (const { kind, row, column } of problem.distribution.entries)
    if (kind === 'matrix') lastUse[column] = Math.max(lastUse[column], ofRow[row]);
  const sizes = new Int32Array(count);
  lastUse.forEach((last, j) => {
    for (let t = ofColumn[j]; t < last; t++) sizes[t]++;
  });
  return sizes;
}
