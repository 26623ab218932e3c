import { graphOf } from '../graph/build-graph.js';
import { spansOf } from '../periods.js';
import type { Problem } from '../problem.js';
import { concatenate, gather } from '../vectors.js';

/** A number for each row and column. */
export interface ByPlace {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/** Numbers for the problem's parts, as those for the stages of its graph, whose first columns are the incoming state. */
export function byStage(problem: Problem, parts: readonly ByPlace[]): readonly ByPlace[] {
  if (problem.graph) return parts;
  const { stages } = graphOf(problem);
  let incoming: Float64Array = new Float64Array(0);
  return spansOf(problem).map(({ rows, columns }, stage) => {
    const all = concatenate(incoming, parts[0].columns.subarray(...columns));
    incoming = gather(all, stages[stage].outgoing);
    return { rows: parts[0].rows.subarray(...rows), columns: all };
  });
}
