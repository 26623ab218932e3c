import { splitModel } from '../algorithms/transforms/structure/split.js';
import { requireProblem, type Problem } from '../model/problem.js';
import { inspect as summarize, type Summary } from '../model/summary.js';

/** Sizes, what is random and coefficient ranges, for any number of scenarios. For a flat model, also what `solve` would find. */
export function inspect(problem: Problem): Summary {
  if (!requireProblem(problem).flat) return summarize(problem);
  const { problem: staged, structure } = splitModel(problem);
  const { magnitudes, warnings } = summarize(problem);
  return { ...summarize(staged), magnitudes, warnings, structure };
}
