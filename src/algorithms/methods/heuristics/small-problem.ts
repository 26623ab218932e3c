import * as z from 'zod';
import { joinedSize, joinScenarios } from '../../../model/extensive-form.js';
import { LIMITS } from '../../../model/limits.js';
import type { Problem } from '../../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import { unlessItFails, type Solvers } from '../../../solver/solver.js';
import { suggestion, type SmallProblemWork } from '../../contracts/scenario-tasks.js';
import type { TaskKind } from '../../recourse/oracles/task-kind.js';
import { sampleOfSpan } from '../../recourse/scenarios/batch-sample.js';

/** Its decision is only a guess at the real problem's, and is wanted soon. */
const EFFORT = { relativeGap: 1e-2, seconds: 0.7 };

/** The first stage of the problem with its integers, over the mean scenario or a few real ones. */
function solveSmallProblem(
  problem: Problem,
  { scenarios }: SmallProblemWork,
  solvers: Solvers,
): Float64Array | undefined {
  const cursor = new ScenarioCursor(problem);
  const sample = [...sampleOfSpan(problem.distribution, [0, cursor.count], scenarios)];
  if (joinedSize(problem, sample.length || 1) > LIMITS.solvedFormSize) return undefined;
  if (sample.length === 0) cursor.moveToMean();
  const { model } = joinScenarios(firstStage(problem), cursor, sample.length || 1, (position) => {
    if (sample.length === 0) return 1;
    const [scenario, weight] = sample[position];
    cursor.moveTo(scenario);
    return weight;
  });
  return unlessItFails(() => solvers.solveOnce(model, EFFORT)).solution?.slice(0, problem.firstColumns);
}

export const SMALL_PROBLEM_TASK: TaskKind<SmallProblemWork, z.infer<typeof suggestion>> = {
  serve:
    ({ cursor, solvers }) =>
    (work) => ({ kind: 'suggestion', point: solveSmallProblem(cursor.problem, work, solvers) }),
};
