import { CERTAIN, totalProbability, type RandomEntry } from '../distribution.js';
import { findEntry, MatrixBuilder, multiply, rowEntries } from '../matrix.js';
import { coreWith, type Core, type Problem, type StageModel } from '../problem.js';
import { matrixWithRandomEntries } from '../stages.js';
import { filled, sequence } from '../vectors.js';

/** What adding up probabilities may lose. */
const SUM_ROUNDING = 1e-12;

/** Also true of several outcomes that are all alike. */
export function isDeterministic({ problem: { distribution } }: StageModel): boolean {
  return (
    distribution.continuous.length === 0 &&
    Math.abs(totalProbability(distribution) - 1) <= SUM_ROUNDING &&
    distribution.discrete.every(({ outcomes }) => {
      const textOf = (outcome: number): string => [...rowEntries(outcomes, outcome)].join();
      const first = textOf(0);
      return sequence(1, outcomes.rows).every((outcome) => textOf(outcome) === first);
    })
  );
}

/** A deterministic stage as stage 0. The state moves to the right-hand sides; what is handed on stays, as fixed columns. */
export function withStatePutIn({ name, problem, outgoing }: StageModel, state: readonly number[]): StageModel {
  const core = coreInFirstOutcome(problem);
  const { rows, columns } = core.matrix;
  const kept = sequence(0, columns).filter((j) => j >= state.length || outgoing.includes(j));
  const known = filled(columns, 0);
  state.forEach((value, j) => {
    if (outgoing.includes(j)) core.columnLower[j] = core.columnUpper[j] = value;
    else known[j] = value;
  });
  const activity = multiply(core.matrix, known);
  const own = coreWith({ ...core, rhs: core.rhs.map((rhs, i) => rhs - activity[i]) }, sequence(0, rows), kept);
  return {
    name,
    problem: { ...problem, core: own, firstColumns: 0, distribution: CERTAIN },
    outgoing: outgoing.map((j) => kept.indexOf(j)),
  };
}

/** A stage 0 that decides nothing, and hands on the state. */
export function stageOfState(
  name: string,
  whole: Pick<Problem, 'name' | 'sense'>,
  state: ReadonlyMap<string, number>,
): StageModel {
  const core: Core = {
    objectiveName: 'objective',
    columnNames: [...state.keys()],
    rowNames: [],
    cost: filled(state.size, 0),
    constant: 0,
    columnLower: Float64Array.from(state.values()),
    columnUpper: Float64Array.from(state.values()),
    integer: new Uint8Array(state.size),
    rowTypes: [],
    rhs: filled(0, 0),
    range: filled(0, 0),
    matrix: new MatrixBuilder().build(state.size),
  };
  return {
    name,
    problem: { ...whole, core, firstColumns: 0, firstRows: 0, distribution: CERTAIN },
    outgoing: Int32Array.from(sequence(0, state.size)),
  };
}

/** It shares no numbers with the problem's core. */
function coreInFirstOutcome(problem: Problem): Core {
  const core = structuredClone({ ...problem.core, matrix: matrixWithRandomEntries(problem) });
  const write = ({ kind, row, column }: RandomEntry, value: number): void => {
    if (kind === 'constant') core.constant = value;
    else if (kind === 'matrix') core.matrix.values[findEntry(core.matrix, row, column)] = value;
    else if (kind === 'rhs' || kind === 'range') core[kind][row] = value;
    else ({ cost: core.cost, lower: core.columnLower, upper: core.columnUpper })[kind][column] = value;
  };
  const { entries, discrete } = problem.distribution;
  for (const { outcomes } of discrete)
    for (const [entry, value] of rowEntries(outcomes, 0)) write(entries[entry], value);
  return core;
}
