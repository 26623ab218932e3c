import type { Distribution, RandomEntry } from '../../model/distribution.js';
import { InputError, type Location } from '../../model/errors.js';
import { findEntry, submatrix } from '../../model/matrix.js';
import { coreValue, describeEntry, type Problem } from '../../model/problem.js';
import { matrixWithRandomEntries } from '../../model/stages.js';
import { sequence } from '../../model/vectors.js';

/**
 * Scenarios that branch in period 1 may repeat first-stage data. Where all agree, the value moves into the core.
 * Where they differ, the first stage would be random, and the problem is refused.
 */
export function settleFirstStageData(problem: Problem, locations: readonly Location[]): Problem {
  const { entries, discrete, continuous } = problem.distribution;
  const isFirstStage = ({ row, column }: RandomEntry): boolean =>
    row >= 0 ? row < problem.firstRows : column >= 0 && column < problem.firstColumns;
  if (!entries.some(isFirstStage)) return problem;

  const core = structuredClone({ ...problem.core, matrix: matrixWithRandomEntries(problem) });
  const vectors = {
    rhs: core.rhs,
    range: core.range,
    cost: core.cost,
    lower: core.columnLower,
    upper: core.columnUpper,
  };
  const values = valuesByEntry(problem);
  entries.forEach((entry, number) => {
    if (!isFirstStage(entry) || entry.kind === 'constant') return;
    const refuse = (cause: string): never => {
      throw new InputError(`${describeEntry(core, entry)} ${cause}`, locations[number]);
    };
    if (entry.column >= problem.firstColumns) refuse('puts a second-stage column in a first-stage row');
    if (values[number].size !== 1) refuse('belongs to the first stage, and cannot be random');
    const [value] = values[number];
    if (entry.kind === 'matrix') core.matrix.values[findEntry(core.matrix, entry.row, entry.column)] = value;
    else vectors[entry.kind][Math.max(entry.row, entry.column)] = value;
  });

  const kept = sequence(0, entries.length).filter((number) => !isFirstStage(entries[number]));
  const distribution: Distribution = {
    entries: kept.map((number) => entries[number]),
    discrete: discrete.map((factor) => ({
      ...factor,
      outcomes: submatrix(factor.outcomes, sequence(0, factor.outcomes.rows), kept),
    })),
    continuous: continuous.map((factor) => ({ ...factor, entry: kept.indexOf(factor.entry) })),
  };
  return { ...problem, core, distribution };
}

/** Up to two of the values that each discrete entry takes. */
function valuesByEntry({ core, distribution }: Problem): Set<number>[] {
  const values = distribution.entries.map(() => new Set<number>());
  for (const { outcomes } of distribution.discrete) {
    const mentions = new Map<number, number>();
    outcomes.indices.forEach((entry, k) => {
      if (values[entry].size < 2) values[entry].add(outcomes.values[k]);
      mentions.set(entry, (mentions.get(entry) ?? 0) + 1);
    });
    for (const [entry, count] of mentions) {
      if (count < outcomes.rows) values[entry].add(coreValue(core, distribution.entries[entry]));
    }
  }
  return values;
}
