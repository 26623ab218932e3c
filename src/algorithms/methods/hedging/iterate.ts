import { square } from '../../../model/exact.js';
import { senseSign } from '../../../model/problem.js';
import { addScaled, clamp, dot, sequence, sum } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { HedgedColumn } from '../../contracts/plugins.js';
import type { SharedColumns } from '../../recourse/bundles/shared-columns.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import type { RunCore } from '../../recourse/run-core.js';

/** A cycle of the multipliers is seen only if it is shorter than this. */
const HASHES_KEPT = 20;
/** Primes that give each bundle its own factor in a hash. A plain sum of centred multipliers would tell nothing. */
const HASH = { stride: 7919, modulus: 1009 };
/** An average is over this many iterations, or this share of all so far. A tree's first penalties fit worse, and are mended sooner. */
const SHORTEST_WINDOW = { twoStages: 20, tree: 4 };
const WINDOW_SHARE = 0.3;
/** One window is thin evidence, so a restart changes the penalties by a factor within these. */
const REBALANCING = { least: 0.2, most: 5 };

/** Where hedging stands. Tables have one row a bundle, and the penalties are in the order of the consensus. */
export class Iterate {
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
  private readonly sharing: Sharing;

  constructor(
    private readonly shared: SharedColumns,
    private readonly run: Pick<RunCore, 'problem' | 'isNested' | 'settings'>,
  ) {
    const { size, places } = (this.sharing = shared.sharing);
    this.solutions = new Float64Array(places.length);
    this.supports = this.solutions.slice();
    this.multipliers = this.solutions.slice();
    this.consensus = this.previousConsensus = new Float64Array(size);
    this.penalties = new Float64Array(size);
    this.agreedFor = new Int32Array(size);
    this.hashes = sequence(0, size).map(() => []);
  }

  /** multipliers + penalties (solutions - consensus) */
  get pushedMultipliers(): Float64Array {
    const { solutions, consensus, penalties } = this;
    const { places } = this.sharing;
    const pushed = this.multipliers.map(
      (value, k) => value + penalties[places[k]] * (solutions[k] - consensus[places[k]]),
    );
    return this.sharing.centered(pushed);
  }

  average(): void {
    this.previousConsensus = this.consensus;
    this.consensus = this.sharing.mean(this.solutions);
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
    const { solutions, supports, multipliers, consensus, penalties, sharing } = this;
    const { probabilities, width, places, masses } = sharing;
    const disagreement = sharing.centered(solutions);
    const drift = sharing.mean(supports);
    let separation = 0;
    let squaredNorm = dot(
      drift,
      drift.map((value, j) => (masses[j] * value) / penalties[j]),
    );
    for (let k = 0; k < solutions.length; k++) {
      const weight = probabilities[Math.floor(k / width)];
      separation += weight * (consensus[places[k]] - solutions[k]) * (multipliers[k] - supports[k]);
      squaredNorm += weight * penalties[places[k]] * square(disagreement[k]);
    }
    const length = squaredNorm > 0 ? Math.max(0, separation) / squaredNorm : 0;
    this.previousConsensus = consensus;
    this.consensus = consensus.map((value, j) => value + (length * drift[j]) / penalties[j]);
    this.multipliers = sharing.centered(
      multipliers.map((value, k) => value + length * penalties[places[k]] * disagreement[k]),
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
      consensus: new Float64Array(this.consensus.length),
      multipliers: new Float64Array(this.multipliers.length),
    });
    addScaled(totals.consensus, 1, this.consensus);
    addScaled(totals.multipliers, 1, this.multipliers);
    const shortest = SHORTEST_WINDOW[this.run.isNested ? 'tree' : 'twoStages'];
    if (++totals.count < Math.max(shortest, WINDOW_SHARE * ++this.steps)) return false;
    this.consensus = totals.consensus.map((total) => total / totals.count);
    this.multipliers = totals.multipliers.map((total) => total / totals.count);
    this.totals = undefined;
    const { lastRestart, consensus, multipliers, penalties } = this;
    const { width, probabilities, places, masses } = this.sharing;
    if (lastRestart && rebalance) {
      const primal = sum(
        consensus.map((value, j) => masses[j] * penalties[j] * square(value - lastRestart.consensus[j])),
      );
      const dual = sum(
        multipliers.map(
          (value, k) =>
            (probabilities[Math.floor(k / width)] * square(value - lastRestart.multipliers[k])) / penalties[places[k]],
        ),
      );
      // Penalties times t give t primal and dual / t, which meet at t = sqrt(dual / primal). Halfway is sqrt(t).
      // eslint-disable-next-line no-restricted-syntax -- Logs of formats 1 and 2 were written with the power.
      const factor = this.run.settings.exactRoots ? Math.sqrt(Math.sqrt(dual / primal)) : (dual / primal) ** 0.25;
      if (primal > 0 && dual > 0)
        this.penalties = penalties.map((value) => value * clamp(factor, REBALANCING.least, REBALANCING.most));
    }
    this.lastRestart = { consensus, multipliers };
    return true;
  }

  /** Notes this iteration in each column's history, and describes the columns. */
  record(isFixed: (column: number) => boolean): readonly HedgedColumn[] {
    const { nodes, starts } = this.sharing;
    const columns = nodes.flatMap(({ slots }, n) =>
      sequence(...slots).map((slot, k) => this.recordColumn(n, slot, isFixed(starts[n] + k))),
    );
    return Object.freeze(columns);
  }

  private recordColumn(node: number, slot: number, fixed: boolean): HedgedColumn {
    const { names, nodeNames, cost, integer } = this.shared;
    const { nodes, width, places, masses, probabilities } = this.sharing;
    const [from, to] = nodes[node].bundles;
    const j = places[from * width + slot];
    const values: number[] = [];
    const own: number[] = [];
    let deviation = 0;
    for (let b = from; b < to; b++) {
      values.push(this.solutions[b * width + slot]);
      own.push(this.multipliers[b * width + slot]);
      deviation += probabilities[b] * Math.abs(values[b - from] - this.consensus[j]);
    }
    const agreed = values.every((value) => Math.abs(value - values[0]) <= TOLERANCES.integrality);
    this.agreedFor[j] = agreed ? this.agreedFor[j] + 1 : 0;
    const hash = own.reduce((total, multiplier, b) => total + multiplier * (1 + ((b * HASH.stride) % HASH.modulus)), 0);
    this.hashes[j] = [...this.hashes[j].slice(1 - HASHES_KEPT), hash];
    return Object.freeze({
      name: names[j],
      node: nodeNames[node],
      firstBundle: from,
      probability: masses[j],
      cost: senseSign(this.run.problem.sense) * cost[j],
      integer: integer?.[j] === 1,
      values: Object.freeze(values),
      weights: Object.freeze(own),
      consensus: this.consensus[j],
      previousConsensus: this.previousConsensus[j],
      deviation: deviation / masses[j],
      penalty: this.penalties[j],
      fixed,
      agreedFor: this.agreedFor[j],
      weightHashes: Object.freeze(this.hashes[j]),
    });
  }
}
