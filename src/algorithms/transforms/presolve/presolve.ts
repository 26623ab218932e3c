/**
 * Presolve that keeps the stages. Modelling tools write costs as defined columns, bounds as rows, and copies of columns,
 * which hide the structure that the methods rest on. Each step here holds in every scenario.
 */
import { factorEntries, scenarioCount } from '../../../model/distribution.js';
import { modelSize } from '../../../model/linear-model.js';
import { isMultistage, type Problem } from '../../../model/problem.js';
import { sum } from '../../../model/vectors.js';
import type { Transform } from '../../contracts/policies.js';
import { TUNING } from '../../tuning.js';
import { dropIfFixed, substituteIfDefined } from './columns.js';
import { Draft } from './draft.js';
import { finish } from './finish.js';
import { Journal } from './journal.js';
import { boundIfSingleton, dropDuplicates, dropIfRedundant } from './rows.js';
import { advanceColumns, advanceIfWithoutRecourse } from './stages.js';

/** Each round looks at what the last has changed. A long chain is not followed to its end. */
const MOST_ROUNDS = 30;

function taken<Part>(changed: Set<Part>): Part[] {
  const parts = [...changed];
  changed.clear();
  return parts;
}

function reduce(draft: Draft, journal: Journal): void {
  const { rows, changedRows, changedColumns } = draft;
  for (let round = 0; round < MOST_ROUNDS && changedRows.size + changedColumns.size > 0; round++) {
    const left = taken(changedRows).filter((row) => {
      advanceIfWithoutRecourse(row);
      return !boundIfSingleton(draft, journal, row) && !dropIfRedundant(draft, row);
    });
    const columns = taken(changedColumns);
    for (const column of columns) dropIfFixed(draft, journal, column);
    // A column that has lost rows may now be worth substituting.
    const freed = columns.flatMap((column) => (column.rows.size <= 2 ? [...column.rows] : []));
    for (const row of new Set([...left, ...freed])) if (rows.has(row)) substituteIfDefined(draft, journal, row);
  }
}

function fits(problem: Problem): boolean {
  const { core, distribution } = problem;
  const values = sum(distribution.discrete.map((factor) => factorEntries(factor).length * factor.probabilities.length));
  return modelSize(core.matrix) <= TUNING.presolve.coreSize && values <= TUNING.presolve.randomValues;
}

function sizeOf({ rows, columns }: Draft): number {
  let size = rows.size + columns.size;
  for (const { entries } of rows) size += entries.size;
  return size;
}

export const PRESOLVE: Transform = (given, { choices: { presolve = 'never', keepFirstStage } }) => {
  if (presolve === 'never' || isMultistage(given) || !fits(given)) return { problem: given };
  const [draft, journal] = [new Draft(given), new Journal(given)];
  const before = sizeOf(draft);
  reduce(draft, journal);
  if (!keepFirstStage && scenarioCount(given.distribution) > 1) advanceColumns(draft);
  dropDuplicates(draft);
  reduce(draft, journal);
  const gains = journal.hasDefinitions || sizeOf(draft) < (1 - TUNING.presolve.share) * before;
  if (!gains && presolve === 'auto') return { problem: given };
  const { problem, places } = finish(draft);
  const { rows, columns } = problem.core.matrix;
  const keepsStages = problem.firstColumns > 0 && problem.firstColumns < columns && problem.firstRows < rows;
  return keepsStages ? { problem, reduction: { ...places, ...journal.close() } } : { problem: given };
};
