import type { LinearModel } from '../../model/linear-model.js';
import { multiply } from '../../model/matrix.js';
import { typicalMagnitude } from '../../model/sizes/typical-magnitude.js';
import { addScaled, clamp, concatenate, dot, sequence, sum } from '../../model/vectors.js';
import { TOLERANCES } from '../tolerances.js';
import { EnvelopeBlock, type EnvelopeModel } from './envelope-block.js';
import { Inequalities } from './inequalities.js';
import type { NewtonMatrix } from './newton-matrix.js';

const MOST_ITERATIONS = 60;
/** A step goes this share of the way to where a slack or a multiplier would be zero. */
const STEP_SHARE = 0.995;
/** The start lies this share of a range inside it, and takes this share of the costs' gross terms to be open. */
const START_SHARE = 0.1;
/** How far the point may break a row or a bound, relative to the size of its terms. */
const PRIMAL_TOLERANCE = TOLERANCES.kernelPrimal;
/** The error of a short sum, relative to its terms. */
const ROUNDING = 4 * Number.EPSILON;
/** Stands in the matrix for a column that cannot move, or a row that has no sides. */
const IMMOVABLE = 1e40;

export interface EnvelopeMinimum {
  readonly point: Float64Array;
  /** Proven by the multipliers; -Infinity if they do not. */
  readonly bound: number;
  /** Each piece's multiplier, in the order given. Near the minimum those of an envelope sum to one. */
  readonly shares: Float64Array;
}

/**
 * Minimises a linear model's cost plus a sum of envelopes, by a primal-dual interior-point method. An iteration's work
 * is linear in the number of pieces, and few iterations are needed however far the minimum has moved.
 * A variable here is a column or a row's activity. Each finite side of one that is not fixed is an inequality.
 */
export class EnvelopeMinimizer {
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  /** The variable of each of the first inequalities, and +1 for a lower side or -1 for an upper. */
  private readonly sided: { readonly variable: number; readonly sign: number }[] = [];
  private readonly all: Inequalities;
  private readonly blocks: EnvelopeBlock[];
  private readonly values: Float64Array;
  private readonly direction: Float64Array;
  private readonly diagonal: Float64Array;
  /** How far each variable is likely to move. */
  private readonly ranges: Float64Array;
  /** Those of the rows that are equations. */
  private readonly multipliers: Float64Array;
  private readonly nextMultipliers: Float64Array;
  private gross = 0;

  /** `matrix` is for the model's rows and the blocks' columns. The envelopes of a block share their columns. */
  constructor(
    private readonly model: LinearModel,
    blocks: readonly (readonly EnvelopeModel[])[],
    private readonly matrix: NewtonMatrix,
  ) {
    const lower = (this.lower = concatenate(model.columnLower, model.rowLower));
    const upper = (this.upper = concatenate(model.columnUpper, model.rowUpper));
    for (let variable = 0; variable < lower.length; variable++) {
      if (lower[variable] === upper[variable]) continue;
      if (lower[variable] > -TOLERANCES.farBound) this.sided.push({ variable, sign: 1 });
      if (upper[variable] < TOLERANCES.farBound) this.sided.push({ variable, sign: -1 });
    }
    const models = blocks.flat();
    const all = (this.all = new Inequalities(this.sided.length + sum(models.map(({ pieces }) => pieces.length))));
    this.sided.forEach(({ variable, sign }, i) => (all.sides[i] = sign * (sign > 0 ? lower : upper)[variable]));
    let first = this.sided.length;
    this.blocks = blocks.map((envelopes) => {
      const block = new EnvelopeBlock(envelopes, first, all);
      first = block.end;
      return block;
    });
    [this.values, this.direction, this.diagonal, this.ranges] = sequence(0, 4).map(
      () => new Float64Array(lower.length),
    );
    [this.multipliers, this.nextMultipliers] = sequence(0, 2).map(() => new Float64Array(model.matrix.rows));
  }

  /** Goes on until a feasible point's value is within `allowedGap(bound)` of a bound. Nothing, if it never is. Call it once. */
  minimize(guess: Float64Array, allowedGap: (bound: number) => number): EnvelopeMinimum | undefined {
    try {
      return this.iterate(guess, allowedGap);
    } finally {
      for (const block of this.blocks) block.dispose();
    }
  }

  private iterate(guess: Float64Array, allowedGap: (bound: number) => number): EnvelopeMinimum | undefined {
    const { all } = this;
    this.start(guess);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const gap = all.complementarity();
      if (!(gap < Infinity)) break;
      const bound = this.isFeasible() ? this.dualBound() : -Infinity;
      if (bound > -Infinity && this.objective() - bound <= allowedGap(bound)) {
        const point = this.values.slice(0, guess.length);
        return { point, bound, shares: all.multipliers.slice(this.sided.length) };
      }
      all.predict();
      this.factor();
      const predicted = all.complementarity(...this.findDirection(1));
      all.correct(((predicted / gap) ** 3 * gap) / all.count);
      const [primal, dual] = this.findDirection(STEP_SHARE);
      all.step(primal, dual);
      addScaled(this.values, primal, this.direction);
      multiply(this.model.matrix, this.values, this.values.subarray(guess.length));
      this.multipliers.forEach((old, i) => (this.multipliers[i] += dual * (this.nextMultipliers[i] - old)));
    }

    return undefined;
  }

  private start(guess: Float64Array): void {
    const { all, values, ranges, lower, upper, model } = this;
    const { starts, indices, values: coefficients, columns } = model.matrix;
    const typical = typicalMagnitude(guess) || 1;
    guess.forEach((value, j) => {
      ranges[j] = Math.min(upper[j] - lower[j], typical + Math.abs(value));
      values[j] = clamp(value, lower[j] + START_SHARE * ranges[j], upper[j] - START_SHARE * ranges[j]);
    });
    multiply(model.matrix, values, values.subarray(columns));
    for (let i = 0; i < model.matrix.rows; i++) {
      let squares = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) squares += (coefficients[k] * ranges[indices[k]]) ** 2;
      ranges[columns + i] = Math.sqrt(squares) || 1;
    }

    all.multipliers.fill(1);
    const magnitudes = model.cost.map(Math.abs);
    const unused = new Float64Array(columns);
    for (const block of this.blocks) block.addMinorant(unused, magnitudes);
    this.gross = dot(magnitudes, ranges) || 1;
    const product = (START_SHARE * this.gross) / all.count;
    for (const block of this.blocks) block.start(values, product);
    this.sided.forEach(({ variable, sign }, i) => {
      all.activities[i] = sign * values[variable];
      all.slacks[i] = Math.max(
        all.activities[i] - all.sides[i],
        (variable < columns ? 0 : START_SHARE) * ranges[variable],
      );
      all.multipliers[i] = product / all.slacks[i];
    });
  }

  private factor(): void {
    const { diagonal, all, lower, upper, ranges, gross } = this;
    const { columns } = this.model.matrix;
    diagonal.fill(0);
    this.sided.forEach(({ variable }, i) => (diagonal[variable] += all.weights[i]));
    diagonal.forEach((weight, v) => {
      const natural = gross / ranges[v] ** 2;
      if (v < columns)
        diagonal[v] = lower[v] === upper[v] ? IMMOVABLE : weight + TOLERANCES.newtonRegularization * natural;
      else
        diagonal[v] =
          lower[v] === upper[v] ? -TOLERANCES.newtonRegularization / natural : -Math.min(1 / weight, IMMOVABLE);
    });
    this.matrix.factor(diagonal, (block, triangle) => this.blocks[block].addHessian(triangle));
  }

  /** Solves Newton's equations for the inequalities' targets. Returns step lengths that go `share` of the way, up to one. */
  private findDirection(share: number): [primal: number, dual: number] {
    const { direction, diagonal, all, lower, upper, values, model, nextMultipliers } = this;
    const { columns, rows } = model.matrix;
    direction.fill(0);
    this.sided.forEach(({ variable, sign }, i) => (direction[variable] += sign * all.targets[i]));
    addScaled(direction.subarray(0, columns), -1, model.cost);
    for (const block of this.blocks) block.addRightSide(direction);
    // A row's equation is: its change - diagonal * its multiplier = this.
    for (let v = columns; v < columns + rows; v++) {
      const isEquation = lower[v] === upper[v];
      direction[v] = -diagonal[v] * (isEquation ? this.multipliers[v - columns] : direction[v]);
      if (isEquation) direction[v] += lower[v] - values[v];
    }
    const sides = direction.slice(columns);
    this.matrix.solve(direction);
    for (let j = 0; j < columns; j++) if (lower[j] === upper[j]) direction[j] = 0;
    for (let i = 0; i < rows; i++) nextMultipliers[i] = -direction[columns + i];
    multiply(model.matrix, direction, direction.subarray(columns));

    // A tight row's weight would blow up the rounding in its change, which its multiplier gives without that.
    this.sided.forEach(({ variable: v, sign }, i) => {
      const change = v < columns ? direction[v] : sides[v - columns] + diagonal[v] * nextMultipliers[v - columns];
      all.changes[i] = sign * change;
    });
    for (const block of this.blocks) block.follow(direction);
    const [primal, dual] = all.follow();
    return [Math.min(1, share * primal), Math.min(1, share * dual)];
  }

  private isFeasible(): boolean {
    const { lower, upper } = this;
    return this.values.every(
      (value, v) => Math.max(lower[v] - value, value - upper[v]) <= PRIMAL_TOLERANCE * (1 + Math.abs(value)),
    );
  }

  private objective(): number {
    return this.blocks.reduce((total, block) => total + block.valueAt(this.values), dot(this.model.cost, this.values));
  }

  /**
   * The minimum over the box of the Lagrangian, which holds for any multipliers. Those of rows that leave no interior
   * grow without end, so it is lowered by what rounding and the neglected costs may amount to.
   */
  private dualBound(): number {
    const { model, all, lower, upper, values, ranges } = this;
    const { columns, starts, indices, values: coefficients } = model.matrix;
    const reduced = model.cost.slice();
    const magnitudes = reduced.map(Math.abs);
    let bound = sum(this.blocks.map((block) => block.addMinorant(reduced, magnitudes)));
    const multipliers = this.multipliers.map((own, i) => (lower[columns + i] === upper[columns + i] ? own : 0));
    this.sided.forEach(
      ({ variable: v, sign }, i) => v >= columns && (multipliers[v - columns] += sign * all.multipliers[i]),
    );
    multipliers.forEach((multiplier, i) => {
      if (multiplier !== 0) bound += multiplier * (multiplier > 0 ? lower : upper)[columns + i];
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        reduced[indices[k]] -= multiplier * coefficients[k];
        magnitudes[indices[k]] += Math.abs(multiplier * coefficients[k]);
      }
    });
    reduced.forEach((cost, j) => {
      const side = (cost > 0 ? lower : upper)[j];
      const cancels = Math.abs(side) >= TOLERANCES.farBound && Math.abs(cost) <= TOLERANCES.kernelDual * magnitudes[j];
      bound += cost * (cancels ? values[j] : side);
      bound -= (ROUNDING * magnitudes[j] + (cancels ? Math.abs(cost) : 0)) * (Math.abs(values[j]) + ranges[j]);
    });
    return bound;
  }
}
