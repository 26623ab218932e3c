/** The one seam for solvers. All that checks, retries or second-guesses an answer lies above it, in `guards`. */
import type { LinearModel } from '../../model/linear-model.js';
import type { Basis, LpAlgorithm, LpStatus, OneOffOptions } from '../solver.js';

/** `cut-off` means that nothing lies below the cutoff. */
export type RunStatus = LpStatus | 'infeasible-or-unbounded' | 'cut-off' | 'time-limit' | 'failed';

/** How to solve. A backend must heed `withoutCosts`, `constant` and the gaps; the rest only helps. */
export interface RunSettings extends Partial<Omit<OneOffOptions, 'algorithm'>> {
  readonly algorithm?: LpAlgorithm | 'primal-simplex';
  readonly presolve?: boolean;
  readonly scaling?: boolean;
  /** Takes a column as whole only within `TOLERANCES.strictIntegrality`. */
  readonly strictIntegers?: boolean;
  /** Forgets the last basis. */
  readonly afresh?: boolean;
  /** Asks only whether the model is feasible, afresh. */
  readonly withoutCosts?: boolean;
  /** An LP that is solved from many bases, or a MIP so small that heuristics would cost more than its search. */
  readonly use?: 'warm' | 'small';
}

export interface Found {
  readonly objective: number;
  readonly primal: Float64Array;
  /** Of an LP, with the signs of `LpSolver.duals`. */
  readonly duals: Float64Array;
}

/** A model that a backend holds. Its costs and bounds are changed in place between runs. */
export interface Session {
  run(settings?: RunSettings): RunStatus;
  /** After `optimal`. */
  optimum(): Found;
  /** After `time-limit`, for a MIP. */
  incumbent(): Found | undefined;
  /** After either, for a MIP. It is -Infinity while unknown. */
  bound(): number;
  /** To be called after changing matrix values in place. */
  matrixChanged(): void;
  /** After `infeasible`: row multipliers that may prove it. */
  ray?(): Float64Array | undefined;
  getBasis?(reuse?: Basis): Basis | undefined;
  setBasis?(basis: Basis): void;
  dispose(): void;
}

export interface Backend {
  /** For messages. */
  readonly name: string;
  /** The settings hold for every run that does not say otherwise. */
  open(model: LinearModel, settings?: RunSettings): Session;
  /** As in `Solvers`. */
  quadratic?(model: LinearModel, curvature: Float64Array): Float64Array | undefined;
}

/** `quadratic` says whether any QP will be asked for, and `file` is the solver's own, if it has one. */
export type BackendLoader = (needs: { readonly quadratic: boolean; readonly file?: string }) => Promise<Backend>;
