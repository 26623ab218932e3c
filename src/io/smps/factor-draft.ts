import { checkProbabilitySum, PROBABILITY_WARNING, type DiscreteFactor } from '../../model/distribution.js';
import { InputError, type Location } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { MatrixBuilder } from '../../model/matrix.js';
import { sequence, sum, type Numbers } from '../../model/vectors.js';

/** Probabilities as a file gives them, or rescaled to sum to one. */
export function checkedProbabilities(
  name: string,
  written: Numbers,
  normalize: boolean,
  location: Location,
): { probabilities: Float64Array; warning?: string } {
  const total = sum(written);
  if (normalize && total > 0) return { probabilities: Float64Array.from(written, (p) => p / total) };
  const cure = total === 0 ? 'correct them' : 'correct them, or rescale with --normalize-probabilities';
  const finding = checkProbabilitySum(name, total, cure, location);
  return {
    probabilities: Float64Array.from(written),
    warning: finding && `${finding}; --normalize-probabilities rescales them`,
  };
}

/** A discrete factor while its outcomes are being read. */
export class FactorDraft {
  /** The outcomes' numbers by name, where they have names. */
  readonly named = new Map<string, number>();
  private readonly probabilities: number[] = [];
  private readonly parents: number[] = [];
  /** The values that each outcome gives itself. */
  private readonly counts: number[] = [];
  private readonly written = new MatrixBuilder();

  constructor(
    readonly name: string,
    private readonly location: Location,
  ) {}

  get size(): number {
    return this.probabilities.length;
  }

  /** Starts an outcome that takes what it leaves out from `parent`, or from the core if that is -1. */
  open(probability: number, parent: number): void {
    if (this.size > 0) this.written.endRow();
    this.probabilities.push(probability);
    this.parents.push(parent);
    this.counts.push(0);
  }

  set(entry: number, value: number): void {
    this.written.add(entry, value);
    this.counts[this.counts.length - 1]++;
  }

  /** Why outcomes or values may be missing at the end, if they may. Siblings branch as the last does, if any do. */
  doubtOfLast(branchesAlike: (outcome: number) => boolean): string | undefined {
    const { counts, parents, size } = this;
    const total = sum(this.probabilities);
    if (Math.abs(total - 1) > PROBABILITY_WARNING) return `its probabilities sum to ${Number(total.toPrecision(10))}`;
    const earlier = sequence(0, size - 1);
    const alike = earlier.filter((k) => branchesAlike(k) && parents[k] < 0 === parents[size - 1] < 0);
    const most = (alike.length > 0 ? alike : earlier).reduce((largest, k) => Math.max(largest, counts[k]), 0);
    if (size === 1) return 'its one scenario has none to be compared with';
    return counts[size - 1] < most
      ? `its last scenario has ${counts[size - 1]} entries, and another ${most}`
      : undefined;
  }

  finish(entries: number, normalize: boolean, warn: (message: string, location: Location) => void): DiscreteFactor {
    this.written.endRow();
    const { probabilities, warning } = checkedProbabilities(this.name, this.probabilities, normalize, this.location);
    if (warning) warn(warning, this.location);
    return {
      name: this.name,
      probabilities,
      outcomes: this.inherit(entries),
      outcomeNames: this.named.size > 0 ? [...this.named.keys()] : undefined,
    };
  }

  private inherit(entries: number): DiscreteFactor['outcomes'] {
    const written = this.written.build(entries);
    if (this.parents.every((parent) => parent < 0)) return written;
    this.requireRoom(written);
    const resolved: { indices: Int32Array; values: Float64Array }[] = [];
    const isParent = new Set(this.parents);
    const outcomes = new MatrixBuilder();
    const [indices, values] = [new Int32Array(entries), new Float64Array(entries)];
    // An entry's place counts only if `indices` confirms it, so nothing needs clearing between outcomes.
    const placeOf = new Int32Array(entries);
    this.parents.forEach((parent, outcome) => {
      let size = 0;
      if (parent >= 0) {
        size = resolved[parent].indices.length;
        indices.set(resolved[parent].indices);
        values.set(resolved[parent].values);
        for (let k = 0; k < size; k++) placeOf[indices[k]] = k;
      }
      for (let k = written.starts[outcome]; k < written.starts[outcome + 1]; k++) {
        const entry = written.indices[k];
        if (placeOf[entry] >= size || indices[placeOf[entry]] !== entry) indices[(placeOf[entry] = size++)] = entry;
        values[placeOf[entry]] = written.values[k];
      }
      if (isParent.has(outcome)) resolved[outcome] = { indices: indices.slice(0, size), values: values.slice(0, size) };
      for (let k = 0; k < size; k++) outcomes.add(indices[k], values[k]);
      outcomes.endRow();
    });
    return outcomes.build(entries);
  }

  /** A short file can inherit its way to a great many values, so they are counted, from above, before any is copied. */
  private requireRoom({ starts, indices }: DiscreteFactor['outcomes']): void {
    const most = new Set(indices).size;
    const sizes = new Float64Array(this.size);
    this.parents.forEach(
      (parent, k) => (sizes[k] = Math.min(most, (parent < 0 ? 0 : sizes[parent]) + starts[k + 1] - starts[k])),
    );
    if (sum(sizes) <= LIMITS.randomValues) return;
    throw new InputError(
      `with what they inherit, the outcomes of ${this.name} hold more than the limit of ${LIMITS.randomValues.toLocaleString('en')} values; move the values that do not vary to the core`,
      this.location,
    );
  }
}
