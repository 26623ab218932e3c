import { extendModel } from '../../../model/extend-model.js';
import { hasIntegers, isBinary, type LinearModel } from '../../../model/linear-model.js';
import { sequence } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import type { MipOptions, MipResult, Solvers } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';

/** Tangents touch the parabola at the last solution, and this many spacings to either side of it. */
const SPACINGS = [1, 3, 9, 40, 400];
const OFFSETS = [...SPACINGS.map((spacing) => -spacing).reverse(), 0, ...SPACINGS];
/** The first spacing is a column's width over this, so that the last tangents but one span that width. */
const FIRST_DIVISIONS = 40;
/** The outermost tangents may be too flat to hold an unbounded column, and are then spread out. */
const WIDENING = { factor: 100, tries: 6 };
/** The next spacing is this one, or the last move if that is longer, over this. */
const ZOOM = 5;
/** A round is a warm solve for an LP, but a whole search for a MIP. */
const LP_ROUNDS = 30;
const MIP_ROUNDS = 2;
/** Refining ends when the tangents' spacing is this small a part of the distance from the centre. */
const PRECISION = 1e-3;

/**
 * Minimises a model's cost plus the sum of penalties[j] (x[j] - center[j])^2 / 2. For a binary column that term is
 * linear, and exact. Any other parabola is replaced by tangents,
 * which are drawn closer around the solution round by round. No result proves a bound.
 */
export class ProximalSolver {
  private readonly mip: ReusableMip;

  constructor(solvers: Solvers) {
    this.mip = new ReusableMip(solvers);
  }

  solve(model: LinearModel, center: Float64Array, penalties: Float64Array, gaps: MipOptions): MipResult {
    const cost = model.cost.slice();
    const curved = sequence(0, center.length).filter((j) => !isBinary(model, j) || model.columnLower[j] < 0);
    for (let j = 0; j < center.length; j++) if (!curved.includes(j)) cost[j] += penalties[j] * (0.5 - center[j]);
    const result = this.byTangents({ ...model, cost }, curved, center, penalties, gaps);
    return { ...result, bound: result.bound === Infinity ? Infinity : -Infinity };
  }

  private byTangents(
    model: LinearModel,
    curved: number[],
    center: Float64Array,
    penalties: Float64Array,
    gaps: MipOptions,
  ): MipResult {
    const columns = model.cost.length;
    const segment = (k: number, piece: number): number => columns + k * OFFSETS.length + piece;
    // x[j] is the sum of its segments, each of which has one tangent's slope as its cost.
    const extended = extendModel(
      model,
      curved.flatMap(() => OFFSETS.map(() => ({ cost: 0, lower: 0, upper: 0 }))),
      curved.map((j, k) => ({
        entries: [[j, 1], ...OFFSETS.map((_, piece) => [segment(k, piece), -1] as const)],
        lower: 0,
        upper: 0,
      })),
    );
    const touch = curved.map((j) => center[j]);
    const spacing = curved.map((j) => {
      const width = Math.min(model.columnUpper[j] - model.columnLower[j], 1 + Math.abs(center[j]));
      return model.integer?.[j] ? Math.max(1, width / FIRST_DIVISIONS) : (width || 1) / FIRST_DIVISIONS;
    });
    const rounds = curved.length === 0 ? 1 : hasIntegers(model) ? MIP_ROUNDS : LP_ROUNDS;
    let best: MipResult | undefined;
    for (let round = 1, widenings = 0; ; round++) {
      curved.forEach((j, k) => {
        extended.rowLower[model.matrix.rows + k] = extended.rowUpper[model.matrix.rows + k] = touch[k];
        OFFSETS.forEach((offset, piece) => {
          const from = (spacing[k] * (offset + (OFFSETS[piece - 1] ?? -Infinity))) / 2;
          const to = (spacing[k] * (offset + (OFFSETS[piece + 1] ?? Infinity))) / 2;
          extended.cost[segment(k, piece)] = penalties[j] * (touch[k] + offset * spacing[k] - center[j]);
          extended.columnLower[segment(k, piece)] = offset > 0 ? 0 : offset < 0 ? from - to : from;
          extended.columnUpper[segment(k, piece)] = offset < 0 ? 0 : offset > 0 ? to - from : to;
        });
      });
      const result = this.mip.solve(extended, gaps);
      const { solution } = result;
      if (!solution) {
        if (result.bound === Infinity || result.timedOut || curved.length === 0 || ++widenings > WIDENING.tries)
          return best ?? result;
        spacing.forEach((_, k) => (spacing[k] *= WIDENING.factor));
        continue;
      }
      best = { ...result, solution: solution.slice(0, columns) };
      const distance = Math.max(...curved.map((j) => Math.abs(solution[j] - center[j]) * Math.sqrt(penalties[j])));
      let precise = true;
      curved.forEach((j, k) => {
        const moved = Math.abs(solution[j] - touch[k]);
        const enough = Math.max(
          (PRECISION * distance) / Math.sqrt(penalties[j]),
          TOLERANCES.samePoint * (1 + Math.abs(center[j])),
        );
        if (Math.max(spacing[k], moved) > enough) precise = false;
        spacing[k] = Math.max(spacing[k] / ZOOM, moved / ZOOM, model.integer?.[j] ? 1 : enough / 2);
        touch[k] = solution[j];
      });
      if (precise || result.timedOut || round >= rounds) return best;
    }
  }
}
