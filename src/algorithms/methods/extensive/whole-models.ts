import { scenarioCount } from '../../../model/distribution.js';
import { square } from '../../../model/exact.js';
import {
  extensiveForm,
  joinScenarios,
  type ExtensiveForm,
  type Nonanticipativity,
} from '../../../model/extensive-form.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors, treeForm, type TreeForm } from '../../../model/graph/tree-form.js';
import { statesFit, unfold, type TreeNode } from '../../../model/graph/tree.js';
import { copyModel, relaxed, type LinearModel } from '../../../model/linear-model.js';
import { isMultistage, type Problem } from '../../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import type { MipResult, MipSolver, OneOffOptions, Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { ExtensiveQuery, WholeSolution } from '../../contracts/queries.js';
import { solveTreeForm, statesInForm } from '../../recourse/scenarios/subtrees.js';
import { strengthenedCursor } from '../../transforms/strengthening/strengthened-cursor.js';
import { TUNING } from '../../tuning.js';

/** HiGHS is asked for a little less than the gap, so that its answer still meets it when the run measures it again. */
const ASKED_SHARE = 0.99;

/** A start need only be good, and must not hold up the search. */
const COMPLETION = { relativeGap: 1e-3, seconds: 2 };

/** A solution of the extensive form, node after node in tree order, which spares the final check from finding one. */
export interface Witness {
  readonly objective: number;
  readonly columns: Float64Array;
  readonly duals?: Float64Array;
}

/** A race's hold on the extensive form while it is being solved. */
export interface Reins {
  /** Returns at once, unless the solve is to rest. */
  wait(): void;
  /** What `solve` makes of the latest decision from outside, if there is a new one and time for it. */
  complete(solve: (decision: Float64Array) => Float64Array | undefined): Float64Array | undefined;
}

export interface FormListeners {
  readonly onNews: (solution: WholeSolution) => void;
  readonly onWitness?: (witness: Witness) => void;
  readonly reins?: Reins;
}

/** Finds whole solutions for decisions, if it soon can. */
class Completion {
  private mip?: MipSolver;

  constructor(
    private readonly model: LinearModel,
    private readonly solvers: Solvers,
  ) {}

  of(decision: Float64Array | undefined): Float64Array | undefined {
    if (!decision) return undefined;
    this.mip ??= this.solvers.mip(copyModel(this.model));
    this.mip.model.columnLower.set(decision);
    this.mip.model.columnUpper.set(decision);
    return this.mip.solve(COMPLETION).solution;
  }

  dispose(): void {
    this.mip?.dispose();
  }
}

/** The extensive form, with its nodes if they lie one after the other. */
export function wholeForm(
  problem: Problem,
  nonanticipativity: Nonanticipativity,
): { form: TreeForm; nodes: TreeNode[] } | { form: ExtensiveForm; nodes?: undefined } {
  if (nonanticipativity === 'explicit') return { form: extensiveForm(problem, nonanticipativity) };
  const graph = graphOf(problem);
  const nodes = [...unfold(graph)];
  return { form: treeForm(new StageCursors(graph), nodes), nodes };
}

/** The same columns, with the rows that each scenario's own data imply. HiGHS finds only some of them as cuts. */
function strengthenedModel(problem: Problem): LinearModel | undefined {
  const cursor = isMultistage(problem) ? undefined : strengthenedCursor(problem);
  return cursor && cursor.problem !== problem ? extensiveForm(problem, 'shared', cursor).model : undefined;
}

export function solveExtensiveForm(
  problem: Problem,
  { nonanticipativity, algorithm, gap, start, strengthened }: ExtensiveQuery,
  solvers: Solvers,
  { onNews, onWitness, reins }: FormListeners,
): WholeSolution {
  const { form, nodes } = wholeForm(problem, nonanticipativity);
  const withStates = statesFit(graphOf(problem));
  const whole = ({ objective, bound, solution, duals }: MipResult, final: boolean): WholeSolution => {
    if (solution && nodes) onWitness?.({ objective, columns: solution, duals });
    const states = solution && nodes && withStates ? statesInForm(form, nodes, solution) : undefined;
    return { kind: 'whole', objective, bound, point: solution?.slice(0, problem.firstColumns), states, final };
  };
  const completion = new Completion(form.model, solvers);
  const options: OneOffOptions = {
    algorithm,
    relativeGap: ASKED_SHARE * gap,
    absoluteGap: ASKED_SHARE * gap * TOLERANCES.gapFloor,
    start: completion.of(start),
    onProgress: (progress) => onNews(whole(progress, false)),
    ...(reins && {
      checkIn: () => reins.wait(),
      nextStart: () => reins.complete((decision) => completion.of(decision)),
    }),
  };
  const result = solveTreeForm(
    { ...form, model: (strengthened && strengthenedModel(problem)) || form.model },
    nodes ?? [],
    options,
    solvers,
  );
  completion.dispose();
  return whole(result, true);
}

export function expectedValueSeconds({ core, firstRows }: Problem): number {
  return TUNING.expectedValue.secondsPerSquaredRow * square(core.matrix.rows - firstRows);
}

/** A starting point: the relaxed problem with every random entry at its mean. It proves nothing, and may be left out. */
export function solveExpectedValue(problem: Problem, solvers: Solvers): WholeSolution {
  const nothing: WholeSolution = { kind: 'whole', objective: Infinity, bound: -Infinity, final: true };
  const rows = problem.core.matrix.rows - problem.firstRows;
  const fewPasses =
    TUNING.expectedValue.leastSeconds + TUNING.expectedValue.secondsPerRow * rows * scenarioCount(problem.distribution);
  if (expectedValueSeconds(problem) > fewPasses) return nothing;
  const cursor = new ScenarioCursor(problem);
  cursor.moveToMean();
  const { model } = joinScenarios(firstStage(problem), cursor, 1, () => 1);
  return { ...nothing, point: solvers.guessOptimum(relaxed(model), 2 * fewPasses)?.slice(0, problem.firstColumns) };
}
