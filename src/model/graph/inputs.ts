import type { StageInputs } from '../problem.js';
import type { Numbers } from '../vectors.js';

/** The value of each of a stage's random entries, given its inputs' values in the order of their names. */
export function entryValues({ terms }: StageInputs, entries: number, values: Numbers): Float64Array {
  const result = new Float64Array(entries);
  for (const { entry, coefficient, factors } of terms)
    result[entry] += factors.reduce((product, factor) => product * values[factor], coefficient);
  return result;
}
