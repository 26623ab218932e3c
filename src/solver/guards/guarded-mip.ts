import { hasIntegers, relaxed, type LinearModel } from '../../model/linear-model.js';
import { clamp } from '../../model/vectors.js';
import type { Backend, Found, RunSettings, RunStatus, Session } from '../backends/backend.js';
import { hasCrossedBounds } from '../duality.js';
import { SolverError, type MipResult, type MipSolver, type OneOffOptions } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { GuardedLp, RETRIES } from './guarded-lp.js';
import { hazardOf, widestRow } from './hazard.js';
import { leakingColumn } from './leaks.js';
import { ModelUnits } from './units.js';

/** The budget for branching on columns that leak, where each branch is a whole MIP solve. */
const LEAK_BRANCHES = 500;
const INFEASIBLE_RESULT: MipResult = { objective: Infinity, bound: Infinity };
const UNBOUNDED_RESULT: MipResult = { objective: -Infinity, bound: -Infinity };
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
function leavingGapOpen({ onProgress, relativeGap, absoluteGap = 0 }: OneOffOptions): OneOffOptions['onProgress'] {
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

/** A backend's MIP, solved from scratch each time, and guarded against wide ranges. The model may also be a plain LP. */
export class GuardedMip implements MipSolver {
  private readonly session: Session;
  private readonly units: ModelUnits;
  private strict = false;
  private rowRatio: number;
  /** The settings of a second opinion, while one is being taken. */
  private otherwise: RunSettings = {};

  constructor(
    private readonly backend: Backend,
    readonly model: LinearModel,
    settings?: RunSettings,
    /** Treats every model as extreme. */
    private readonly careful = false,
  ) {
    this.units = new ModelUnits(model);
    this.session = backend.open(this.units.model, settings);
    this.rowRatio = widestRow(this.units.model);
  }

  /** A MIP with wide ranges is solved at the strictest tolerance, and one with extreme ranges twice. */
  solve(options: OneOffOptions): MipResult {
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
    this.otherwise = { presolve: false };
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
    this.session.matrixChanged();
    this.rowRatio = widestRow(this.units.model);
  }

  dispose(): void {
    this.session.dispose();
  }

  /** No solution counts that leaks through a big M. The strictest tolerance is tried first, and then branching. */
  private solveTightly(options: OneOffOptions): MipResult {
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

  private withoutLeaks(options: OneOffOptions, branches: { left: number }): MipResult {
    const result = this.run(options);
    const column = result.solution ? leakingColumn(this.model, result.solution) : -1;
    if (!result.solution || column < 0) return result;
    if (branches.left-- === 0)
      throw new SolverError(`${this.backend.name} lets a big M leak through integer columns`, this.model);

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

  private run(options: OneOffOptions): MipResult {
    const result = this.runOnce(options);
    if (!this.units.strays(result)) return result;
    this.units.withoutFarBounds = false;
    return this.runOnce(options);
  }

  private runOnce(options: OneOffOptions): MipResult {
    if (hasCrossedBounds(this.model)) return INFEASIBLE_RESULT;
    const { session, units } = this;
    const { relativeGap, absoluteGap = 0, cutoff = Infinity, constant = 0, seconds } = options;
    const { start, nextStart, onProgress, onIterations, checkIn } = options;
    const asStart = (solution?: Float64Array): Float64Array | undefined => solution && units.asStart(solution);
    const integral = hasIntegers(this.model);
    units.follow();
    const report = ({ solution, ...bounds }: MipResult): void => {
      const news = withinBounds(this.model, { ...bounds, solution: solution && units.inSourceUnits(solution) });
      if (!this.leaks(news) && !units.strays(news)) onProgress?.(news);
    };
    const settings: RunSettings = {
      relativeGap,
      absoluteGap,
      constant,
      afresh: true,
      strictIntegers: this.strict,
      checkIn,
      ...(integral
        ? {
            cutoff,
            seconds,
            start: asStart(start),
            nextStart: nextStart && (() => asStart(nextStart())),
            onProgress: onProgress && report,
          }
        : { onIterations }),
      ...this.otherwise,
    };
    let status: RunStatus = 'failed';
    for (const retry of [{}, ...RETRIES]) {
      status = session.run({ ...settings, ...retry });
      if (status === 'optimal') return this.result(session.optimum(), cutoff);
      if (status === 'time-limit') return { ...this.result(session.incumbent(), cutoff), timedOut: true };
      if (status === 'failed') continue;
      if (cutoff < Infinity && (status === 'infeasible' || status === 'cut-off'))
        return { objective: Infinity, bound: cutoff };
      // Presolve can mistake unbounded for infeasible and the reverse, so both are confirmed separately.
      const feasibility = session.run({ ...retry, withoutCosts: true, ...(!integral && { presolve: false }) });
      if (feasibility === 'infeasible') return INFEASIBLE_RESULT;
      if (feasibility === 'optimal' && (status === 'unbounded' || this.relaxationIsUnbounded()))
        return UNBOUNDED_RESULT;
    }
    const kind = integral ? 'mixed-integer' : 'linear';
    throw new SolverError(`${this.backend.name} failed on a ${kind} program (${status})`, this.model);
  }

  private result(found: Found | undefined, cutoff: number): MipResult {
    const { objective = Infinity } = found ?? {};
    const bound = Math.min(objective, cutoff, hasIntegers(this.model) ? this.session.bound() : Infinity);
    if (!found || objective >= cutoff) return { objective: Infinity, bound };
    const result = withinBounds(this.model, { objective, bound, solution: this.units.inSourceUnits(found.primal) });
    return this.model.integer ? result : { ...result, duals: found.duals };
  }

  private relaxationIsUnbounded(): boolean {
    const relaxation = new GuardedLp(this.backend, relaxed(this.units.model), { presolve: false });
    try {
      return relaxation.solve() === 'unbounded';
    } finally {
      relaxation.dispose();
    }
  }
}
