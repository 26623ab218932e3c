import type { LinearModel } from '../../model/linear-model.js';
import { Pseudocosts } from '../pseudocosts.js';
import type { MipOptions, MipResult, MipSolver } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { KernelLp, type KernelSetting } from './kernel-lp.js';
import { objectiveStep } from './objective-step.js';

type Search = MipResult & { readonly finished: boolean };

/** A child that waits on the stack: the bounds as of `trailLength`, with one more column bound. */
interface Branch {
  readonly trailLength: number;
  readonly column: number;
  readonly value: number;
  readonly up: boolean;
  readonly parentObjective: number;
}

/** The search gets about the time that HiGHS needs to set up, and less each time that it has not been enough. */
const MOST_NODES = 20_000;
const FEWEST_NODES = 100;

/**
 * Depth-first branch-and-bound on the kernel, with reduced-cost fixing and pseudocosts that carry over from solve
 * to solve. It has no cuts and no presolve, so a search that grows is handed to HiGHS, with its incumbent as cutoff.
 */
export class KernelMip implements MipSolver {
  private readonly lp: KernelLp;
  private readonly integer: Uint8Array;
  private readonly pseudocosts: Pseudocosts;
  /** Triples of a column and the bounds that it had before a change. */
  private readonly trail: number[] = [];
  private nodeLimit = MOST_NODES;
  private fallback?: MipSolver;
  private fallbackMatrixIsStale = false;

  constructor(
    readonly model: LinearModel,
    setting: KernelSetting,
    private readonly createFallback: (model: LinearModel) => MipSolver,
  ) {
    const bounds = { columnLower: model.columnLower.slice(), columnUpper: model.columnUpper.slice() };
    this.lp = new KernelLp({ ...model, ...bounds, integer: undefined }, setting);
    this.integer = model.integer ?? new Uint8Array(model.cost.length);
    this.pseudocosts = new Pseudocosts(model.cost.length);
  }

  solve(options: MipOptions): MipResult {
    const { finished, ...found } = this.search(options);
    this.nodeLimit = finished
      ? Math.min(MOST_NODES, Math.ceil(1.1 * this.nodeLimit))
      : Math.max(FEWEST_NODES, 0.5 * this.nodeLimit);
    if (finished) return found;
    if (this.fallbackMatrixIsStale) this.fallback?.matrixChanged();
    this.fallbackMatrixIsStale = false;
    this.fallback ??= this.createFallback(this.model);
    const result = this.fallback.solve({ ...options, cutoff: Math.min(options.cutoff ?? Infinity, found.objective) });
    return result.objective < found.objective ? result : { ...found, bound: Math.min(result.bound, found.objective) };
  }

  matrixChanged(): void {
    this.lp.matrixChanged();
    this.fallbackMatrixIsStale = true;
  }

  dispose(): void {
    this.lp.dispose();
    this.fallback?.dispose();
  }

  private resetBounds(): void {
    this.lp.model.columnLower.set(this.model.columnLower);
    this.lp.model.columnUpper.set(this.model.columnUpper);
    this.trail.length = 0;
  }

  private search({ relativeGap, absoluteGap = 0, cutoff = Infinity, leading = 0 }: MipOptions): Search {
    const leaders = this.integer.subarray(0, leading);
    const { lp, trail, pseudocosts } = this;
    this.resetBounds();
    const step = objectiveStep(this.model);
    const rounded = (value: number): number =>
      step > 0
        ? Math.max(
            value,
            step * Math.ceil(value / step - TOLERANCES.stepRounding - TOLERANCES.feasibility * Math.abs(value / step)),
          )
        : value;
    const threshold = (value: number): number =>
      value === Infinity
        ? value
        : value - Math.max(absoluteGap, Math.max(relativeGap, TOLERANCES.kernelPrimal) * Math.abs(value));
    const stack: Branch[] = [];
    let branch: Branch | undefined;
    let objective = Infinity;
    let solution: Float64Array | undefined;
    let pruneFrom = threshold(cutoff);
    let bound = Infinity;

    for (let nodes = 0; ; nodes++) {
      if (nodes > this.nodeLimit) return { finished: false, objective, bound: -Infinity, solution };
      const status = lp.solve();
      if (status === 'unbounded') return { finished: false, objective, bound: -Infinity, solution };
      if (status === 'optimal') {
        if (branch) {
          const distance = branch.up ? Math.ceil(branch.value) - branch.value : branch.value - Math.floor(branch.value);
          pseudocosts.record(branch.column, branch.up, (lp.objective - branch.parentObjective) / distance);
        }
        const nodeBound = rounded(lp.objective);
        const column = nodeBound < pruneFrom ? this.chooseColumn(leaders) : -1;
        if (column >= 0) {
          if (pruneFrom < Infinity) {
            const excluded =
              step > 0
                ? step * (Math.ceil(pruneFrom / step) - 1 + TOLERANCES.stepRounding) +
                  TOLERANCES.feasibility * Math.abs(pruneFrom)
                : pruneFrom;
            if (this.fixByReducedCost(excluded - lp.objective)) bound = Math.min(bound, pruneFrom);
          }
          const value = lp.primal[column];
          const upFirst = value - Math.floor(value) >= 0.5;
          const child = (up: boolean): Branch => ({
            trailLength: trail.length,
            column,
            value,
            up,
            parentObjective: lp.objective,
          });
          stack.push(child(!upFirst), child(upFirst));
        } else {
          bound = Math.min(bound, nodeBound);
          if (nodeBound < pruneFrom) {
            objective = lp.objective;
            solution = lp.primal.map((value, j) => (this.integer[j] ? Math.round(value) : value));
            pruneFrom = threshold(objective);
          }
        }
      }
      while ((branch = stack.pop()) && rounded(branch.parentObjective) >= pruneFrom) {
        bound = Math.min(bound, rounded(branch.parentObjective));
      }
      if (!branch) return { finished: true, objective, bound: Math.min(bound, objective), solution };
      this.enter(branch);
    }
  }

  private chooseColumn(leaders: Uint8Array): number {
    const tolerance = 10 * TOLERANCES.kernelPrimal;
    const leader = this.pseudocosts.choose(this.lp.primal, leaders, tolerance);
    return leader >= 0 ? leader : this.pseudocosts.choose(this.lp.primal, this.integer, tolerance);
  }

  private enter({ trailLength, column, value, up }: Branch): void {
    const { trail } = this;
    const { columnLower, columnUpper } = this.lp.model;
    for (let k = trail.length - 3; k >= trailLength; k -= 3) {
      columnLower[trail[k]] = trail[k + 1];
      columnUpper[trail[k]] = trail[k + 2];
    }
    trail.length = trailLength;
    trail.push(column, columnLower[column], columnUpper[column]);
    if (up) columnLower[column] = Math.ceil(value);
    else columnUpper[column] = Math.floor(value);
  }

  /** Fixes the integer columns that cannot leave their bound for less than `room`. Returns whether there were any. */
  private fixByReducedCost(room: number): boolean {
    const { lp, trail, integer } = this;
    const { columnLower, columnUpper } = lp.model;
    const before = trail.length;
    for (let j = 0; j < integer.length; j++) {
      if (integer[j] === 0 || columnLower[j] === columnUpper[j]) continue;
      const cost = lp.reducedCost(j);
      if (Math.abs(cost) <= Math.max(room, TOLERANCES.dualZero)) continue;
      trail.push(j, columnLower[j], columnUpper[j]);
      columnLower[j] = columnUpper[j] = Math.round(lp.primal[j]);
    }
    return trail.length > before;
  }
}
