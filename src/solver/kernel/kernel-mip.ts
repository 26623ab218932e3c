import type { LinearModel } from '../../model/linear-model.js';
import type { MipOptions, MipResult, MipSolver, OneOffOptions } from '../solver.js';
import type { KernelSetting } from './kernel-lp.js';
import { pruningThreshold, TreeSearch, type SearchResult } from './tree-search.js';

/** A search that has taken this many nodes starts again on a smaller model, if one is under this share of the size. */
const NODES_BEFORE_RESTART = 150;
const RESTART_SHARE = 0.7;
/** Each restart gets this many times the nodes, so that the work thrown away stays a fraction of the whole. */
const RESTART_GROWTH = 3;
/** The search gets about the time that HiGHS would need, and less each time that it has not been enough. */
const MOST_NODES = 20_000;
const FEWEST_NODES = 200;
/** A success raises the limit by less than a failure, which halves it, since a failed search is wasted. */
const LIMIT_RECOVERY = 1.1;

/**
 * Solves small MIPs without HiGHS's set-up cost. The search has no cuts, so one that grows is handed to HiGHS,
 * with its incumbent as the cutoff.
 */
export class KernelMip implements MipSolver {
  private readonly search: TreeSearch;
  private nodeLimit = MOST_NODES;
  private fallback?: MipSolver;
  private fallbackMatrixIsStale = false;

  constructor(
    readonly model: LinearModel,
    private readonly setting: KernelSetting,
    private readonly createFallback: (model: LinearModel) => MipSolver,
  ) {
    this.search = new TreeSearch(model, setting);
  }

  solve(options: OneOffOptions): MipResult {
    const { constant = 0, cutoff = Infinity } = options;
    // With a constant, the search's own objective is not what a relative gap refers to.
    const own = constant === 0 ? options : { ...options, relativeGap: 0, cutoff: cutoff - constant };
    const { finished, ...bare } = this.searchWithRestarts(this.search, own, NODES_BEFORE_RESTART);
    const found = { ...bare, objective: bare.objective + constant, bound: bare.bound + constant };
    this.nodeLimit = finished
      ? Math.min(MOST_NODES, LIMIT_RECOVERY * this.nodeLimit)
      : Math.max(FEWEST_NODES, this.nodeLimit / 2);
    if (finished) return found;
    if (this.fallbackMatrixIsStale) this.fallback?.matrixChanged();
    this.fallbackMatrixIsStale = false;
    this.fallback ??= this.createFallback(this.model);
    return better(found, this.fallback.solve(below(found, options)));
  }

  matrixChanged(): void {
    this.search.lp.matrixChanged();
    this.fallbackMatrixIsStale = true;
  }

  dispose(): void {
    this.search.lp.dispose();
    this.fallback?.dispose();
  }

  /** Each restart has a better incumbent, which fixes more columns, and more nodes. */
  private searchWithRestarts(search: TreeSearch, options: MipOptions, nodes: number): SearchResult {
    const found = search.run(options, nodes);
    if (found.finished || RESTART_GROWTH * nodes > this.nodeLimit) return found;
    const rest = below(found, options);
    const pruneFrom = pruningThreshold(rest.cutoff, rest);
    const reduction = search.reduce(pruneFrom);
    if (!reduction) return found;
    if (reduction.model.cost.length > RESTART_SHARE * search.lp.primal.length) {
      return better(found, this.searchWithRestarts(search, rest, RESTART_GROWTH * nodes));
    }
    const { model, constant } = reduction;
    const smaller = new TreeSearch(model, this.setting);
    const leading = reduction.columns.filter((j) => j < (options.leading ?? 0)).length;
    // The gap is made absolute, since the smaller model's objective lacks the constant.
    const absoluteGap = rest.cutoff < Infinity ? rest.cutoff - pruneFrom : options.absoluteGap;
    const result = this.searchWithRestarts(
      smaller,
      { relativeGap: 0, absoluteGap, leading, cutoff: rest.cutoff - constant },
      RESTART_GROWTH * nodes,
    );
    smaller.lp.dispose();
    return better(found, {
      finished: result.finished,
      objective: result.objective + constant,
      bound: Math.min(result.bound + constant, pruneFrom),
      solution: result.solution && reduction.expand(result.solution),
    });
  }
}

function below({ objective }: MipResult, options: MipOptions): MipOptions & { cutoff: number } {
  return { ...options, cutoff: Math.min(options.cutoff ?? Infinity, objective) };
}

/** Joins an incumbent with the result of a later search for something better. */
function better<Result extends MipResult>({ objective, solution }: MipResult, later: Result): Result {
  return later.objective < objective
    ? later
    : { ...later, objective, solution, bound: Math.min(later.bound, objective) };
}
