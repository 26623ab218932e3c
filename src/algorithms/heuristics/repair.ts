import * as z from 'zod';
import { extendModel } from '../../model/extend-model.js';
import type { LinearModel } from '../../model/linear-model.js';
import { firstStage } from '../../model/stages.js';
import { sequence } from '../../model/vectors.js';
import { firstColumnsOfOptimum } from '../../solver/reusable-mip.js';
import type { Solvers } from '../../solver/solver.js';
import { cut, vector } from '../messages/fields.js';
import { suggestion, type TaskKind } from '../messages/task-kind.js';
import { cutRows } from '../shared/cuts.js';

const repairWork = z.strictObject({ kind: z.literal('repair'), point: vector, cuts: z.array(cut) });
type RepairWork = z.infer<typeof repairWork>;

/** Any near decision will do. */
const REPAIR_GAP = 1e-2;

/** An integer column gives way before a continuous one does: a capacity is kept, and its switch is turned on. */
const INTEGER_WEIGHT = 0.1;

/** The decision nearest to a point, in the 1-norm, that meets the first stage and the cuts. */
function repair(first: LinearModel, { point, cuts }: RepairWork, solvers: Solvers): Float64Array | undefined {
  const columns = sequence(0, point.length);
  const deviations = columns.flatMap((j) => {
    const deviation = { cost: first.integer?.[j] ? INTEGER_WEIGHT : 1, lower: 0, upper: Infinity };
    return [deviation, deviation];
  });
  const ties = columns.map((j) => {
    const above = point.length + 2 * j;
    return {
      entries: [
        [j, 1],
        [above, -1],
        [above + 1, 1],
      ] as const,
      lower: point[j],
      upper: point[j],
    };
  });
  const model = extendModel({ ...first, cost: new Float64Array(point.length) }, deviations, [
    ...ties,
    ...cutRows(cuts),
  ]);
  return firstColumnsOfOptimum(model, point.length, REPAIR_GAP, solvers);
}

export const REPAIR_TASK: TaskKind<RepairWork, z.infer<typeof suggestion>> = {
  work: repairWork,
  answer: suggestion,
  serve:
    ({ cursor, solvers }) =>
    (work) => ({ kind: 'suggestion', point: repair(firstStage(cursor.problem), work, solvers) }),
};
