import * as z from 'zod';
import { extendModel, type NewColumn, type NewRow } from '../../../model/extend-model.js';
import { rowEntries } from '../../../model/matrix.js';
import { firstStage, type ScenarioCursor } from '../../../model/stages.js';
import { filled } from '../../../model/vectors.js';
import { firstColumnsOfOptimum } from '../../../solver/reusable-mip.js';
import type { Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { polishWork, suggestion } from '../../contracts/scenario-tasks.js';
import type { TaskKind } from '../../recourse/oracles/task-kind.js';
import { randomTechnologyRows } from '../../recourse/scenarios/structure.js';

/**
 * The best first stage with every scenario's integer recourse held where it is. A row that is left with nothing
 * but a fixed part of T is the same row in every scenario, so only its tightest bounds are kept.
 */
function polish(cursor: ScenarioCursor, integers: Int32Array, solvers: Solvers): Float64Array | undefined {
  const { recourse, technologyMatrix, problem } = cursor;
  const random = randomTechnologyRows(problem);
  const columns: NewColumn[] = [];
  const rows: NewRow[] = [];
  const tightestLower = filled(random.length, -Infinity);
  const tightestUpper = filled(random.length, Infinity);
  /** Each recourse column's value if it is an integer, and otherwise its number in the model. */
  const places = new Float64Array(recourse.cost.length);

  for (let scenario = 0, next = 0; scenario < cursor.count; scenario++) {
    cursor.moveTo(scenario);
    recourse.cost.forEach((cost, j) => {
      places[j] = recourse.integer?.[j] ? integers[next++] : problem.firstColumns + columns.length;
      if (recourse.integer?.[j]) return;
      columns.push({ cost: cursor.probability * cost, lower: recourse.columnLower[j], upper: recourse.columnUpper[j] });
    });
    const { starts, indices, values } = recourse.matrix;
    for (let i = 0; i < random.length; i++) {
      const entries: [number, number][] = [];
      let held = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (recourse.integer?.[indices[k]]) held += values[k] * places[indices[k]];
        else entries.push([places[indices[k]], values[k]]);
      }
      const lower = recourse.rowLower[i] - held;
      const upper = recourse.rowUpper[i] - held;
      if (entries.length > 0 || random[i])
        rows.push({ entries: [...rowEntries(technologyMatrix, i), ...entries], lower, upper });
      else {
        tightestLower[i] = Math.max(tightestLower[i], lower);
        tightestUpper[i] = Math.min(tightestUpper[i], upper);
      }
    }
  }
  tightestLower.forEach((lower, i) => {
    const entries = [...rowEntries(technologyMatrix, i)];
    if (entries.length > 0) rows.push({ entries, lower: Math.min(lower, tightestUpper[i]), upper: tightestUpper[i] });
  });
  return firstColumnsOfOptimum(
    extendModel(firstStage(problem), columns, rows),
    problem.firstColumns,
    TOLERANCES.polishGap,
    solvers,
  );
}

export const POLISH_TASK: TaskKind<z.infer<typeof polishWork>, z.infer<typeof suggestion>> = {
  serve:
    ({ cursor, solvers }) =>
    ({ integers }) => ({ kind: 'suggestion', point: polish(cursor, integers, solvers) }),
};
