import * as z from 'zod';
import { joinScenarios } from '../../../model/extensive-form.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors, treeForm } from '../../../model/graph/tree-form.js';
import { unfold } from '../../../model/graph/tree.js';
import { riskNeutral, type Problem } from '../../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import type { Solvers } from '../../../solver/solver.js';
import type { RivalWork } from '../../contracts/evidence-tasks.js';
import { suggestion } from '../../contracts/scenario-tasks.js';
import type { TaskKind } from '../../recourse/oracles/task-kind.js';

/** A rival need only be good. */
const RIVAL_GAP = 1e-4;

function firstOfWholeForm(problem: Problem, seconds: number, solvers: Solvers): Float64Array | undefined {
  const graph = graphOf(problem);
  const { model } = treeForm(new StageCursors(graph), [...unfold(graph)]);
  const { solution } = solvers.solveOnce(model, { relativeGap: RIVAL_GAP, seconds });
  return solution?.slice(0, riskNeutral(problem).firstColumns);
}

/** Asks for a decision to hold against a bound. */
export const RIVAL_TASK: TaskKind<RivalWork, z.infer<typeof suggestion>> = {
  serve:
    ({ cursor: { problem: solved }, solvers }) =>
    ({ seconds, whole, descent }) => {
      if (whole) return { kind: 'suggestion', point: firstOfWholeForm(solved, seconds, solvers) };
      const problem = riskNeutral(solved);
      const first = firstStage(problem);
      const cursor = new ScenarioCursor(problem);
      cursor.moveToMean();
      const model = descent
        ? {
            ...first,
            cost: descent.slopes,
            columnLower: first.columnLower.map((bound, j) => Math.max(bound, descent.lower[j])),
            columnUpper: first.columnUpper.map((bound, j) => Math.min(bound, descent.upper[j])),
          }
        : joinScenarios(first, cursor, 1, () => 1).model;
      const { solution } = solvers.solveOnce(model, { relativeGap: RIVAL_GAP, seconds });
      return { kind: 'suggestion', point: solution?.slice(0, problem.firstColumns) };
    },
};
