import { power } from '../../../model/exact.js';
import { dot, joined, rowOf } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { DualQuery, PackedColumns } from '../../contracts/queries.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import { backward, cholesky, forward } from './cholesky.js';
import { ConsensusSystem } from './consensus-system.js';

/** Stopping early is safe: any multipliers prove a bound once they are priced. */
const MOST_ITERATIONS = 60;
/** A step goes this share of the way to the boundary, so that the point stays interior. */
const TO_BOUNDARY = 0.995;
/** The barrier keeps this share of the mean complementarity, so that the point stays near the central path. */
const LEAST_CENTERING = 1e-3;
/** The step of a consensus that is held where it is. */
const HELD = new Float64Array(0);

/** One bundle's part of the problem, in coordinates where the step size is one. */
class Block {
  readonly size: number;
  readonly mixture: Float64Array;
  readonly slack: Float64Array;
  readonly mixtureStep: Float64Array;
  readonly slackStep: Float64Array;
  /** The mixed point less the consensus. */
  readonly residual: Float64Array;
  /** Its own row of the consensus. */
  private readonly consensus: Float64Array;
  private readonly points: Float64Array;
  private readonly costs: Float64Array;
  private readonly convexity: Float64Array;
  private readonly gram: Float64Array;
  private readonly factor: Float64Array;
  /** L^-1 e scaled to unit length, and each coordinate's L^-1 X' with that direction taken out. */
  private readonly unit: Float64Array;
  private readonly projected: Float64Array;
  private readonly gradient: Float64Array;
  private readonly target: Float64Array;
  private readonly partial: Float64Array;
  private level = 0;

  constructor(
    { points, costs, convexity }: PackedColumns,
    center: Float64Array,
    origin: Float64Array,
    roots: Float64Array,
  ) {
    const n = center.length;
    const size = (this.size = costs.length);
    const space = new Float64Array(size * (9 + 2 * size + 2 * n) + 2 * n);
    let used = 0;
    const take = (length: number): Float64Array => space.subarray(used, (used += length));
    [this.mixture, this.slack, this.mixtureStep, this.slackStep, this.costs] = [size, size, size, size, size].map(take);
    [this.unit, this.gradient, this.target, this.partial] = [size, size, size, size].map(take);
    [this.gram, this.factor, this.points, this.projected, this.residual] = [
      size * size,
      size * size,
      size * n,
      size * n,
      n,
    ].map(take);
    this.consensus = take(n);
    this.convexity = convexity;
    const count = dot(convexity, convexity);
    let lowest = Infinity;
    for (let k = 0; k < size; k++) {
      let cost = costs[k];
      for (let j = 0; j < n; j++) {
        cost += center[j] * points[k * n + j];
        this.points[k * n + j] = roots[j] * (points[k * n + j] - convexity[k] * origin[j]);
      }
      this.costs[k] = cost;
      if (convexity[k]) lowest = Math.min(lowest, cost);
      this.mixture[k] = 1 / count;
    }
    let trace = 0;
    for (let k = 0; k < size; k++) {
      this.costs[k] -= convexity[k] * lowest;
      for (let l = 0; l <= k; l++)
        for (let j = 0; j < n; j++) this.gram[k * size + l] += this.points[k * n + j] * this.points[l * n + j];
      trace += this.gram[k * size + k] + Math.abs(this.costs[k]);
    }
    // Steps keep e'mixture fixed, so adding a multiple of e e' changes nothing but the conditioning.
    const lift = trace / size || 1;
    for (let k = 0; k < size; k++)
      for (let l = 0; l <= k; l++) this.gram[k * size + l] += lift * convexity[k] * convexity[l];
    this.slack.fill(lift);
  }

  /** Recomputes the residual and the gradient, and returns the largest error in stationarity. */
  evaluate(): number {
    const { consensus, size, points, mixture, residual, gradient, convexity, slack } = this;
    const n = consensus.length;
    for (let j = 0; j < n; j++) residual[j] = -consensus[j];
    for (let k = 0; k < size; k++) for (let j = 0; j < n; j++) residual[j] += mixture[k] * points[k * n + j];
    this.level = 0;
    for (let k = 0; k < size; k++) {
      let value = this.costs[k];
      for (let j = 0; j < n; j++) value += points[k * n + j] * residual[j];
      gradient[k] = value;
      this.level += convexity[k] * mixture[k] * (value - slack[k]);
    }
    let error = 0;
    for (let k = 0; k < size; k++)
      error = Math.max(error, Math.abs((gradient[k] -= convexity[k] * this.level) - slack[k]));
    return error;
  }

  /** Factorises X'X + slack / mixture, and subtracts this block's share from the Schur complement, if there is one. */
  factorize(weight: number, schur?: Float64Array): void {
    const { size, factor, unit, projected, points } = this;
    const n = this.residual.length;
    for (let k = 0; k < size; k++) {
      for (let l = 0; l <= k; l++) factor[k * size + l] = this.gram[k * size + l];
      factor[k * size + k] += this.slack[k] / this.mixture[k];
      unit[k] = this.convexity[k];
    }
    cholesky(factor, size);
    forward(factor, size, unit, 0);
    const length = Math.sqrt(dot(unit, unit));
    for (let k = 0; k < size; k++) unit[k] /= length;
    if (!schur) return;
    for (let j = 0; j < n; j++) {
      for (let k = 0; k < size; k++) projected[j * size + k] = points[k * n + j];
      this.solveLower(projected, j * size);
      for (let i = 0; i <= j; i++) {
        let product = 0;
        for (let k = 0; k < size; k++) product += projected[j * size + k] * projected[i * size + k];
        schur[j * n + i] -= weight * product;
      }
    }
  }

  /** Starts a Newton step towards mixture * slack = barrier, and adds this block's pull on the consensus. */
  beginStep(barrier: number, corrected: boolean, weight: number, pull: Float64Array): void {
    const { size, partial, target, projected } = this;
    for (let k = 0; k < size; k++) {
      target[k] = (barrier - (corrected ? this.mixtureStep[k] * this.slackStep[k] : 0)) / this.mixture[k];
      partial[k] = target[k] - this.gradient[k];
    }
    this.solveLower(partial, 0);
    for (let j = 0; j < pull.length; j++) {
      let value = this.residual[j];
      for (let k = 0; k < size; k++) value += projected[j * size + k] * partial[k];
      pull[j] += weight * value;
    }
  }

  /** Finishes the step, given the consensus's, and returns how much of it keeps the block positive. */
  finishStep(consensusStep: Float64Array): number {
    const { size, mixture, slack, mixtureStep, slackStep, projected } = this;
    for (let k = 0; k < size; k++) mixtureStep[k] = this.partial[k];
    for (let j = 0; j < consensusStep.length; j++)
      for (let k = 0; k < size; k++) mixtureStep[k] += projected[j * size + k] * consensusStep[j];
    backward(this.factor, size, mixtureStep);
    let reach = Infinity;
    for (let k = 0; k < size; k++) {
      slackStep[k] = this.target[k] - slack[k] - (slack[k] / mixture[k]) * mixtureStep[k];
      if (mixtureStep[k] * reach < -mixture[k]) reach = -mixture[k] / mixtureStep[k];
      if (slackStep[k] * reach < -slack[k]) reach = -slack[k] / slackStep[k];
    }
    return reach;
  }

  complementarity(length: number): number {
    let total = 0;
    for (let k = 0; k < this.size; k++) {
      total += (this.mixture[k] + length * this.mixtureStep[k]) * (this.slack[k] + length * this.slackStep[k]);
    }
    return total;
  }

  move(length: number, consensusStep: Float64Array): void {
    for (let j = 0; j < consensusStep.length; j++) this.consensus[j] += length * consensusStep[j];
    for (let k = 0; k < this.size; k++) {
      this.mixture[k] += length * this.mixtureStep[k];
      this.slack[k] += length * this.slackStep[k];
    }
  }

  private solveLower(vector: Float64Array, offset: number): void {
    const { size, unit } = this;
    forward(this.factor, size, vector, offset);
    let along = 0;
    for (let k = 0; k < size; k++) along += unit[k] * vector[offset + k];
    for (let k = 0; k < size; k++) vector[offset + k] -= along * unit[k];
  }
}

/**
 * Solves, over a mixture a of each bundle's columns (f, X) and a consensus z,
 *   min the sum over bundles of probability (f'a + center'X a + |X a - z|^2 t / 2),
 * which is the dual of the proximal bundle step: the new multipliers are center + t (X a - z).
 * It is Mehrotra's predictor-corrector method. Bundles meet only in z, so the work is linear in their number,
 * and stopping early gives well-centred multipliers.
 */
export function solveByInteriorPoint(query: DualQuery): { multipliers: Float64Array; mixture: Float64Array } {
  const { columns, probabilities, center, steps, tolerance } = query;
  const sharing = Sharing.ofQuery(query);
  const { width: n, places } = sharing;
  const roots = steps.map(Math.sqrt);
  const origin = query.consensus ?? anyConsensus(columns, sharing);
  const blocks = columns.map(
    (packed, b) => new Block(packed, rowOf(center, b, n), sharing.rowFrom(origin, b), sharing.rowFrom(roots, b)),
  );
  const weighted = (measure: (block: Block) => number): number =>
    blocks.reduce((total, block, b) => total + probabilities[b] * measure(block), 0);
  const pairs = weighted(({ size }) => size);
  const system = query.consensus ? undefined : new ConsensusSystem(sharing);

  const newtonStep = (barrier: number, corrected: boolean): { rows?: Float64Array[]; reach: number } => {
    const begin = (b: number, pull: Float64Array): void =>
      blocks[b].beginStep(barrier, corrected, probabilities[b], pull);
    const rows = system?.solve(begin);
    if (!rows) blocks.forEach((_, b) => begin(b, HELD));
    return {
      rows,
      reach: blocks.reduce((reach, block, b) => Math.min(reach, block.finishStep(rows?.[b] ?? HELD)), Infinity),
    };
  };

  for (let iteration = 0; ; iteration++) {
    const error = weighted((block) => block.evaluate());
    const gap = weighted((block) => block.complementarity(0));
    if (
      (iteration > 0 && gap + error <= tolerance) ||
      gap <= TOLERANCES.exhaustedGap * tolerance ||
      iteration === MOST_ITERATIONS
    )
      break;
    if (system) system.factorize((b, schur) => blocks[b].factorize(probabilities[b], schur));
    else blocks.forEach((block, b) => block.factorize(probabilities[b]));
    const affine = Math.min(1, newtonStep(0, false).reach);
    // Mehrotra's rule: (the gap after the affine step / the gap)^3.
    const centering = power(weighted((block) => block.complementarity(affine)) / gap, 3);
    const { rows, reach } = newtonStep((Math.max(centering, LEAST_CENTERING) * gap) / pairs, true);
    const length = Math.min(1, TO_BOUNDARY * reach);
    if (!(length > TOLERANCES.shortestStep) || !Number.isFinite(weighted((block) => block.complementarity(length))))
      break;
    blocks.forEach((block, b) => block.move(length, rows?.[b] ?? HELD));
  }
  return {
    multipliers: center.map((value, k) => value + roots[places[k]] * blocks[Math.floor(k / n)].residual[k % n]),
    mixture: Float64Array.from(blocks.flatMap(({ mixture }) => [...mixture])),
  };
}

/** Each node's values in a point of its first bundle. */
function anyConsensus(columns: readonly PackedColumns[], { nodes, width }: Sharing): Float64Array {
  return joined(
    nodes.map(({ bundles: [first], slots }) => {
      const { points, convexity } = columns[first];
      return rowOf(points, convexity.lastIndexOf(1), width).subarray(...slots);
    }),
  );
}
