import type { LinearModel } from '../model/linear-model.js';

export type LpStatus = 'optimal' | 'infeasible' | 'unbounded';

/** One status for each column, then each row, in HiGHS's codes. */
export type Basis = Int8Array;
export const AT_LOWER = 0;
export const BASIC = 1;
export const AT_UPPER = 2;

/**
 * A linear program that is solved many times. Callers change the costs and bounds of `model` in place.
 * The arrays that it returns are its own, and hold until the next solve.
 */
export interface LpSolver {
  readonly model: LinearModel;
  readonly objective: number;
  readonly primal: Float64Array;
  /** Row duals y, with reduced costs c - A'y: positive where a row's lower bound binds. */
  readonly duals: Float64Array;
  /** `onlyRows` promises that no cost and no column's bound has changed since the last solve. */
  solve(onlyRows?: boolean): LpStatus;
  /** After `infeasible`: row multipliers that may prove it. Check them with `dualBound`. */
  ray(): Float64Array | undefined;
  /** To be called after changing matrix values in place. */
  matrixChanged(): void;
  /** The same for one row, which is far quicker if that row is slack. Only some solvers have it. */
  rowChanged?(row: number): void;
  /** Writes into `reuse` if that is given. */
  getBasis(reuse?: Basis): Basis | undefined;
  setBasis(basis: Basis): void;
  /**
   * After `optimal`: where the duals may stop being optimal, as the sides of each of `rows` shift by anything from
   * `least` to `most`. Nothing, if they are optimal throughout. Only some solvers can tell.
   */
  firstLimit?(rows: Int32Array, least: Float64Array, most: Float64Array): ShiftLimit | undefined;
  /** Hands over to a solver for `model`, whose rows are the `kept` rows of this one and then new ones. */
  withRows(model: LinearModel, kept: readonly number[]): LpSolver;
  dispose(): void;
}

/** The place, in a list of rows, of the one whose shifts matter most, and how far it alone can shift; NaN if unknown. */
export interface ShiftLimit {
  readonly place: number;
  readonly shift: number;
}

/** A row's handle. Only its solver reads or changes it. */
export interface DenseRow {
  slot: number;
}

/**
 * An LP with few columns and any number of dense rows, whose cost may include a sum of envelopes, each the highest of
 * its affine pieces: a master and its cuts. Callers change the bounds in place.
 */
export interface TallSolver {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** A proven bound: the optimum, or one that has reached the cutoff. */
  readonly objective: number;
  /** After `unbounded`, a direction in which the cost falls without end. */
  readonly primal: Float64Array;
  readonly reducedCosts: Float64Array;
  /** Whether costs were perturbed. The point is then only nearly optimal, and the bound a little below the optimum. */
  readonly isRough: boolean;
  addRow(coefficients: Float64Array, lower: number, upper: number): DenseRow;
  addPiece(envelope: number, constant: number, gradient: Float64Array): DenseRow;
  /** A piece may go only while it is not in use. */
  removeRow(row: DenseRow): void;
  /** Whether the row has lately been active. */
  isInUse(row: DenseRow): boolean;
  /** It may stop short of the optimum once its value has reached `cutoff`. Nothing, if it can prove no answer. */
  solve(cutoff?: number): LpStatus | undefined;
  dispose(): void;
}

export interface MipOptions {
  /** The search ends once the objective is within max(absoluteGap, relativeGap * |objective|) of the bound. */
  readonly relativeGap: number;
  readonly absoluteGap?: number;
  /** Only solutions below this value are of interest. */
  readonly cutoff?: number;
  /** After this long the search ends with the bound and the solution that it has, if any. */
  readonly seconds?: number;
  /** A hint to branch on this many leading columns first. */
  readonly leading?: number;
}

/** Infeasible is `bound` Infinity, and unbounded is `objective` -Infinity. */
export interface MipResult {
  /** Infinity if there is no solution below the cutoff. */
  readonly objective: number;
  /** Proven: no solution lies below it. */
  readonly bound: number;
  readonly solution?: Float64Array;
  /** Of an LP that was solved once. */
  readonly duals?: Float64Array;
  /** The search has run out of time, and so may be far from the gap asked for. */
  readonly timedOut?: boolean;
}

export function resultOfLp(lp: LpSolver, status: LpStatus): MipResult {
  if (status === 'optimal') return { objective: lp.objective, bound: lp.objective, solution: lp.primal };
  const objective = status === 'infeasible' ? Infinity : -Infinity;
  return { objective, bound: objective };
}

/** A mixed-integer program that is solved many times, with `model` changed in place. */
export interface MipSolver {
  readonly model: LinearModel;
  solve(options: MipOptions): MipResult;
  matrixChanged(): void;
  dispose(): void;
}

export type LpAlgorithm = 'choose' | 'simplex' | 'ipm';

export interface OneOffOptions extends MipOptions {
  readonly algorithm?: LpAlgorithm;
  /** Some costs that matter lie near HiGHS's usual tolerance. */
  readonly fineCosts?: boolean;
  /** Added to the objective, and so part of what the relative gap refers to. */
  readonly constant?: number;
  /** A good solution. It must be whole: HiGHS would complete a part, and report that search's bounds as the model's. */
  readonly start?: Float64Array;
  /** Hears of better solutions and bounds during a mixed-integer solve. */
  readonly onProgress?: (progress: MipResult) => void;
  /** Hears now and then how far the solve of a model without integers has got. */
  readonly onIterations?: (iterations: IterationCount) => void;
  /** Is called often during the solve, which stands still until it returns. */
  readonly checkIn?: () => void;
  /** Is asked now and then for a better whole solution, during a mixed-integer solve. It may solve other models. */
  readonly nextStart?: () => Float64Array | undefined;
}

/** Where the algorithms get their solvers. */
export interface Solvers {
  /** Scenario subproblems solved so far. Those who solve one count it. */
  solves: number;
  lp(model: LinearModel): LpSolver;
  /**
   * With the model's columns, scaled to suit its rows. It has no rows until they are added. The model's last columns
   * may stand for envelopes, and then end the rows that are their pieces.
   */
  tall(model: LinearModel, envelopes?: number): TallSolver;
  mip(model: LinearModel): MipSolver;
  /** For a model that is solved once, with or without integers. */
  solveOnce(model: LinearModel, options: OneOffOptions): MipResult;
  /** An LP's optimum, as a start for something else. A long model may be given up after about so many seconds. */
  guessOptimum(model: LinearModel, seconds: number): Float64Array | undefined;
  /** Minimises the model's cost plus the sum of curvature[j] x[j]^2 / 2. It may fail, so callers need a fallback. */
  quadratic(model: LinearModel, curvature: Float64Array): Float64Array | undefined;
  /** Frees every solver that is still alive, which garbage collection would not. */
  dispose(): void;
}

/** A model that no setting could solve. It is kept so that it can be saved for the user. */
export class SolverError extends Error {
  constructor(
    message: string,
    readonly model: LinearModel,
  ) {
    super(message);
  }
}

/** For a solve that only suggests something: its failure is no reason to give up the run. */
export function unlessItFails(solve: () => MipResult): MipResult {
  try {
    return solve();
  } catch (error) {
    if (error instanceof SolverError) return { objective: Infinity, bound: -Infinity };
    throw error;
  }
}

/** The basis of the kept rows, with the new rows' slacks basic. */
export function basisWithRows(basis: Basis, { matrix }: LinearModel, kept: readonly number[]): Basis {
  const extended = new Int8Array(matrix.columns + matrix.rows).fill(BASIC);
  extended.set(basis.subarray(0, matrix.columns));
  kept.forEach((row, position) => (extended[matrix.columns + position] = basis[matrix.columns + row]));
  return extended;
}

export interface IterationCount {
  readonly algorithm: 'simplex' | 'interior-point';
  readonly count: number;
}
