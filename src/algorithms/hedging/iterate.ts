import { senseSign } from '../../model/problem.js';
import { addScaled, clamp, dot, sequence, sum } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { centered, weightedMean } from '../bundles/probabilities.js';
import type { HedgedColumn } from '../shared/plugins.js';
import type { Run } from '../shared/run.js';

/** A cycle of the multipliers is seen only if it is shorter than this. */
const HASHES_KEPT = 20;
/** Primes that give each bundle its own factor in a hash. A plain sum of centred multipliers would tell nothing. */
const HASH = { stride: 7919, modulus: 1009 };
/** An average is over this many iterations, or this share of all so far. */
const SHORTEST_WINDOW = 20;
const WINDOW_SHARE = 0.3;
/** One window is thin evidence, so a restart changes the penalties by a factor within these. */
const REBALANCING = { least: 0.2, most: 5 };

/** Where hedging stands. Tables have one row a bundle. */
export class Iterate {
  readonly width: number;
  /** The bundles' latest solutions, and the multipliers under which each is optimal without a proximal term. */
  readonly solutions: Float64Array;
  readonly supports: Float64Array;
  multipliers: Float64Array;
  consensus: Float64Array;
  penalties: Float64Array;
  private previousConsensus: Float64Array;
  private steps = 0;
  private lastRestart?: { consensus: Float64Array; multipliers: Float64Array };
  private totals?: { count: number; consensus: Float64Array; multipliers: Float64Array };
  private readonly agreedFor: Int32Array;
  private readonly hashes: number[][];

  constructor(
    private readonly run: Run,
    readonly probabilities: Float64Array,
  ) {
    const width = (this.width = run.first.cost.length);
    this.solutions = new Float64Array(probabilities.length * width);
    this.supports = this.solutions.slice();
    this.multipliers = this.solutions.slice();
    this.consensus = this.previousConsensus = new Float64Array(width);
    this.penalties = new Float64Array(width);
    this.agreedFor = new Int32Array(width);
    this.hashes = sequence(0, width).map(() => []);
  }

  /** multipliers + penalties (solutions - consensus) */
  get pushedMultipliers(): Float64Array {
    const { solutions, consensus, penalties, width } = this;
    const pushed = this.multipliers.map(
      (value, k) => value + penalties[k % width] * (solutions[k] - consensus[k % width]),
    );
    return centered(pushed, this.probabilities);
  }

  average(): void {
    this.previousConsensus = this.consensus;
    this.consensus = weightedMean(this.solutions, this.probabilities);
  }

  /** Rockafellar and Wets's step, for when every bundle has answered the same point. */
  stepTogether(): void {
    this.average();
    this.multipliers = this.pushedMultipliers;
  }

  /**
   * Projective hedging's step (Eckstein, Watson and Woodruff), for answers of any age. The solutions and supports
   * define a half-space that holds every optimal pair of consensus and multipliers, and the step projects onto it.
   */
  stepByProjection(): void {
    const { solutions, supports, multipliers, consensus, penalties, probabilities, width } = this;
    const disagreement = centered(solutions, probabilities);
    const drift = weightedMean(supports, probabilities);
    let separation = 0;
    let squaredNorm = dot(
      drift,
      drift.map((value, j) => value / penalties[j]),
    );
    for (let k = 0; k < solutions.length; k++) {
      const weight = probabilities[Math.floor(k / width)];
      separation += weight * (consensus[k % width] - solutions[k]) * (multipliers[k] - supports[k]);
      squaredNorm += weight * penalties[k % width] * disagreement[k] ** 2;
    }
    const length = squaredNorm > 0 ? Math.max(0, separation) / squaredNorm : 0;
    this.previousConsensus = consensus;
    this.consensus = consensus.map((value, j) => value + (length * drift[j]) / penalties[j]);
    this.multipliers = centered(
      multipliers.map((value, k) => value + length * penalties[k % width] * disagreement[k]),
      probabilities,
    );
  }

  /**
   * On an LP the iterates circle the optimum, for long and with little damping. Their average is the circle's
   * centre, so now and then hedging starts again from there (as PDLP does; Applegate et al.). Returns whether it has.
   * To `rebalance` is to move the penalties halfway, in logarithms, to where both sides have come equally far.
   */
  restartFromAverage(rebalance: boolean): boolean {
    const totals = (this.totals ??= {
      count: 0,
      consensus: new Float64Array(this.width),
      multipliers: new Float64Array(this.multipliers.length),
    });
    addScaled(totals.consensus, 1, this.consensus);
    addScaled(totals.multipliers, 1, this.multipliers);
    if (++totals.count < Math.max(SHORTEST_WINDOW, WINDOW_SHARE * ++this.steps)) return false;
    this.consensus = totals.consensus.map((total) => total / totals.count);
    this.multipliers = totals.multipliers.map((total) => total / totals.count);
    this.totals = undefined;
    const { lastRestart, consensus, multipliers, penalties, width, probabilities } = this;
    if (lastRestart && rebalance) {
      const primal = sum(consensus.map((value, j) => penalties[j] * (value - lastRestart.consensus[j]) ** 2));
      const dual = sum(
        multipliers.map(
          (value, k) =>
            (probabilities[Math.floor(k / width)] * (value - lastRestart.multipliers[k]) ** 2) / penalties[k % width],
        ),
      );
      // Penalties times t give t primal and dual / t, which meet at t = sqrt(dual / primal). Halfway is sqrt(t).
      if (primal > 0 && dual > 0)
        this.penalties = penalties.map(
          (value) => value * clamp((dual / primal) ** 0.25, REBALANCING.least, REBALANCING.most),
        );
    }
    this.lastRestart = { consensus, multipliers };
    return true;
  }

  /** Notes this iteration in each column's history, and describes the columns. */
  record(isFixed: (column: number) => boolean): readonly HedgedColumn[] {
    const { problem, first } = this.run;
    const bundles = sequence(0, this.probabilities.length);
    return Object.freeze(
      sequence(0, this.width).map((j): HedgedColumn => {
        const values = bundles.map((b) => this.solutions[b * this.width + j]);
        const own = bundles.map((b) => this.multipliers[b * this.width + j]);
        const agreed = values.every((value) => Math.abs(value - values[0]) <= TOLERANCES.integrality);
        this.agreedFor[j] = agreed ? this.agreedFor[j] + 1 : 0;
        const hash = own.reduce(
          (total, multiplier, b) => total + multiplier * (1 + ((b * HASH.stride) % HASH.modulus)),
          0,
        );
        this.hashes[j] = [...this.hashes[j].slice(1 - HASHES_KEPT), hash];
        return Object.freeze({
          name: problem.core.columnNames[j],
          cost: senseSign(problem.sense) * first.cost[j],
          integer: first.integer?.[j] === 1,
          values: Object.freeze(values),
          weights: Object.freeze(own),
          consensus: this.consensus[j],
          previousConsensus: this.previousConsensus[j],
          deviation: dot(
            this.probabilities,
            values.map((value) => Math.abs(value - this.consensus[j])),
          ),
          penalty: this.penalties[j],
          fixed: isFixed(j),
          agreedFor: this.agreedFor[j],
          weightHashes: Object.freeze(this.hashes[j]),
        });
      }),
    );
  }
}
