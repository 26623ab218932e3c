/** Arithmetic on a problem's numbers, in all scenarios at once. */
import { factorEntries, type DiscreteFactor } from '../../../model/distribution.js';
import { coreValue, type Problem } from '../../../model/problem.js';
import { filled } from '../../../model/vectors.js';

/** A number that varies with one factor. */
export class Varying {
  constructor(
    readonly factor: number,
    readonly least: number,
    readonly most: number,
    /** One for each outcome, and last the core's. */
    readonly values: () => Float64Array,
  ) {}
}

export type Datum = number | Varying;

/** A sum that is smaller than its terms by this factor is what rounding has left of zero. */
const CANCELLATION = 1e-13;

export const leastOf = (datum: Datum): number => (typeof datum === 'number' ? datum : datum.least);
export const mostOf = (datum: Datum): number => (typeof datum === 'number' ? datum : datum.most);
export const sizeOf = (datum: Datum): number => Math.max(-leastOf(datum), mostOf(datum));
export const isCertain = (datum: Datum | undefined): datum is number => typeof datum === 'number';

function varying(factor: number, values: Float64Array): Datum {
  let [least, most] = [Infinity, -Infinity];
  for (let k = 0; k < values.length - 1; k++) {
    least = Math.min(least, values[k]);
    most = Math.max(most, values[k]);
  }
  return least === most ? least : new Varying(factor, least, most, () => values);
}

export function mapped(datum: Datum, change: (value: number) => number): Datum {
  return isCertain(datum) ? change(datum) : varying(datum.factor, datum.values().map(change));
}

/** Nothing, if the two vary with different factors: a random entry belongs to one. */
export function combined(a: Datum, b: Datum, operation: (a: number, b: number) => number): Datum | undefined {
  if (isCertain(a)) return mapped(b, (value) => operation(a, value));
  if (isCertain(b)) return mapped(a, (value) => operation(value, b));
  if (a.factor !== b.factor) return undefined;
  const others = b.values();
  return varying(
    a.factor,
    a.values().map((value, k) => operation(value, others[k])),
  );
}

function plus(a: number, b: number): number {
  return Math.abs(a + b) < CANCELLATION * Math.abs(a) ? 0 : a + b;
}

/** base + scale * a * b */
export function withProduct(base: Datum, scale: number, a: Datum, b: Datum): Datum | undefined {
  if (a === 0 || b === 0) return base;
  const product = combined(a, b, (one, other) => scale * one * other);
  return product === undefined ? undefined : combined(base, product, plus);
}

/** Whether a <= b in every scenario. */
export function isAtMost(a: Datum, b: Datum): boolean {
  if (mostOf(a) <= leastOf(b)) return true;
  return !isCertain(a) && !isCertain(b) && combined(a, b, (one, other) => Number(one <= other)) === 1;
}

/** In every scenario. */
export function isSame(a: Datum, b: Datum): boolean {
  return (Number.isNaN(a) && Number.isNaN(b)) || (isAtMost(a, b) && isAtMost(b, a));
}

/** Each random entry's datum. Most are never computed with, so a factor's values are laid out only when they are read. */
export function dataOf({ core, distribution: { entries, discrete } }: Problem): Datum[] {
  const usual = entries.map((entry) => coreValue(core, entry));
  const data: Datum[] = [...usual];
  const [least, most, listed] = [Infinity, -Infinity, 0].map((value) => filled(entries.length, value));
  discrete.forEach((own, factor) => {
    const { rows, indices, values } = own.outcomes;
    for (let k = 0; k < values.length; k++) {
      const entry = indices[k];
      least[entry] = Math.min(least[entry], values[k]);
      most[entry] = Math.max(most[entry], values[k]);
      listed[entry]++;
    }
    let byEntry: Float64Array[] | undefined;
    for (const entry of factorEntries(own)) {
      const isAlwaysSet = listed[entry] === rows;
      const from = isAlwaysSet ? least[entry] : Math.min(least[entry], usual[entry]);
      const to = isAlwaysSet ? most[entry] : Math.max(most[entry], usual[entry]);
      data[entry] =
        from === to ? from : new Varying(factor, from, to, () => (byEntry ??= valuesByEntry(own, usual))[entry]);
    }
  });
  return data;
}

function valuesByEntry(factor: DiscreteFactor, usual: readonly number[]): Float64Array[] {
  const { rows, starts, indices, values } = factor.outcomes;
  const byEntry: Float64Array[] = [];
  for (const entry of factorEntries(factor)) byEntry[entry] = filled(rows + 1, usual[entry]);
  for (let outcome = 0; outcome < rows; outcome++)
    for (let k = starts[outcome]; k < starts[outcome + 1]; k++) byEntry[indices[k]][outcome] = values[k];
  return byEntry;
}
