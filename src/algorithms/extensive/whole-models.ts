import { extensiveForm, joinScenarios } from '../../model/extensive-form.js';
import { copyModel, type LinearModel, relaxed } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../model/stages.js';
import type { MipResult, Solvers } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { ExtensiveQuery, WholeSolution } from '../messages/queries.js';

/** HiGHS is asked for a little less than the gap, so that its answer still meets it when the run measures it again. */
const ASKED_SHARE = 0.99;

/** A start need only be good, and must not hold up the search. */
const COMPLETION = { relativeGap: 1e-3, seconds: 2 };

/** A whole solution with this decision, if one is soon found. */
function completed(model: LinearModel, decision: Float64Array, solvers: Solvers): Float64Array | undefined {
  const fixed = copyModel(model);
  fixed.columnLower.set(decision);
  fixed.columnUpper.set(decision);
  return solvers.solveOnce(fixed, COMPLETION).solution;
}

export function solveExtensiveForm(
  problem: Problem,
  { nonanticipativity, algorithm, gap, start }: ExtensiveQuery,
  solvers: Solvers,
  onNews: (solution: WholeSolution) => void,
): WholeSolution {
  const { model, constant } = extensiveForm(problem, nonanticipativity);
  const firstStageOf = ({ objective, bound, solution }: MipResult, final: boolean): WholeSolution => ({
    kind: 'whole',
    objective,
    bound,
    point: solution?.slice(0, problem.firstColumns),
    final,
  });
  const result = solvers.solveOnce(model, {
    algorithm,
    constant,
    start: start && completed(model, start, solvers),
    relativeGap: ASKED_SHARE * gap,
    absoluteGap: ASKED_SHARE * gap * TOLERANCES.gapFloor,
    onProgress: (progress) => onNews(firstStageOf(progress, false)),
  });
  return firstStageOf(result, true);
}

/** A starting point: the relaxed problem with every random entry at its mean. It proves nothing. */
export function solveExpectedValue(problem: Problem, solvers: Solvers): WholeSolution {
  const cursor = new ScenarioCursor(problem);
  cursor.moveToMean();
  const lp = solvers.lp(relaxed(joinScenarios(firstStage(problem), cursor, 1, () => 1).model));
  try {
    const point = lp.solve() === 'optimal' ? lp.primal.slice(0, problem.firstColumns) : undefined;
    return { kind: 'whole', objective: Infinity, bound: -Infinity, point, final: true };
  } finally {
    lp.dispose();
  }
}
