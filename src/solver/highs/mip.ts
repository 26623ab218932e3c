import { hasIntegers, relaxed, type LinearModel } from '../../model/linear-model.js';
import { clamp } from '../../model/vectors.js';
import { hasCrossedBounds } from '../duality.js';
import { leakingColumn } from '../leaks.js';
import { SolverError, type MipResult, type MipSolver } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { hazardOf, widestRow } from '../hazard.js';
import { HighsLp, RETRIES } from './lp.js';
import {
  HighsModel,
  INFEASIBLE,
  OBJECTIVE_BOUND,
  OPTIMAL,
  TIME_LIMIT,
  UNBOUNDED,
  UNBOUNDED_OR_INFEASIBLE,
  type Highs,
  type HighsOptions,
} from './model.js';
import { iterationCallbacks, progressCallbacks, type WatchedOptions } from './progress.js';
import { ModelUnits } from './units.js';

/** On a small model, HiGHS's sub-MIP heuristics, symmetry detection and restarts cost more than the search. */
export const LEAN_OPTIONS: HighsOptions = {
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_detect_symmetry: false,
  mip_allow_restart: false,
};

/** The budget for branching on columns that leak, where each branch is a whole MIP solve. */
const LEAK_BRANCHES = 500;
const INFEASIBLE_RESULT: MipResult = { objective: Infinity, bound: Infinity };
const UNBOUNDED_RESULT: MipResult = { objective: -Infinity, bound: -Infinity };
const FEASIBLE_SOLUTION = 2;
const VERDICTS = [OPTIMAL, INFEASIBLE, OBJECTIVE_BOUND, UNBOUNDED, UNBOUNDED_OR_INFEASIBLE];

/** A second opinion may take as long as the first, or this long. */
const LEAST_SECOND_SECONDS = 1;

/** The better solution and the weaker bound. A second solve that has run out of time counts only by what it has found. */
function bothOf(first: MipResult, second: MipResult): MipResult {
  const best = second.objective < first.objective ? second : first;
  const refutes = second.objective < first.bound;
  const bound = Math.min(first.bound, best.objective, second.timedOut && !refutes ? Infinity : second.bound);
  return { objective: best.objective, solution: best.solution, bound };
}

/** Holds the bounds of a first opinion back from ending a run before the second is in. */
function leavingGapOpen({ onProgress, relativeGap, absoluteGap = 0 }: WatchedOptions): WatchedOptions['onProgress'] {
  const held = (bound: number): number => bound - 2 * Math.max(absoluteGap, relativeGap * Math.abs(bound));
  return onProgress && ((news) => onProgress({ ...news, bound: held(news.bound) }));
}

/** A penalised column that is a hair below zero would take a real amount off the objective. */
function withinBounds({ cost, columnLower, columnUpper, integer }: LinearModel, result: MipResult): MipResult {
  const { solution: found } = result;
  if (!found || !integer) return result;
  const solution = found.map((value, j) => (integer[j] ? value : clamp(value, columnLower[j], columnUpper[j])));
  const added = solution.reduce((total, value, j) => total + cost[j] * (value - found[j]), 0);
  // One that strays beyond a far bound must be seen to.
  const strays = found.some((value, j) => Math.abs(value - solution[j]) > 1 + TOLERANCES.feasibility * Math.abs(value));
  return strays ? result : { ...result, solution, objective: result.objective + Math.max(0, added) };
}

/** Solves with HiGHS from scratch each time. The model may also be a plain LP. */
export class HighsMip implements MipSolver {
  private readonly highsModel: HighsModel;
  private readonly units: ModelUnits;
  private strict = false;
  private rowRatio: number;
  /** The settings of a second opinion, while one is being taken. */
  private otherwise: HighsOptions = {};

  constructor(
    private readonly highs: Highs,
    readonly model: LinearModel,
    options?: HighsOptions,
    /** Treats every model as extreme. */
    private readonly careful = false,
  ) {
    this.units = new ModelUnits(model);
    this.highsModel = new HighsModel(highs, this.units.model, options);
    this.rowRatio = widestRow(this.units.model);
  }

  /** A MIP with wide ranges is solved at the strictest tolerance, and one with extreme ranges twice. */
  solve(options: WatchedOptions): MipResult {
    if (!hasIntegers(this.model)) return this.run(options);
    this.units.follow();
    const hazard = this.careful ? 'extreme' : hazardOf(this.rowRatio, this.units.model.cost);
    this.strict ||= hazard !== 'none';
    if (hazard !== 'extreme') return this.solveTightly(options);
    const started = performance.now();
    const first = this.solveTightly({ ...options, onProgress: leavingGapOpen(options) });
    if (first.timedOut) return first;
    const spent = (performance.now() - started) / 1000;
    const seconds = Math.min(Math.max(spent, LEAST_SECOND_SECONDS), options.seconds ?? Infinity);
    this.otherwise = { presolve: 'off' };
    try {
      return bothOf(first, this.solveTightly({ ...options, seconds, start: undefined, onProgress: undefined }));
    } catch (error) {
      if (!(error instanceof SolverError)) throw error;
      return first;
    } finally {
      this.otherwise = {};
    }
  }

  matrixChanged(): void {
    this.units.follow();
    this.highsModel.matrixChanged();
    this.rowRatio = widestRow(this.units.model);
  }

  dispose(): void {
    this.highsModel.native.dispose();
  }

  /** No solution counts that leaks through a big M. The strictest tolerance is tried first, and then branching. */
  private solveTightly(options: WatchedOptions): MipResult {
    if (!this.strict) {
      const result = this.run(options);
      if (!this.leaks(result)) return result;
      this.strict = true;
    }
    return this.withoutLeaks(options, { left: LEAK_BRANCHES });
  }

  private leaks({ solution }: MipResult): boolean {
    return solution !== undefined && leakingColumn(this.model, solution) >= 0;
  }

  private withoutLeaks(options: WatchedOptions, branches: { left: number }): MipResult {
    const result = this.run(options);
    const column = result.solution ? leakingColumn(this.model, result.solution) : -1;
    if (!result.solution || column < 0) return result;
    if (branches.left-- === 0) throw new SolverError('HiGHS lets a big M leak through integer columns', this.model);

    // Once the column is fixed at its whole value, presolve takes it out exactly.
    const { columnLower, columnUpper } = this.model;
    const [lower, whole, upper] = [columnLower[column], Math.round(result.solution[column]), columnUpper[column]];
    let best = INFEASIBLE_RESULT;
    for (const range of [
      [whole, whole],
      [whole + 1, upper],
      [lower, whole - 1],
    ]) {
      [columnLower[column], columnUpper[column]] = range;
      const part = this.withoutLeaks({ ...options, onProgress: undefined }, branches);
      best = {
        ...(part.objective < best.objective ? part : best),
        bound: Math.min(part.bound, best.bound),
        timedOut: best.timedOut ?? part.timedOut,
      };
    }
    [columnLower[column], columnUpper[column]] = [lower, upper];
    return best;
  }

  private run(options: WatchedOptions): MipResult {
    const result = this.runOnce(options);
    if (!this.units.strays(result)) return result;
    this.units.withoutFarBounds = false;
    return this.runOnce(options);
  }

  private runOnce({
    relativeGap,
    absoluteGap = 0,
    cutoff = Infinity,
    constant = 0,
    seconds,
    start,
    onProgress,
    onIterations,
  }: WatchedOptions): MipResult {
    if (hasCrossedBounds(this.model)) return INFEASIBLE_RESULT;
    const { highsModel } = this;
    const { native } = highsModel;
    const integral = hasIntegers(this.model);
    this.units.follow();
    highsModel.sendChanges();
    const scale = highsModel.costScale;
    const limits = {
      mip_rel_gap: relativeGap,
      mip_abs_gap: scale * absoluteGap,
      ...(integral && cutoff < Infinity && { objective_bound: scale * cutoff }),
      ...(integral && seconds !== undefined && { time_limit: seconds }),
      ...(this.strict && { mip_feasibility_tolerance: TOLERANCES.strictIntegrality }),
    };
    const report = ({ objective, bound, solution }: MipResult): void => {
      const news = withinBounds(this.model, {
        objective: objective / scale,
        bound: bound / scale,
        solution: solution && this.units.inSourceUnits(solution),
      });
      if (!this.leaks(news) && !this.units.strays(news)) onProgress?.(news);
    };
    native.changeObjectiveOffset(scale * constant);
    let status = NaN;
    for (const retry of [{}, ...RETRIES]) {
      native.clearSolver();
      if (start && integral) native.setSolution({ colValue: this.units.asStart(start) });
      const callbacks = integral
        ? onProgress && progressCallbacks(report)
        : onIterations && iterationCallbacks(onIterations);
      status = highsModel.run({ ...limits, ...this.otherwise, ...retry }, callbacks);
      if (status === OPTIMAL) return this.result(integral, cutoff);
      if (status === TIME_LIMIT) return { ...this.resultSoFar(cutoff), timedOut: true };
      if (!VERDICTS.includes(status)) continue;
      if (cutoff < Infinity && (status === INFEASIBLE || status === OBJECTIVE_BOUND)) {
        return { objective: Infinity, bound: cutoff };
      }
      // Presolve can mistake unbounded for infeasible and the reverse, so both are confirmed separately.
      const feasibility = highsModel.runWithoutCosts(integral ? retry : { ...retry, presolve: 'off' });
      if (feasibility === INFEASIBLE) return INFEASIBLE_RESULT;
      if (feasibility === OPTIMAL && (status === UNBOUNDED || this.relaxationIsUnbounded())) return UNBOUNDED_RESULT;
    }
    throw new SolverError(
      `HiGHS failed on a ${integral ? 'mixed-integer' : 'linear'} program (status ${status})`,
      this.model,
    );
  }

  private result(integral: boolean, cutoff: number): MipResult {
    const { native, costScale } = this.highsModel;
    const objective = native.getObjectiveValue() / costScale;
    const bound = Math.min(
      objective,
      cutoff,
      integral ? Number(native.info.get('mip_dual_bound')) / costScale : Infinity,
    );
    if (objective >= cutoff) return { objective: Infinity, bound };
    const { colValue, rowDual } = native.getSolution();
    const duals = this.model.integer ? undefined : rowDual.map((dual) => dual / costScale);
    return {
      ...withinBounds(this.model, { objective, bound, solution: this.units.inSourceUnits(colValue) }),
      ...(duals && { duals }),
    };
  }

  private resultSoFar(cutoff: number): MipResult {
    const { native, costScale } = this.highsModel;
    if (native.info.get('primal_solution_status') === FEASIBLE_SOLUTION) return this.result(true, cutoff);
    // Before its root is solved, HiGHS's figure for the bound means nothing.
    const bound = Number(native.info.get('mip_dual_bound')) / costScale;
    return { objective: Infinity, bound: Number.isFinite(bound) ? Math.min(bound, cutoff) : -Infinity };
  }

  private relaxationIsUnbounded(): boolean {
    const relaxation = new HighsLp(this.highs, relaxed(this.units.model), { presolve: 'off' });
    try {
      return relaxation.solve() === 'unbounded';
    } finally {
      relaxation.dispose();
    }
  }
}
