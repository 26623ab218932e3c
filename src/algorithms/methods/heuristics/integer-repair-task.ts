import * as z from 'zod';
import { joinScenarios } from '../../../model/extensive-form.js';
import type { Problem } from '../../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import { clamp } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import { unlessItFails, type Solvers } from '../../../solver/solver.js';
import { suggestion, type IntegerRepairWork } from '../../contracts/scenario-tasks.js';
import type { TaskKind } from '../../recourse/oracles/task-kind.js';
import { nearestTo } from './nearest.js';

/** Any near decision will do. */
const REPAIR_GAP = 0.1;
/** A near search moves no column by more than this, relatively. A tree's consensus comes that close to its slices. */
const NEAR_REACH = 1e-3;

function repair(problem: Problem, work: IntegerRepairWork, solvers: Solvers): Float64Array | undefined {
  const { point, scenarios, seconds, near } = work;
  const cursor = new ScenarioCursor(problem);
  const { model } = joinScenarios(firstStage(problem), cursor, scenarios.length, (position) => {
    cursor.moveTo(scenarios[position]);
    return 0;
  });
  for (let j = 0; near && j < point.length; j++) {
    const [lower, upper] = [model.columnLower[j], model.columnUpper[j]];
    const center = clamp(model.integer?.[j] ? Math.round(point[j]) : point[j], lower, upper);
    const reach = model.integer?.[j] ? 0 : NEAR_REACH * (1 + Math.abs(center));
    model.columnLower[j] = Math.max(lower, center - reach);
    model.columnUpper[j] = Math.min(upper, center + reach);
  }
  const mip = new ReusableMip(solvers);
  try {
    const { solution } = unlessItFails(() =>
      mip.solve(nearestTo(model, [...point.entries()]), { relativeGap: REPAIR_GAP, seconds }),
    );
    return solution?.slice(0, point.length);
  } finally {
    mip.dispose();
  }
}

export const INTEGER_REPAIR_TASK: TaskKind<IntegerRepairWork, z.infer<typeof suggestion>> = {
  serve:
    ({ cursor, solvers }) =>
    (work) => ({ kind: 'suggestion', point: repair(cursor.problem, work, solvers) }),
};
