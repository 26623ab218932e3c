import { InputError } from '../../../model/errors.js';
import type { Problem } from '../../../model/problem.js';
import type { Random } from '../../../model/random.js';
import { dot, filled, sum } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { monteCarlo } from './designs.js';
import { cumulative, positionOf, problemOfDesign, type Design } from './unit-cube.js';

/** Each stratum is a probe, and each probe a recourse problem to solve before any sample is drawn. */
const CONTINUOUS_STRATA = 16;
const MOST_PROBES = 200_000;
/** This share of importance draws follows the true distribution, so that no weight exceeds its inverse. */
const DEFENSIVE_SHARE = 0.1;

/**
 * Infanger's approximation of the recourse cost at one decision: a base case, plus what each factor adds when it
 * alone departs from that. A factor's strata are its outcomes, or equal slices of a continuous law.
 */
export class AdditiveModel {
  /** The scenarios to evaluate: the base case, and then each stratum of each factor. */
  readonly probes: Problem;
  private readonly masses: Float64Array[];
  private readonly reached: Float64Array[];
  /** What each stratum adds to the factor's cheapest, and the cost with every factor at its cheapest. */
  private margins: Float64Array[] = [];
  private floor = 0;

  constructor(problem: Problem) {
    const { discrete, continuous } = problem.distribution;
    this.masses = [
      ...discrete.map(({ probabilities }) => probabilities.map((p) => p / sum(probabilities))),
      ...continuous.map(() => filled(CONTINUOUS_STRATA, 1 / CONTINUOUS_STRATA)),
    ];
    this.reached = this.masses.map(cumulative);
    const count = 1 + sum(this.masses.map(({ length }) => length));
    if (count > MOST_PROBES)
      throw new InputError(`this sampler would first solve ${count} outcomes; use --sampler latin-hypercube`);
    let next = 1;
    const design = this.masses.map((masses, f) => {
      const shares = filled(count, 0.5);
      masses.forEach((mass, k) => (shares[next++] = this.reached[f][k] - mass / 2));
      return shares;
    });
    this.probes = problemOfDesign(problem, design, count);
  }

  /** Takes the probes' recourse costs. One that is not finite tells nothing, and counts as the base case. */
  fit(costs: Float64Array): this {
    const base = Number.isFinite(costs[0]) ? costs[0] : 0;
    let next = 1;
    this.floor = base;
    this.margins = this.masses.map(({ length }) => {
      const changes = costs.slice(next, (next += length)).map((cost) => (Number.isFinite(cost) ? cost - base : 0));
      const least = changes.reduce((a, b) => Math.min(a, b));
      this.floor += least;
      return changes.map((change) => change - least);
    });
    return this;
  }

  /** The model's mean less its mean over the draws, which has expectation zero and cancels much of their error. */
  controlCorrection(design: Design, size: number): number {
    return sum(this.meanMargins()) - sum(this.marginsOf(design, size)) / size;
  }

  /**
   * Draws in proportion to probability times added cost: pick a factor by its mean margin, and its stratum by its
   * margin. The floor is known, so `correction` puts right what the weights, which sum to one only on average, do to it.
   */
  importanceDraws(size: number, random: Random): { design: Design; weights: Float64Array; correction: number } {
    const { masses, margins, reached } = this;
    const design = monteCarlo(masses.length, size, random);
    const means = this.meanMargins();
    const total = sum(means);
    if (!(total > 0)) return { design, weights: filled(size, 1 / size), correction: 0 };
    const byFactor = cumulative(means);
    const byStratum = masses.map((own, f) => cumulative(own.map((mass, k) => mass * margins[f][k])));
    for (let draw = 0; draw < size; draw++) {
      if (random.between(0, 1) < DEFENSIVE_SHARE) continue;
      const f = positionOf(byFactor, random.between(0, 1));
      const k = positionOf(byStratum[f], random.between(0, 1));
      design[f][draw] =
        reached[f][k] - masses[f][k] * random.between(TOLERANCES.stratumMargin, 1 - TOLERANCES.stratumMargin);
    }
    const weights = this.marginsOf(design, size).map(
      (margin) => 1 / (size * (DEFENSIVE_SHARE + ((1 - DEFENSIVE_SHARE) * margin) / total)),
    );
    return { design, weights, correction: this.floor * (1 - sum(weights)) };
  }

  private meanMargins(): Float64Array {
    return Float64Array.from(this.masses, (masses, f) => dot(masses, this.margins[f]));
  }

  private marginsOf(design: Design, size: number): Float64Array {
    return new Float64Array(size).map((_, draw) =>
      sum(design.map((shares, f) => this.margins[f][positionOf(this.reached[f], shares[draw])])),
    );
  }
}
