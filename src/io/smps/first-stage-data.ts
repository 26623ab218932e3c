import { InputError, locate, type Location } from '../../model/errors.js';
import { lateEntries, settleLateData } from '../../model/late-data.js';
import { describeEntry, type Problem } from '../../model/problem.js';

/**
 * Scenarios may give first-stage data of their own. A limit that differs may also come of a time file that starts the
 * second period too late, so the first such gets a warning.
 */
export function settleFirstStageData(
  problem: Problem,
  locations: readonly Location[],
  warn: (message: string) => void = () => {},
): Problem {
  const { core, firstRows, firstColumns, distribution } = problem;
  const { entries } = distribution;
  if (!entries.some(({ row, column }) => (row >= 0 ? row < firstRows : column >= 0 && column < firstColumns)))
    return problem;
  const stray = entries.findIndex(({ row, column }) => row >= 0 && row < firstRows && column >= firstColumns);
  if (stray >= 0) {
    const cause = `${describeEntry(core, entries[stray])} puts a second-stage column in a first-stage row`;
    throw new InputError(cause, locations[stray]);
  }
  const [limit] = [...lateEntries(problem)].find(([entry, known]) => known > 0 && entries[entry].kind !== 'cost') ?? [];
  if (limit !== undefined) {
    const finding = `${describeEntry(core, entries[limit])} belongs to the first stage and is random`;
    warn(locate(`${finding}, so the decision must suit all its values`, locations[limit]));
  }
  return settleLateData(problem);
}
