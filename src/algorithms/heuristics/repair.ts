import * as z from 'zod';
import type { LinearModel } from '../../model/linear-model.js';
import { firstStage } from '../../model/stages.js';
import { firstColumnsOfOptimum } from '../../solver/reusable-mip.js';
import type { Solvers } from '../../solver/solver.js';
import { cut, vector } from '../messages/fields.js';
import { suggestion, type TaskKind } from '../messages/task-kind.js';
import { cutRows } from '../shared/cuts.js';
import { nearestTo } from './nearest.js';

const repairWork = z.strictObject({ kind: z.literal('repair'), point: vector, cuts: z.array(cut) });
type RepairWork = z.infer<typeof repairWork>;

/** Any near decision will do. */
const REPAIR_GAP = 1e-2;

/** The decision nearest to a point, in the 1-norm, that meets the first stage and the cuts. */
function repair(first: LinearModel, { point, cuts }: RepairWork, solvers: Solvers): Float64Array | undefined {
  const model = nearestTo(first, [...point.entries()], cutRows(cuts));
  return firstColumnsOfOptimum(model, point.length, REPAIR_GAP, solvers);
}

export const REPAIR_TASK: TaskKind<RepairWork, z.infer<typeof suggestion>> = {
  work: repairWork,
  answer: suggestion,
  serve:
    ({ cursor, solvers }) =>
    (work) => ({ kind: 'suggestion', point: repair(firstStage(cursor.problem), work, solvers) }),
};
