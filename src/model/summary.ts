import { scenarioCount, type RandomEntry } from './distribution.js';
import { isCyclic, pathCounts, ROOT } from './graph/graph.js';
import { StageIndex } from './periods.js';
import { requireProblem, type Graph, type Problem, type Sense } from './problem.js';
import { sizeOf, stageSummaries, type StageSize, type StageSummary } from './stage-sizes.js';
import { sum } from './vectors.js';

/** The smallest and the largest magnitude, leaving out zeros and infinities; `null` if there are none. */
export type Magnitudes = readonly [smallest: number, largest: number] | null;

export type RandomKind = 'rhs' | 'ranges' | 'costs' | 'technologyMatrix' | 'recourseMatrix' | 'bounds' | 'constant';

/** What was found in a flat model. */
export interface Structure {
  /** None, if it has nothing to split. Blocks of one shape share a model. */
  readonly blocks: number;
  readonly shapes: number;
  /** The columns that join the blocks, and the rows for which each block has a budget. */
  readonly firstStage: readonly string[];
  readonly linkingRows: readonly string[];
  /** The columns that are only copies of others. */
  readonly copies: number;
}

export interface Summary {
  readonly name: string;
  readonly sense: Sense;
  /** `null` with a continuous distribution or a cycle, or beyond the largest floating-point number. */
  readonly scenarios: number | null;
  readonly firstStage: StageSize;
  /** All stages after the first, together. */
  readonly secondStage: StageSize;
  readonly stages: readonly StageSummary[];
  /** Set if the problem is a graph, whose nodes are then the `stages`. */
  readonly graph?: { readonly cyclic: boolean; readonly states: readonly string[] };
  /** Independent parts of the distribution. */
  readonly factors: { readonly discrete: number; readonly continuous: number };
  /** How many entries of each kind are random. */
  readonly random: Record<RandomKind, number>;
  /** Over the core and all discrete outcomes. */
  readonly magnitudes: Record<'matrix' | 'costs' | 'bounds' | 'rhs', Magnitudes>;
  readonly warnings: readonly string[];
  /** Set for a flat model. The stages and scenarios are then those that it is solved in. */
  readonly structure?: Structure;
}

/** A ratio of magnitudes from which double precision starts to fail the simplex method. */
const EXTREME_RATIO = 1e9;
/** The same for magnitudes themselves, against the solvers' absolute tolerances. */
const USUAL = { smallest: 1e-9, largest: 1e12 };
const MAGNITUDE_OF = {
  matrix: 'matrix',
  cost: 'costs',
  lower: 'bounds',
  upper: 'bounds',
  rhs: 'rhs',
  range: 'rhs',
} as const;

/** Sizes, what is random and coefficient ranges. It takes no longer for more scenarios. */
export function inspect(problem: Problem): Summary {
  const { firstRows, firstColumns, graph } = requireProblem(problem);
  const parts = graph?.stages.map((stage) => stage.problem) ?? [problem];
  const random = { rhs: 0, ranges: 0, costs: 0, technologyMatrix: 0, recourseMatrix: 0, bounds: 0, constant: 0 };
  for (const part of parts) {
    const index = new StageIndex(part);
    for (const entry of part.distribution.entries) random[randomKind(entry, index)]++;
  }
  const magnitudes = magnitudesOf(parts);
  const scenarios = graph ? pathCounts(graph)[ROOT.next] : scenarioCount(problem.distribution);
  const stages = stageSummaries(problem);
  const later = (field: keyof StageSize): number => sum(stages.slice(1).map((stage) => stage[field]));
  const factors = (kind: 'discrete' | 'continuous'): number =>
    sum(parts.map(({ distribution }) => distribution[kind].length));
  return {
    name: problem.name,
    sense: problem.sense,
    scenarios: Number.isFinite(scenarios) ? scenarios : null,
    firstStage: sizeOf(problem, [0, firstRows], [0, firstColumns]),
    secondStage: {
      rows: later('rows'),
      columns: later('columns'),
      integers: later('integers'),
      nonzeros: later('nonzeros'),
    },
    stages,
    ...(graph && { graph: { cyclic: isCyclic(graph), states: stateNames(graph) } }),
    factors: { discrete: factors('discrete'), continuous: factors('continuous') },
    random,
    magnitudes,
    warnings: Object.entries(magnitudes).flatMap(([kind, range]) =>
      range && (range[1] > EXTREME_RATIO * range[0] || range[1] < USUAL.smallest || range[0] > USUAL.largest)
        ? `the magnitudes of the ${kind} run from ${range[0].toExponential(0)} to ${range[1].toExponential(0)}, which may cost accuracy and time`
        : [],
    ),
  };
}

function stateNames({ stages }: Graph): string[] {
  return [...new Set(stages.flatMap(({ problem }) => problem.core.columnNames.slice(0, problem.firstColumns)))];
}

function randomKind({ kind, row, column }: RandomEntry, { ofRow, ofColumn }: StageIndex): RandomKind {
  if (kind === 'matrix') return ofColumn[column] < ofRow[row] ? 'technologyMatrix' : 'recourseMatrix';
  return kind === 'range' ? 'ranges' : kind === 'constant' ? kind : MAGNITUDE_OF[kind];
}

function magnitudesOf(parts: readonly Problem[]): Summary['magnitudes'] {
  const found: Record<keyof Summary['magnitudes'], [number, number] | null> = {
    matrix: null,
    costs: null,
    bounds: null,
    rhs: null,
  };
  const note = (kind: RandomEntry['kind'], value: number): void => {
    const size = Math.abs(value);
    if (kind === 'constant' || !(size > 0 && size < Infinity)) return;
    const range = (found[MAGNITUDE_OF[kind]] ??= [size, size]);
    range[0] = Math.min(range[0], size);
    range[1] = Math.max(range[1], size);
  };
  const noteAll = (kind: RandomEntry['kind'], values: Float64Array): void => {
    let [least, most] = [Infinity, 0];
    for (let k = 0; k < values.length; k++) {
      const size = Math.abs(values[k]);
      if (size > 0 && size < least) least = size;
      if (size < Infinity && size > most) most = size;
    }
    note(kind, least);
    note(kind, most);
  };
  for (const core of new Set(parts.map((part) => part.core))) {
    noteAll('matrix', core.matrix.values);
    noteAll('cost', core.cost);
    for (const values of [core.columnLower, core.columnUpper]) noteAll('lower', values);
    for (const values of [core.rhs, core.range]) noteAll('rhs', values);
  }
  for (const { distribution } of parts) {
    for (const { outcomes } of distribution.discrete)
      outcomes.values.forEach((value, k) => note(distribution.entries[outcomes.indices[k]].kind, value));
  }
  return found;
}
