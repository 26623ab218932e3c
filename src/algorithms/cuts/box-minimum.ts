import type { LinearModel } from '../../model/linear-model.js';
import { maxNorm } from '../../model/vectors.js';
import type { Solvers } from '../../solver/solver.js';
import type { Box } from '../contracts/fields.js';
import { CutLp } from './cut-lp.js';
import type { CutPool } from './cut-pool.js';
import { TallMaster } from './tall-master.js';
import type { WideMaster } from './wide-master.js';

/** The master's lowest point in a box, and a bound there: Infinity if it is infeasible, -Infinity if it is unbounded. */
export interface Lowest {
  readonly bound: number;
  readonly point?: Float64Array;
  /** A direction in which it is unbounded, if the solver has one at hand. */
  readonly ray?: Float64Array;
}

/** Minimises the master over boxes that change little from call to call, with the solver that its shape suits. */
export class BoxMinimum {
  /** It answers whatever the others do not. */
  readonly general: CutLp;
  private readonly tall: TallMaster;

  constructor(
    private readonly first: LinearModel,
    pool: CutPool,
    solvers: Solvers,
    private readonly wide?: WideMaster,
  ) {
    this.general = new CutLp(first, pool, solvers);
    this.tall = new TallMaster(first, pool, solvers);
  }

  /** `near` is a point and its value without the constant. What is left to gain on that shows how exact to be. */
  find(box: Box, near?: { readonly point: Float64Array; readonly value: number }): Lowest {
    const wide = this.wide?.solve(box, near?.point ?? new Float64Array(box.lower.length), near?.value ?? Infinity);
    if (wide) return wide;
    const tall = this.tall.suits ? this.tall.solve(box) : undefined;
    if (tall?.status === 'infeasible') return { bound: Infinity };
    if (tall?.status === 'unbounded')
      return { bound: -Infinity, ray: tall.lp.primal.map((rate) => rate / maxNorm(tall.lp.primal)) };
    if (tall && !tall.lp.isRough) return { bound: tall.lp.objective, point: tall.lp.primal.slice() };
    if (tall) this.tall.discard();
    return this.findGenerally(box, true);
  }

  findGenerally(box: Box, withCosts: boolean): Lowest {
    const { general } = this;
    const status = general.solve(box, withCosts);
    if (status !== 'optimal') return { bound: status === 'infeasible' ? Infinity : -Infinity };
    return { bound: general.objective, point: general.primal.slice(0, this.first.cost.length) };
  }
}
