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
function usualMagnitudes({ distribution: { entries, discrete } }: Problem): Float64Array {
  const [logarithms, weights] = [0, 0].map(() => new Float64Array(entries.length));
  for (const { probabilities, outcomes } of discrete) {
    const { rows, starts, indices, values } = outcomes;
    for (let outcome = 0; outcome < rows; outcome += Math.ceil(rows / OUTCOMES_SEEN)) {
      for (let k = starts[outcome]; k < starts[outcome + 1]; k++) {
        if (values[k] === 0 || !Number.isFinite(values[k])) continue;
        logarithms[indices[k]] += probabilities[outcome] * Math.log2(Math.abs(values[k]));
        weights[indices[k]] += probabilities[outcome];
      }
    }
  }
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
