import { EMPTY_MODEL, extendModel } from '../../../model/extend-model.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { isBinaryBox, stateBoxes, type StateBox } from '../../../model/graph/state-boxes.js';
import type { LinearModel } from '../../../model/linear-model.js';
import type { Problem } from '../../../model/problem.js';
import { hasIntegerRecourse } from '../../../model/stages.js';
import { concatenate, dot, maxDistance, maxNorm, sequence } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import { SolverError, type MipResult, type Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { gapScale } from '../../contracts/gap.js';
import type { CutFamily } from '../../contracts/node-tasks.js';
import { MasterLp, type SolveMode } from '../../cuts/master-lp.js';

/** Multipliers move for at most so many steps, this many times their size in all, each this share of the way to the best that is in sight. */
const ASCENT = { steps: 20, reach: 20, share: 0.99, closeEnough: 1e-6 };

/** A solution of the stage with its incoming state set free: that state, and the cost with the thetas. */
interface Vertex {
  readonly state: Float64Array;
  readonly cost: number;
}

/** Solves a node with its integers, after its LP. */
export class IntegerNode {
  private readonly held: ReusableMip;
  private readonly free: ReusableMip;

  constructor(
    private readonly master: MasterLp,
    /** Over the LP's columns. */
    private readonly integer: Uint8Array,
    private readonly solvers: Solvers,
  ) {
    this.held = new ReusableMip(solvers);
    this.free = new ReusableMip(solvers);
  }

  /** At the state that the LP has. */
  solve(mode: SolveMode): MipResult {
    const { master, integer } = this;
    const { primal, objective } = master.lp;
    const rounded = (solution: Float64Array): Float64Array =>
      solution.map((value, j) => (integer[j] ? Math.round(value) : value));
    if (maxDistance(rounded(primal), primal) <= TOLERANCES.strictIntegrality)
      return { objective, bound: objective, solution: rounded(primal) };
    const result = this.underAllCuts(this.held, () => ({ ...master.model, integer }), mode);
    return { ...result, solution: result.solution && rounded(result.solution) };
  }

  /**
   * For any multipliers g, L(g) + g'x is a cut, where L(g) = min (cost - g'z) over the stage with its integers and
   * any state z in the box. A strengthened cut takes the LP's multipliers; a Lagrangian one moves them so as to raise
   * its value at `state`, no further than that needs, since steep cuts are weak elsewhere.
   * `freed` gives the model at the state zero, with further columns for z.
   */
  strengthenCut(
    family: CutFamily,
    gradient: Float64Array,
    state: Float64Array,
    freed: () => LinearModel,
    known: Vertex[],
  ): { constant: number; gradient: Float64Array } | undefined {
    let best: { constant: number; gradient: Float64Array; value: number } | undefined;
    let multipliers: Float64Array | undefined = gradient;
    for (let step = 0; multipliers && step < (family === 'lagrangian' ? ASCENT.steps : 1); step++) {
      const g: Float64Array = multipliers;
      const priced = (): LinearModel => {
        const model = freed();
        model.cost.set(
          g.map((value) => -value),
          model.cost.length - g.length,
        );
        return model;
      };
      const { objective, bound, solution } = this.underAllCuts(this.free, priced, { receding: false, costless: false });
      if (!solution) break;
      const value = bound + dot(g, state);
      if (!(value <= (best?.value ?? -Infinity))) best = { constant: bound, gradient: g, value };
      const z = solution.slice(solution.length - g.length);
      known.push({ state: z, cost: objective + dot(g, z) });
      multipliers = family === 'lagrangian' && best ? this.ascend(gradient, state, known, best.value) : undefined;
    }
    return best;
  }

  dispose(): void {
    this.held.dispose();
    this.free.dispose();
  }

  private underAllCuts(mip: ReusableMip, model: () => LinearModel, mode: SolveMode): MipResult {
    for (;;) {
      this.solvers.solves++;
      const result = mip.solve(model(), TOLERANCES.nodeMip);
      if (!result.solution || !this.master.takeCutsAt(result.solution, mode)) return result;
    }
  }

  /** A level step on t <= cost + g'(state - z) for each known vertex. The columns are g's rise, its fall, and t. */
  private ascend(
    start: Float64Array,
    state: Float64Array,
    known: readonly Vertex[],
    reached: number,
  ): Float64Array | undefined {
    const width = start.length;
    const costs = known.map(({ cost }) => cost);
    const reach =
      ASCENT.reach * (maxNorm(start) + Math.max(...costs) - Math.min(...costs, reached) + TOLERANCES.gapFloor);
    const columns = [
      ...sequence(0, 2 * width).map(() => ({ cost: 0, lower: 0, upper: reach })),
      { cost: -1, lower: -Infinity, upper: Infinity },
    ];
    const rows = known.map(({ state: z, cost }) => {
      const away = state.map((value, j) =>
        Math.abs(value - z[j]) > TOLERANCES.feasibility * (1 + Math.abs(value)) ? value - z[j] : 0,
      );
      return {
        entries: [
          ...concatenate(
            away,
            away.map((value) => -value),
            [-1],
          ).entries(),
        ],
        lower: reached - cost - dot(start, away),
        upper: Infinity,
      };
    });
    const lp = this.solvers.lp(extendModel(EMPTY_MODEL, columns, rows));
    try {
      const rise = lp.solve() === 'optimal' ? -lp.objective : 0;
      if (rise <= ASCENT.closeEnough * gapScale(reached)) return undefined;
      lp.model.cost.fill(1)[2 * width] = 0;
      lp.model.columnLower[2 * width] = ASCENT.share * rise;
      return lp.solve() === 'optimal'
        ? start.map((value, j) => value + lp.primal[j] - lp.primal[width + j])
        : undefined;
    } catch (error) {
      // The cut in hand is valid without this step.
      if (error instanceof SolverError) return undefined;
      throw error;
    } finally {
      lp.dispose();
    }
  }
}

/** The cut that rules out one state of binaries and no other: they must differ from it in at least one. */
export function exclusionCut(state: Float64Array, box: StateBox): Float64Array | undefined {
  if (!isBinaryBox(box)) return undefined;
  const gradient = state.map((value, j) => (box.lower[j] < box.upper[j] ? 2 * Math.round(value) - 1 : 0));
  return concatenate([1 - gradient.filter((sign) => sign > 0).length], gradient);
}

/** Whether integers may keep convex cuts from the optimum, as they cannot where all states are binary. */
export function cutsMayFallShort(problem: Problem): boolean {
  return hasIntegerRecourse(problem) && !stateBoxes(graphOf(problem)).every(isBinaryBox);
}
