import type { RandomEntry } from '../../model/distribution.js';
import type { Problem } from '../../model/problem.js';
import { partsOf } from '../../model/sizes/hull.js';

/** The problem with these parts in place of its own. Names for what is random are lost. */
export function withParts(problem: Problem, parts: readonly Problem[]): Problem {
  const { graph } = problem;
  if (partsOf(problem).every((part, k) => part === parts[k])) return problem;
  if (!graph) return parts[0];
  const stages = graph.stages.map(({ name, outgoing }, k) => ({ name, outgoing, problem: parts[k] }));
  return { ...problem, core: parts[0].core, graph: { ...graph, stages } };
}

/** Gives the new value of one number. An index that its kind does not use is -1. */
export type Rewrite = (value: number, kind: RandomEntry['kind'], row: number, column: number) => number;

/** A part with each number rewritten, in the core and in every outcome. Its shape stays as it is. */
export function rewritten(part: Problem, rewrite: Rewrite): Problem {
  const { core, distribution } = part;
  const { rows, starts, indices } = core.matrix;
  const values = core.matrix.values.slice();
  for (let i = 0; i < rows; i++)
    for (let k = starts[i]; k < starts[i + 1]; k++) values[k] = rewrite(values[k], 'matrix', i, indices[k]);
  const discrete = distribution.discrete.map(({ outcomes, ...factor }) => {
    const own = outcomes.values.map((value, k) => {
      const { kind, row, column } = distribution.entries[outcomes.indices[k]];
      return rewrite(value, kind, row, column);
    });
    return { ...factor, outcomes: { ...outcomes, values: own } };
  });
  return {
    ...part,
    core: {
      ...core,
      cost: core.cost.map((value, j) => rewrite(value, 'cost', -1, j)),
      columnLower: core.columnLower.map((value, j) => rewrite(value, 'lower', -1, j)),
      columnUpper: core.columnUpper.map((value, j) => rewrite(value, 'upper', -1, j)),
      rhs: core.rhs.map((value, i) => rewrite(value, 'rhs', i, -1)),
      range: core.range.map((value, i) => rewrite(value, 'range', i, -1)),
      matrix: { ...core.matrix, values },
    },
    distribution: { ...distribution, discrete },
  };
}
