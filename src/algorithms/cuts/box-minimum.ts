import type { LinearModel } from '../../model/linear-model.js';
import { addTransposed, rowEntries } from '../../model/matrix.js';
import { maxNorm } from '../../model/vectors.js';
import { resultOfLp, type Solvers, type TallSolver } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { Box } from '../contracts/fields.js';
import type { MasterCuts } from './master-cuts.js';
import { MasterLp } from './master-lp.js';
import { TallMaster } from './tall-master.js';
import type { WideMaster } from './wide-master.js';

/** A row leaves the LP after being slack in this many solves. One that is slack at a node often binds at the next. */
export const SLACK_SOLVES = { relaxation: 3, tree: 12 };

/** The master's lowest point in a box, and a bound there: Infinity if it is infeasible, -Infinity if it is unbounded. */
export interface Lowest {
  readonly bound: number;
  /** It begins with the first stage, and holds until the next solve. It means nothing once the cutoff is reached. */
  readonly point?: Float64Array;
  /** A direction in which it is unbounded. */
  readonly ray?: Float64Array;
}

export interface BoxQuestion {
  readonly costless?: boolean;
  /** Set at a node of a tree, where a rough answer will do unless it is integral. */
  readonly cutoff?: number;
  /** A point and its value without the constant. What is left to gain on that shows how exact to be. */
  readonly near?: { readonly point: Float64Array; readonly value: number };
  /** `slopes` will be asked for. */
  readonly withSlopes?: boolean;
}

/** Minimises the first stage's master over boxes that change little from call to call, with the solver that its shape suits. */
export class BoxMinimum {
  private readonly tall: TallMaster;
  /** It answers whatever the others do not, and is made anew when cuts are forgotten. */
  private general?: { readonly master: MasterLp; readonly forgetBefore: number };
  /** Set if the last answer was the tall LP's. */
  private answerer?: TallSolver;

  constructor(
    private readonly first: LinearModel,
    private readonly pool: MasterCuts,
    private readonly solvers: Solvers,
    private readonly slackSolves: number,
    private readonly wide?: WideMaster,
  ) {
    this.tall = new TallMaster(first, pool, solvers);
  }

  private get master(): MasterLp {
    const { first, pool, general } = this;
    if (general?.forgetBefore === pool.forgetBefore) return general.master;
    general?.master.dispose();
    const master = new MasterLp(first, pool.thetas, this.solvers, this.slackSolves);
    return (this.general = { master, forgetBefore: pool.forgetBefore }).master;
  }

  find(box: Box, question: BoxQuestion): Lowest {
    const { costless = false, cutoff, withSlopes } = question;
    this.answerer = undefined;
    const special = costless || withSlopes ? undefined : this.findByShape(box, question);
    if (special) return special;
    const { master } = this;
    master.place(costless, box);
    const status = master.solve({ receding: false, costless, cutoff });
    for (const { cut } of master.rows) this.pool.noteUse(cut);
    const { bound, solution } = resultOfLp(master.lp, status);
    const ray = status === 'unbounded' ? master.ray?.slice(0, box.lower.length) : undefined;
    return { bound, point: solution, ray: ray?.map((rate) => (Math.abs(rate) > TOLERANCES.noise ? rate : 0)) };
  }

  /** Those of the first stage, at the last point. */
  reducedCosts(): Float64Array {
    if (this.answerer) return this.answerer.reducedCosts;
    const { model, duals } = this.master.lp;
    const reduced = model.cost.slice();
    addTransposed(reduced, -1, model.matrix, duals);
    return reduced.subarray(0, this.first.cost.length);
  }

  /** A row for each group: the gradients of its cuts weighted by their duals, which sum to one. */
  slopes(): Float64Array {
    const { model, duals } = this.master.lp;
    const { rows, columns } = this.first.matrix;
    const slopes = new Float64Array(this.pool.groups * columns);
    this.master.rows.forEach(({ theta, kind }, r) => {
      for (const [j, value] of kind === 'optimality' ? rowEntries(model.matrix, rows + r) : [])
        if (j < columns) slopes[theta * columns + j] -= duals[rows + r] * value;
    });
    return slopes;
  }

  private findByShape(box: Box, { cutoff, near }: BoxQuestion): Lowest | undefined {
    const wide = this.wide?.solve(box, near?.point ?? new Float64Array(box.lower.length), near?.value ?? Infinity);
    if (wide) return wide;
    const { status, lp } = (this.tall.suits && this.tall.solve(box, cutoff)) || {};
    if (!lp || (status === 'unbounded' && cutoff !== undefined)) return undefined;
    if (status === 'infeasible') return { bound: Infinity };
    if (status === 'unbounded') return { bound: -Infinity, ray: lp.primal.map((rate) => rate / maxNorm(lp.primal)) };
    if (lp.isRough && cutoff === undefined) return void this.tall.discard();
    // An integral point may close its node, and then every digit of the bound counts.
    if (lp.isRough && lp.objective < (cutoff ?? Infinity) && isIntegral(this.first, lp.primal)) return undefined;
    this.answerer = lp;
    return { bound: lp.objective, point: lp.primal };
  }
}

function isIntegral({ integer }: LinearModel, point: Float64Array): boolean {
  return (
    integer?.every((flag, j) => !flag || Math.abs(point[j] - Math.round(point[j])) <= TOLERANCES.integrality) ?? true
  );
}
