import { extensiveFormSize } from '../../model/extensive-form.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { pathCounts, ROOT } from '../../model/graph/graph.js';
import { isMultistage, isOneStage, type Problem } from '../../model/problem.js';
import { hasIntegerRecourse, isMixedInteger } from '../../model/stages.js';
import type { Method } from '../contracts/option.js';
import type { Settings } from '../contracts/settings.js';
import { suitsBenders } from '../recourse/scenarios/structure.js';
import { TUNING } from '../tuning.js';

/** Structure does not tell whether HiGHS or a decomposition will do better, so both get a try if the form fits. */
export function planRace(
  problem: Problem,
  method: Method,
  allowed: readonly Method[],
): Required<Pick<Settings, 'race' | 'raceAfter'>> | undefined {
  const size = extensiveFormSize(problem);
  // Nor does it tell whether the simplex or the interior-point method will.
  if (method === 'ef' && isOneStage(problem))
    return isMixedInteger(problem) || size <= TUNING.smallFormSize ? undefined : { race: 'ef', raceAfter: 0 };
  const takesCuts = isMultistage(problem) ? !hasIntegerRecourse(problem) : suitsBenders(problem);
  const race = takesCuts ? 'benders' : 'dd';
  const suits = method === 'ef' ? isMixedInteger(problem) : method === race;
  if (!suits || !allowed.includes(race) || size > TUNING.racedFormSize || problem.firstColumns === 0) return undefined;
  const scenarios = pathCounts(graphOf(problem))[ROOT.next];
  if (method === 'ef' && scenarios === 1) return undefined;
  const isLargeLp = !isMixedInteger(problem) && scenarios >= TUNING.largeLp.scenarios && size > TUNING.largeLp.size;
  const isEasy = method === 'ef' || (scenarios <= TUNING.fewScenarios && !isLargeLp) || size <= TUNING.smallFormSize;
  if (!isEasy) return { race, raceAfter: Math.max(TUNING.lateRaceSeconds, size / TUNING.formSizeASecond) };
  return { race, raceAfter: isMixedInteger(problem) || scenarios === 1 ? 0 : TUNING.linearRaceSeconds };
}
