import { recessionCone, type LinearModel } from '../../../model/linear-model.js';
import type { Problem } from '../../../model/problem.js';
import { dot, rowOf, sequence } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import type { MipOptions, MipResult, Solvers } from '../../../solver/solver.js';
import { sliceOf, type Layout, type Slice } from '../../contracts/layout.js';
import type { BundleSolutions, BundleWork, Column } from '../../contracts/scenario-tasks.js';
import { BundleModels, type BundleForm } from '../bundles/bundle-models.js';
import { ProximalSolver } from '../bundles/proximal-solver.js';
import { scaleForRarest } from '../scenarios/subtrees.js';
import type { TaskKind } from './task-kind.js';

type BundleSolution = BundleSolutions['solutions'][number];

/** The scenarios' side of dual decomposition and hedging: each bundle with a first stage of its own. */
class BundleOracle {
  private readonly models: BundleModels;
  private readonly mip: ReusableMip;
  private readonly rayLp: ReusableMip;
  private readonly proximal: ProximalSolver;

  constructor(
    problem: Problem,
    layout: Layout,
    private readonly solvers: Solvers,
  ) {
    this.models = new BundleModels(problem, layout);
    this.mip = new ReusableMip(solvers);
    this.rayLp = new ReusableMip(solvers);
    this.proximal = new ProximalSolver(solvers);
  }

  answer(work: BundleWork, slice?: Slice): BundleSolutions {
    const subproblem = this.models.subproblems(work);
    const places = sequence(...sliceOf([0, work.bundles.length], slice));
    return { kind: 'bundles', solutions: places.map((k) => this.solve(subproblem(k), work, k)) };
  }

  private solve({ model, constant, rarest }: BundleForm, work: BundleWork, k: number): BundleSolution {
    const bundle = work.bundles[k];
    const { sharing } = this.models;
    const columns = sharing.width;
    const columnOf = (solution: Float64Array, ray: boolean): Column => {
      const point = solution
        .slice(0, columns)
        .map((value, j) => (model.integer?.[j] && !ray ? Math.round(value) : value));
      return {
        point,
        ray,
        cost: dot(model.cost, solution) - dot(point, rowOf(work.multipliers, k, columns)) + (ray ? 0 : constant),
      };
    };
    this.solvers.solves++;
    const { absoluteGap, relativeGap, seconds, proximal } = work;
    const options = { absoluteGap, relativeGap, seconds, leading: columns };
    const { objective, bound, solution, timedOut } = proximal
      ? this.proximal.solve(
          model,
          sharing.rowFrom(proximal.center, bundle),
          sharing.rowFrom(proximal.penalties, bundle),
          options,
        )
      : this.solveScaled(model, rarest, { ...options, cutoff: (work.cutoffs?.[k] ?? Infinity) - constant });
    if (objective > -Infinity)
      return { bundle, bound: bound + constant, columns: solution ? [columnOf(solution, false)] : [], timedOut };
    const ray = columnOf(this.findRay(model, columns), true);
    const anyPoint = this.mip.solve(
      { ...model, cost: new Float64Array(model.cost.length) },
      { relativeGap: 0 },
    ).solution;
    return anyPoint
      ? { bundle, bound, columns: [columnOf(anyPoint, false), ray] }
      : { bundle, bound: Infinity, columns: [] };
  }

  /** A bound must hold although a rare node's costs lie below the solver's tolerance. */
  private solveScaled(model: LinearModel, rarest: number, options: MipOptions): MipResult {
    const scale = scaleForRarest(model, rarest);
    if (scale === 1) return this.mip.solve(model, options);
    const { absoluteGap = 0, cutoff = Infinity } = options;
    const result = this.mip.solve(
      { ...model, cost: model.cost.map((cost) => scale * cost) },
      { ...options, absoluteGap: scale * absoluteGap, cutoff: scale * cutoff },
    );
    return { ...result, objective: result.objective / scale, bound: result.bound / scale };
  }

  /** The steepest ray whose first stage lies in the unit box. If the recourse alone is unbounded, that part is zero. */
  private findRay(model: LinearModel, columns: number): Float64Array {
    const within = (first: number, second: number): Float64Array | undefined => {
      const cone = recessionCone(model, (j) => (j < columns ? first : second));
      return this.rayLp.solve(cone, { relativeGap: 0 }).solution;
    };
    return within(1, Infinity) ?? within(0, 1) ?? new Float64Array(model.cost.length);
  }
}

export const BUNDLE_TASK: TaskKind<BundleWork, BundleSolutions> = {
  serve({ cursor, layout, solvers }) {
    const oracle = new BundleOracle(cursor.problem, layout, solvers);
    return (work, _, slice) => oracle.answer(work, slice);
  },
  slicing: {
    most: (_, __, { bundles }) => bundles.length,
    join: (slices) => ({ kind: 'bundles', solutions: slices.flatMap(({ solutions }) => solutions) }),
  },
};
