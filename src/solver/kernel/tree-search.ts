import type { LinearModel } from '../../model/linear-model.js';
import { leakingColumn } from '../guards/leaks.js';
import { Pseudocosts } from '../pseudocosts.js';
import type { MipOptions, MipResult } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import { KernelLp, type KernelSetting } from './kernel-lp.js';
import { objectiveStep } from './objective-step.js';
import { withoutFixedColumns, type Reduction } from './reduction.js';

/** Just clear of the LP's own tolerance, within which a branch would not move the point. */
const FRACTIONAL_FROM = 10 * TOLERANCES.kernelPrimal;

/** A search that ran out of nodes has a bound of -Infinity. */
export type SearchResult = MipResult & { readonly finished: boolean };

/** A child that waits on the stack: the bounds as of `trailLength`, with one more column bound. */
interface Branch {
  readonly trailLength: number;
  readonly column: number;
  readonly value: number;
  readonly up: boolean;
  readonly parentObjective: number;
}

/** Solutions within the gap of this value are of no interest. */
export function pruningThreshold(value: number, { absoluteGap = 0, relativeGap }: MipOptions): number {
  if (value === Infinity) return value;
  return value - Math.max(absoluteGap, Math.max(relativeGap, TOLERANCES.kernelPrimal) * Math.abs(value));
}

/** Depth-first branch-and-bound on the kernel, with reduced-cost fixing and pseudocosts that last from run to run. */
export class TreeSearch {
  readonly lp: KernelLp;
  private readonly integer: Uint8Array;
  private readonly pseudocosts: Pseudocosts;
  /** Triples of a column and the bounds that it had before a change. */
  private readonly trail: number[] = [];
  private step = 0;

  constructor(
    private readonly model: LinearModel,
    setting: KernelSetting,
  ) {
    const bounds = { columnLower: model.columnLower.slice(), columnUpper: model.columnUpper.slice() };
    this.lp = new KernelLp({ ...model, ...bounds, integer: undefined }, setting);
    this.integer = model.integer ?? new Uint8Array(model.cost.length);
    this.pseudocosts = new Pseudocosts(model.cost.length);
  }

  run(options: MipOptions, nodeLimit: number): SearchResult {
    const { lp, trail, pseudocosts } = this;
    const leaders = this.integer.subarray(0, options.leading ?? 0);
    this.returnToRoot();
    this.step = objectiveStep(this.model);
    const stack: Branch[] = [];
    let branch: Branch | undefined;
    let objective = Infinity;
    let solution: Float64Array | undefined;
    let pruneFrom = pruningThreshold(options.cutoff ?? Infinity, options);
    let bound = Infinity;

    for (let nodes = 0; ; nodes++) {
      const status = nodes < nodeLimit ? lp.solve() : undefined;
      if (!status || status === 'unbounded') return { finished: false, objective, bound: -Infinity, solution };
      if (status === 'optimal') {
        if (branch) {
          const distance = branch.up ? Math.ceil(branch.value) - branch.value : branch.value - Math.floor(branch.value);
          pseudocosts.record(branch.column, branch.up, (lp.objective - branch.parentObjective) / distance);
        }
        const nodeBound = this.roundUp(lp.objective);
        const column = nodeBound < pruneFrom ? this.chooseColumn(leaders) : -1;
        if (column >= 0) {
          // It leaks from just outside its own bounds, where no branch can reach it.
          if (!this.liesInside(column)) return { finished: false, objective, bound: -Infinity, solution };
          if (this.fixByReducedCost(pruneFrom)) bound = Math.min(bound, pruneFrom);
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
            pruneFrom = pruningThreshold(objective, options);
          }
        }
      }
      while ((branch = stack.pop()) && this.roundUp(branch.parentObjective) >= pruneFrom) {
        bound = Math.min(bound, this.roundUp(branch.parentObjective));
      }
      if (!branch) return { finished: true, objective, bound: Math.min(bound, objective), solution };
      this.enter(branch);
    }
  }

  /** After a run: a smaller model that still holds every solution below `pruneFrom`. */
  reduce(pruneFrom: number): Reduction | undefined {
    this.returnToRoot();
    if (this.lp.solve() !== 'optimal') return undefined;
    this.fixByReducedCost(pruneFrom);
    return withoutFixedColumns({ ...this.lp.model, integer: this.integer });
  }

  private roundUp(value: number): number {
    const { step } = this;
    return step > 0 ? Math.max(value, step * Math.ceil((value - this.roundingSlack(value)) / step)) : value;
  }

  /** Generous, since an LP's value may be a little too high, and rounding that up would lose a whole step. */
  private roundingSlack(value: number): number {
    return TOLERANCES.stepRounding * this.step + TOLERANCES.feasibility * Math.abs(value);
  }

  private chooseColumn(leaders: Uint8Array): number {
    const leader = this.pseudocosts.choose(this.lp.primal, leaders, FRACTIONAL_FROM);
    const column = leader >= 0 ? leader : this.pseudocosts.choose(this.lp.primal, this.integer, FRACTIONAL_FROM);
    return column >= 0 ? column : leakingColumn(this.model, this.lp.primal);
  }

  private liesInside(column: number): boolean {
    const { primal, model } = this.lp;
    return primal[column] > model.columnLower[column] && primal[column] < model.columnUpper[column];
  }

  private returnToRoot(): void {
    this.lp.model.columnLower.set(this.model.columnLower);
    this.lp.model.columnUpper.set(this.model.columnUpper);
    this.trail.length = 0;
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

  /** Fixes the integer columns that cannot leave their bound and stay below `pruneFrom`. Returns whether it has. */
  private fixByReducedCost(pruneFrom: number): boolean {
    if (pruneFrom === Infinity) return false;
    const { lp, trail, integer, step } = this;
    const { columnLower, columnUpper } = lp.model;
    const highest = step > 0 ? step * (Math.ceil(pruneFrom / step) - 1) + this.roundingSlack(pruneFrom) : pruneFrom;
    const room = Math.max(highest - lp.objective, TOLERANCES.dualZero);
    const before = trail.length;
    for (let j = 0; j < integer.length; j++) {
      if (integer[j] === 0 || columnLower[j] === columnUpper[j] || Math.abs(lp.reducedCost(j)) <= room) continue;
      trail.push(j, columnLower[j], columnUpper[j]);
      columnLower[j] = columnUpper[j] = Math.round(lp.primal[j]);
    }
    return trail.length > before;
  }
}
