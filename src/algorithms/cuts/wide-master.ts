import { type LinearModel, relaxed, satisfies } from '../../model/linear-model.js';
import { clamp, maxNorm, sequence } from '../../model/vectors.js';
import { EnvelopeMinimizer } from '../../solver/interior/envelope-minimizer.js';
import type { EnvelopeModel } from '../../solver/interior/envelope-block.js';
import { NewtonMatrix } from '../../solver/interior/newton-matrix.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { type Box, FEASIBILITY } from '../contracts/fields.js';
import { gapScale } from '../contracts/gap.js';
import type { MasterCuts, MasterCut } from './master-cuts.js';
import { masterModel } from './master-model.js';

/** The point's value may lie above the bound by this share of what is left to gain on the reference, or of itself. */
const GAP = { toGain: 0.05, withoutReference: 1e-6, least: TOLERANCES.smallestGap / 2 };
/** A cut with this share of its group's multipliers is in use. */
const USED_SHARE = 1e-3;
/** It is given up after failing this many times more often than it has succeeded. */
const FAILURES = 5;
/**
 * A guess is cut back to this many times the size of the first. Along a level ray each solve ends far beyond its
 * guess, and so the points would grow without end.
 */
const GUESS_GROWTH = 10;

/** A wide master whose cuts each have few columns. Thousands of those bind, and so the simplex method is slow on it. */
export class WideMaster {
  private shape?: { readonly rows: LinearModel; readonly cuts: number; readonly matrix?: NewtonMatrix };
  private failures = 0;
  private reach = 0;

  constructor(
    private readonly first: LinearModel,
    private readonly pool: MasterCuts,
    private readonly blocks: number,
  ) {}

  /** A point, and a bound within the box that is nearly its value. Nothing, if it finds none. */
  solve(box: Box, guess: Float64Array, reference: number): { point: Float64Array; bound: number } | undefined {
    const { pool } = this;
    if (this.failures >= FAILURES || !pool.isComplete) return undefined;
    const groups = sequence(0, pool.groups).map((): MasterCut[] => []);
    for (const cut of pool.cuts) if (cut.group !== FEASIBILITY) groups[cut.group].push(cut);
    const blocks = sequence(0, this.blocks).map((): (EnvelopeModel & { cuts: MasterCut[] })[] => []);
    for (const [group, cuts] of groups.entries()) {
      const { columns } = cuts[0];
      if (!columns) return undefined;
      blocks[group % this.blocks].push({
        columns,
        cuts,
        pieces: cuts.map(({ constant, gradient }) => ({ constant, gradient })),
      });
    }
    const { rows, matrix } = this.shapeFor(blocks.map(([{ columns }]) => columns));
    if (!matrix) return undefined;

    const allowedGap = (bound: number): number =>
      reference < Infinity
        ? Math.max(GAP.toGain * (reference - bound), GAP.least * gapScale(bound))
        : GAP.withoutReference * gapScale(bound);
    const model = { ...rows, columnLower: box.lower, columnUpper: box.upper };
    const reach = (this.reach ||= GUESS_GROWTH * maxNorm(guess));
    const start = guess.map((x) => clamp(x, -reach, reach));
    const minimum = new EnvelopeMinimizer(model, blocks, matrix).minimize(start, allowedGap);
    this.failures += minimum ? -1 : 1;
    if (!minimum) return undefined;
    const cuts = blocks.flat().flatMap((envelope) => envelope.cuts);
    cuts.forEach((cut, k) => minimum.shares[k] >= USED_SHARE && (cut.usedAt = pool.queries));
    const near = TOLERANCES.onBound * maxNorm(minimum.point);
    const { columnLower: lower, columnUpper: upper } = this.first;
    const onBounds = minimum.point.map((x, j) =>
      x - lower[j] <= near ? lower[j] : upper[j] - x <= near ? upper[j] : x,
    );
    return {
      bound: minimum.bound,
      point: satisfies(relaxed(rows), onBounds, TOLERANCES.kernelResidual) ? onBounds : minimum.point,
    };
  }

  /** The first stage with the feasibility cuts as rows. */
  private shapeFor(blocks: readonly Int32Array[]): NonNullable<WideMaster['shape']> {
    const cuts = this.pool.cuts.filter(({ group }) => group === FEASIBILITY);
    if (this.shape && (this.shape.cuts === cuts.length || !this.shape.matrix)) return this.shape;
    const rows = masterModel(this.first, 0, cuts);
    return (this.shape = { rows, cuts: cuts.length, matrix: NewtonMatrix.forPattern(rows.matrix, blocks) });
  }
}
