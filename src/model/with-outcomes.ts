import type { SparseMatrix } from './matrix.js';
import type { Problem } from './problem.js';

/** The same core and random entries, with a plain list of scenarios: one row of `outcomes` each. */
export function withOutcomes(problem: Problem, outcomes: SparseMatrix, probabilities: Float64Array): Problem {
  const discrete = [{ name: 'the scenarios', probabilities, outcomes }];
  return { ...problem, distribution: { entries: problem.distribution.entries, discrete, continuous: [] } };
}
