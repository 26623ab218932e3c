import { hasIntegers, type LinearModel } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { recourseFloor } from '../../model/sizes/recourse-floor.js';
import { firstStage, fixedConstant } from '../../model/stages.js';
import { clamp, dot, filled, sum } from '../../model/vectors.js';
import type { Solvers } from '../../solver/solver.js';
import { FEASIBILITY, type Box } from '../contracts/fields.js';
import { relativeGap } from '../contracts/gap.js';
import { thetaCount, type Layout } from '../contracts/layout.js';
import type { PrimalStabilizer } from '../contracts/policies.js';
import type {
  BendersQuery,
  BendersSolution,
  MasterMipQuery,
  MasterPoint,
  SearchQuery,
  SearchSolution,
  Step,
} from '../contracts/queries.js';
import { TUNING } from '../tuning.js';
import { BoxMinimum, SLACK_SOLVES } from './box-minimum.js';
import { pointInside } from './interior-point.js';
import { MasterCuts } from './master-cuts.js';
import { solveMasterMip } from './master-mip.js';
import { masterModel } from './master-model.js';
import { MasterSearch } from './master-search.js';
import { Orbits } from './orbits.js';
import { findSymmetries } from './symmetry.js';
import { isNarrow } from './tall-master.js';
import { WideMaster } from './wide-master.js';

/** A QP starts from the cuts that were in use within this many queries. */
const QP_RECENT_QUERIES = 20;
/** A step that promises less than this lies near the global optimum, so its LP is the warmer start for the bound. */
const WARM_GAP = 1e-5;

/** The Benders master. The bound that it gives always comes from the LP without any stabilisation. */
export class BendersMaster {
  private readonly first: LinearModel;
  private readonly constant: number;
  private readonly pool: MasterCuts;
  private readonly globalLp: BoxMinimum;
  private readonly boxLp: BoxMinimum;
  private readonly whole: Box;
  private tree?: MasterSearch;
  private leastRecourse?: number;
  private qpFailures = 0;

  constructor(
    private readonly problem: Problem,
    layout: Layout,
    private readonly stabilizerFor: (step: Step) => PrimalStabilizer,
    private readonly solvers: Solvers,
  ) {
    const first = (this.first = firstStage(problem));
    this.constant = fixedConstant(problem);
    this.pool = new MasterCuts(thetaCount(layout), first.cost.length);
    const wide =
      layout.blocks && !hasIntegers(problem.core) && first.cost.length > 0 && !isNarrow(first)
        ? new WideMaster(first, this.pool, layout.blocks)
        : undefined;
    this.globalLp = new BoxMinimum(first, this.pool, solvers, SLACK_SOLVES.relaxation, wide);
    this.boxLp = new BoxMinimum(first, this.pool, solvers, SLACK_SOLVES.relaxation, wide);
    this.whole = { lower: first.columnLower, upper: first.columnUpper };
  }

  solve(query: BendersQuery | SearchQuery | MasterMipQuery): BendersSolution | SearchSolution {
    const { pool, first, constant, solvers } = this;
    pool.update(query.cuts, query.forgetBefore);
    if (query.kind === 'search') {
      this.tree ??= new MasterSearch(first, constant, pool, new Orbits(findSymmetries(this.problem)), solvers);
      return { ...this.tree.search(query), dropped: pool.takeDropped() };
    }
    const { bound, floor, point, slopes, ray }: MasterPoint =
      query.kind === 'master-mip'
        ? solveMasterMip(query, this.problem, pool, solvers)
        : query.step
          ? this.solveNear(query, query.step)
          : this.solveGlobally(query);
    const deep = query.kind === 'benders' && query.inside && point ? this.inside(point) : undefined;
    const inside = (deep ?? point)?.map((value, j) => clamp(value, first.columnLower[j], first.columnUpper[j]));
    return {
      kind: 'benders',
      bound,
      floor,
      point: inside,
      thetas: inside && pool.valuesAt(inside),
      slopes,
      ray,
      dropped: pool.takeDropped(),
    };
  }

  private solveGlobally({ feasibilityOnly, withSlopes, step }: BendersQuery, lp = this.globalLp): MasterPoint {
    const { bound, point, ray } = lp.find(this.whole, {
      costless: feasibilityOnly,
      withSlopes,
      near: step && this.near(step),
    });
    if (!point) return { bound, ray };
    const proven = !feasibilityOnly && this.pool.isComplete;
    return {
      bound: proven ? this.constant + bound : -Infinity,
      floor: feasibilityOnly ? undefined : this.floorAt(bound),
      point: point.slice(0, this.first.cost.length),
      slopes: withSlopes && proven ? lp.slopes() : undefined,
    };
  }

  /** Until some decision is feasible, which may take many passes, the first stage's cost is all that the master knows. */
  private floorAt(firstStageCost: number): number | undefined {
    if (!this.pool.hasOnlyFeasibilityCuts) return undefined;
    const floor = this.constant + firstStageCost + (this.leastRecourse ??= recourseFloor(this.problem));
    return Number.isFinite(floor) ? floor : undefined;
  }

  private solveNear(query: BendersQuery, step: Step): MasterPoint {
    let global: MasterPoint | undefined;
    const point = this.stabilizerFor(step).step(step.radius, {
      ...step,
      constant: this.constant,
      lowest: () => (global ??= this.solveGlobally(query)),
      lowestInBox: (radius) => this.lowestInBox({ ...step, radius }),
      nearest: (reshape) => this.nearest(step.center, reshape),
      valueAt: (at) => this.modelValue(at),
    });
    if (!point) return global ?? this.solveGlobally(query);
    const value = this.modelValue(point);
    const warmer = relativeGap(step.centerValue, value) < WARM_GAP ? this.boxLp : this.globalLp;
    if (value >= query.boundFrom) global ??= this.solveGlobally(query, warmer);
    return { bound: global?.bound ?? -Infinity, floor: global?.floor, ray: global?.ray, point };
  }

  private inside(near: Float64Array): Float64Array | undefined {
    const cuts = this.pool.cuts.filter(({ group }) => group === FEASIBILITY);
    return pointInside(this.first, cuts, near, this.solvers);
  }

  private near({ center, centerValue }: Step): { point: Float64Array; value: number } {
    return { point: center, value: centerValue - this.constant };
  }

  private lowestInBox(step: Step): Float64Array | undefined {
    const { center, radius } = step;
    const lower = this.whole.lower.map((bound, j) => Math.max(bound, center[j] - radius));
    const upper = this.whole.upper.map((bound, j) => Math.min(bound, center[j] + radius));
    return this.boxLp.find({ lower, upper }, { near: this.near(step) }).point?.slice(0, center.length);
  }

  /** Solves over the recent cuts, and again with any others that the answer breaks. */
  private nearest(center: Float64Array, reshape: (master: LinearModel) => LinearModel): Float64Array | undefined {
    const { pool } = this;
    if (this.qpFailures >= TUNING.qpFailures || !pool.isComplete) return undefined;
    for (;;) {
      const recent = pool.cuts.filter(({ usedAt }) => usedAt >= pool.queries - QP_RECENT_QUERIES);
      if (this.first.matrix.rows + recent.length > TUNING.qpRows) return undefined;
      const model = reshape(masterModel(this.first, pool.groups, recent));
      const cost = model.cost.map((value, j) => value - (j < center.length ? center[j] : 0));
      const curvature = filled(cost.length, 0).fill(1, 0, center.length);
      const point = this.solvers.quadratic({ ...model, cost }, curvature)?.slice(0, center.length);
      this.qpFailures = point ? 0 : this.qpFailures + 1;
      if (!point || !pool.touchDeciding(point, pool.queries - QP_RECENT_QUERIES)) return point;
    }
  }

  private modelValue(point: Float64Array): number {
    return this.constant + dot(this.first.cost, point) + sum(this.pool.valuesAt(point));
  }
}
