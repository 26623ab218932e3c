import { findEntry, type SparseMatrix } from '../matrix.js';
import { coreValue, type Problem } from '../problem.js';
import { matrixWithRandomEntries } from '../stages.js';

/** The problem itself if one core holds all of its stages, and otherwise each stage. */
export function partsOf(problem: Problem): readonly Problem[] {
  return problem.graph?.stages.map((stage) => stage.problem) ?? [problem];
}

/** The least and the most of some numbers, over all scenarios. */
export interface Spread {
  readonly least: Float64Array;
  readonly most: Float64Array;
}

/** What each number of a part may be. The core's own value counts as possible. `usual` is its usual magnitude. */
export interface Hull extends Record<
  'cost' | 'lower' | 'upper' | 'rhs' | 'matrix',
  Spread & { readonly usual: Float64Array }
> {
  /** The core's matrix, with a place for each random coefficient. */
  readonly pattern: SparseMatrix;
}

/** So many outcomes of a factor tell the usual magnitudes. */
const OUTCOMES_SEEN = 100;

/** For each entry, the geometric mean of the finite magnitudes above zero that outcomes give it, by their probability. */
function usualMagnitudes({ core, distribution: { entries, discrete } }: Problem): Float64Array {
  const [logarithms, weights, listed, seen] = [0, 0, 0, 0].map(() => new Float64Array(entries.length));
  const note = (entry: number, value: number, probability: number): void => {
    if (value === 0 || !Number.isFinite(value)) return;
    logarithms[entry] += probability * Math.log2(Math.abs(value));
    weights[entry] += probability;
  };
  for (const { probabilities, outcomes } of discrete) {
    const { rows, starts, indices, values } = outcomes;
    const step = Math.ceil(rows / OUTCOMES_SEEN);
    let total = 0;
    for (let outcome = 0; outcome < rows; outcome += step) total += probabilities[outcome];
    for (let outcome = 0; outcome < rows; outcome += step) {
      for (let k = starts[outcome]; k < starts[outcome + 1]; k++) {
        note(indices[k], values[k], probabilities[outcome]);
        listed[indices[k]] += probabilities[outcome];
        seen[indices[k]] = total;
      }
    }
  }
  // An outcome that does not list an entry leaves it as the core has it.
  entries.forEach((entry, k) => note(k, coreValue(core, entry), seen[k] - listed[k]));
  return logarithms.map((total, entry) => 2 ** (total / weights[entry]));
}

const hulls = new WeakMap<Problem, Hull>();

export function hullOf(part: Problem): Hull {
  const hull = hulls.get(part) ?? findHull(part);
  hulls.set(part, hull);
  return hull;
}

function findHull(part: Problem): Hull {
  const { core, distribution } = part;
  const pattern = matrixWithRandomEntries(part);
  const least = Float64Array.from(distribution.entries, (entry) => coreValue(core, entry));
  const most = least.slice();
  for (const { outcomes } of distribution.discrete) {
    const { indices, values } = outcomes;
    for (let k = 0; k < values.length; k++) {
      if (values[k] < least[indices[k]]) least[indices[k]] = values[k];
      if (values[k] > most[indices[k]]) most[indices[k]] = values[k];
    }
  }
  const around = (values: Float64Array): Hull['rhs'] => ({
    least: values.slice(),
    most: values.slice(),
    usual: values.map(Math.abs),
  });
  const usual = usualMagnitudes(part);
  const hull = {
    pattern,
    cost: around(core.cost),
    lower: around(core.columnLower),
    upper: around(core.columnUpper),
    rhs: around(core.rhs),
    matrix: around(pattern.values),
  };
  distribution.entries.forEach(({ kind, row, column }, entry) => {
    if (kind === 'range' || kind === 'constant') return;
    const place = kind === 'matrix' ? findEntry(pattern, row, column) : kind === 'rhs' ? row : column;
    [hull[kind].least[place], hull[kind].most[place]] = [least[entry], most[entry]];
    if (usual[entry] > 0) hull[kind].usual[place] = usual[entry];
  });
  return hull;
}

export function largestOf({ least, most }: Spread, place: number): number {
  return Math.max(Math.abs(least[place]), Math.abs(most[place]));
}

export function isCertain({ least, most }: Spread, place: number): boolean {
  return least[place] === most[place];
}
