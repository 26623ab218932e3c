import { discreteMeans } from '../../../model/stages.js';
import { totalProbability } from '../../../model/distribution.js';
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { withOutcomes } from '../../../model/with-outcomes.js';
import { mean } from './laws.js';

/** The expected-value problem: one scenario, with every random entry at its mean. */
export function meanProblem(problem: Problem): Problem {
  const { distribution } = problem;
  const outcome = new MatrixBuilder();
  for (const [entry, value] of discreteMeans(problem)) outcome.add(entry, value);
  for (const factor of distribution.continuous) outcome.add(factor.entry, mean(factor));
  outcome.endRow();
  return withOutcomes(
    problem,
    outcome.build(distribution.entries.length),
    Float64Array.of(totalProbability(distribution)),
  );
}
