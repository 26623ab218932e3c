import { square } from '../../../model/exact.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { FAR_TERM } from '../../transforms/strengthening/activity.js';
import { RowSum, type Inequality, type Limit, type Separation } from './inequality.js';

/** A right-hand side this near a whole number gives a cut that is weak, or all rounding error. */
const LEAST_FRACTION = 0.005;
const MOST_DIVISORS = 8;
/** The first few are also tried in halves, thirds and so on, which finds the facets of rows with few sizes. */
const FEW_DIVISORS = 2;
const MOST_PARTS = 5;
/** Beyond this a quotient has too few digits left for its fraction. */
const LARGEST_QUOTIENT = 1e6;

/** Which of its two limits stands in for a continuous column with this coefficient: 1 for the lower one. */
export type Substitution = (below: Limit, above: Limit, coefficient: number) => number;

/** On a tie, the limit whose distance can be left out of the row. */
export const NEAREST: Substitution = (below, above, coefficient) =>
  Math.abs(below.distance - above.distance) <= TOLERANCES.feasibility
    ? Math.sign(coefficient)
    : Math.sign(above.distance - below.distance);

/** Capacities in place of flows, wherever that is valid. */
export const CAPACITIES: Substitution = (below, above, coefficient) =>
  (coefficient > 0 ? below : above).integer >= 0 ? Math.sign(coefficient) : NEAREST(below, above, coefficient);

/**
 * The complemented mixed-integer rounding cut (Marchand and Wolsey). With whole t >= 0 and s >= 0, a't - s <= b gives
 *   sum of (floor(a / d) + max(0, f(a / d) - f) / (1 - f)) t - s / (d (1 - f)) <= floor(b / d),
 * for any divisor d, where f() is the fractional part and f = f(b / d).
 */
export class Rounding {
  /** The row over its integer columns; then, by position there, each as z = base + direction * t. */
  private readonly whole: RowSum;
  private readonly directions: Int8Array;
  private readonly cut: RowSum;
  /** The positions with t > 0 at the point, and there the value of s and the squares of its coefficients. */
  private readonly inside: number[] = [];
  private restValue = 0;
  private restSquares = 0;

  constructor(private readonly at: Separation) {
    const { length } = at.point;
    [this.whole, this.cut] = [new RowSum(length), new RowSum(length)];
    this.directions = new Int8Array(length);
  }

  /** The result holds until the next call. */
  cutFrom(row: Inequality, substitution: Substitution): Inequality | undefined {
    const divisor = this.substitute(row, substitution) && this.shift() && this.bestDivisor();
    return divisor ? this.build(row, substitution, divisor) : undefined;
  }

  /** Puts each continuous column's limit in its place. Returns false if one has none. */
  private substitute({ columns, values, limit }: Inequality, substitution: Substitution): boolean {
    const { at } = this;
    const whole = this.whole.reset(limit);
    this.restValue = this.restSquares = 0;
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k];
      const coefficient = values[k];
      if (coefficient === 0) continue;
      if (at.integer[column]) {
        whole.add(column, coefficient);
        continue;
      }
      const side = substitution(at.below[column], at.above[column], coefficient);
      const { offset, slope, integer, distance } = (side > 0 ? at.below : at.above)[column];
      if (!(Math.abs(coefficient * offset) < FAR_TERM)) return false;
      whole.limit -= coefficient * offset;
      if (integer >= 0) whole.add(integer, coefficient * slope);
      if (side * coefficient > 0) continue;
      this.restValue += Math.abs(coefficient) * distance;
      this.restSquares += coefficient * coefficient;
    }
    return true;
  }

  /** Measures each integer column from its nearer bound. Returns false if one has none. */
  private shift(): boolean {
    const { whole, directions, inside } = this;
    const { point, bounds } = this.at;
    inside.length = 0;
    for (let k = 0; k < whole.columns.length; k++) {
      const column = whole.columns[k];
      directions[k] = point[column] - bounds.lower[column] <= bounds.upper[column] - point[column] ? 1 : -1;
      const term = whole.values[k] * this.base(k);
      if (!(Math.abs(term) < FAR_TERM)) return false;
      whole.limit -= term;
      if (whole.values[k] !== 0 && Math.abs(point[column] - this.base(k)) > TOLERANCES.integrality) inside.push(k);
    }
    return true;
  }

  private base(k: number): number {
    const { lower, upper } = this.at.bounds;
    return (this.directions[k] > 0 ? lower : upper)[this.whole.columns[k]];
  }

  /** Tries the coefficients of the columns inside, then fractions of the best, then binaries from their other bound. */
  private bestDivisor(): number | undefined {
    const { whole, inside, directions } = this;
    const { lower, upper } = this.at.bounds;
    let [best, bestScore] = [0, 0];
    const improves = (divisor: number): boolean => {
      const score = this.efficacyWith(divisor);
      if (!(score > bestScore)) return false;
      [best, bestScore] = [divisor, score];
      return true;
    };
    const tried: number[] = [];
    for (const k of inside) {
      const size = Math.abs(whole.values[k]);
      if (tried.length === MOST_DIVISORS || tried.includes(size)) continue;
      for (let parts = 1; parts <= (tried.length < FEW_DIVISORS ? MOST_PARTS : 1); parts++) improves(size / parts);
      tried.push(size);
    }
    if (bestScore === 0) return undefined;
    for (const divisor of [best / 2, best / 4, best / 8]) improves(divisor);
    const complement = (k: number): void => {
      whole.limit -= directions[k] * whole.values[k];
      directions[k] = -directions[k];
    };
    for (const k of inside) {
      if (upper[whole.columns[k]] - lower[whole.columns[k]] !== 1) continue;
      complement(k);
      if (!improves(best)) complement(k);
    }
    return best;
  }

  private efficacyWith(divisor: number): number {
    const { whole, directions } = this;
    const quotient = whole.limit / divisor;
    const fraction = quotient - Math.floor(quotient);
    if (Math.min(fraction, 1 - fraction) < LEAST_FRACTION || Math.abs(quotient) > LARGEST_QUOTIENT) return 0;
    const weight = 1 / (divisor * (1 - fraction));
    let excess = -Math.floor(quotient) - weight * this.restValue;
    for (const k of this.inside) {
      const t = Math.abs(this.at.point[whole.columns[k]] - this.base(k));
      excess += rounded((directions[k] * whole.values[k]) / divisor, fraction) * t;
    }
    if (!(excess > 0)) return 0;
    let squares = weight * weight * this.restSquares;
    for (let k = 0; k < whole.values.length; k++)
      squares += square(rounded((directions[k] * whole.values[k]) / divisor, fraction));
    return excess / Math.sqrt(squares);
  }

  /** The cut times d (1 - f), over the original columns. */
  private build({ columns, values }: Inequality, substitution: Substitution, divisor: number): Inequality {
    const { whole, directions, at } = this;
    const quotient = whole.limit / divisor;
    const fraction = quotient - Math.floor(quotient);
    const scale = divisor * (1 - fraction);
    const cut = this.cut.reset(scale * Math.floor(quotient));
    whole.columns.forEach((column, k) => {
      const value = scale * directions[k] * rounded((directions[k] * whole.values[k]) / divisor, fraction);
      cut.add(column, value);
      cut.limit += value * this.base(k);
    });
    columns.forEach((column, k) => {
      const coefficient = values[k];
      const side = at.integer[column] ? 0 : substitution(at.below[column], at.above[column], coefficient);
      if (!(side * coefficient < 0)) return;
      const { offset, slope, integer } = (side > 0 ? at.below : at.above)[column];
      cut.add(column, coefficient);
      if (integer >= 0) cut.add(integer, -coefficient * slope);
      cut.limit += coefficient * offset;
    });
    return cut;
  }
}

function rounded(quotient: number, fraction: number): number {
  const floor = Math.floor(quotient);
  return floor + Math.max(0, quotient - floor - fraction) / (1 - fraction);
}
