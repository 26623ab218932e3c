import * as z from 'zod';
import type { LinearModel } from '../../../model/linear-model.js';
import { firstStage } from '../../../model/stages.js';
import { firstColumnsOfOptimum } from '../../../solver/reusable-mip.js';
import type { Solvers } from '../../../solver/solver.js';
import { cutRows } from '../../contracts/cuts.js';
import { suggestion, type RepairWork } from '../../contracts/scenario-tasks.js';
import type { TaskKind } from '../../recourse/oracles/task-kind.js';
import { nearestTo } from './nearest.js';

/** Any near decision will do. */
const REPAIR_GAP = 1e-2;

/** The decision nearest to a point, in the 1-norm, that meets the first stage and the cuts. */
function repair(first: LinearModel, { point, cuts }: RepairWork, solvers: Solvers): Float64Array | undefined {
  const model = nearestTo(first, [...point.entries()], cutRows(cuts));
  return firstColumnsOfOptimum(model, point.length, REPAIR_GAP, solvers);
}

export const REPAIR_TASK: TaskKind<RepairWork, z.infer<typeof suggestion>> = {
  serve:
    ({ cursor, solvers }) =>
    (work) => ({ kind: 'suggestion', point: repair(firstStage(cursor.problem), work, solvers) }),
};
