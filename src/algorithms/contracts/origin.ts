/** How the problem that the engine solves relates to the user's. */
import type { Core, Problem } from '../../model/problem.js';
import type { ByPlace } from '../../model/sizes/by-stage.js';

/** What a row has done for a column in presolve: it defines it, or has become one of its bounds. */
export const STEP = { defines: 0, lower: 1, upper: 2 } as const;

/** What presolve has left of a two-stage problem or of one stage of a graph, and the way back. */
export interface Reduction {
  /** The user's place of each row and column that is left, and how many of them are now in the first stage. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly firstRows: number;
  readonly firstColumns: number;
  /** For each of the user's columns, its value if it was taken out as fixed. */
  readonly fixed: Float64Array;
  /** Triples of a `STEP`, a row and a column, in the order in which they were taken, and the coefficient of each. */
  readonly steps: Int32Array;
  readonly coefficients: Float64Array;
}

/** The user's problem, and what has been done to it. */
export interface Origin {
  readonly problem: Problem;
  /** For two stages, and for each of more. Without either, every row and column keeps its place. */
  readonly reduction?: Reduction;
  readonly stageReductions?: readonly Reduction[];
  /** For each part of what is left, if that is scaled. */
  readonly units?: readonly Units[];
  /** Whether far bounds are left out. */
  readonly relaxed: boolean;
  /** Whether huge penalties are lowered. The engine's objectives are then not the user's until they are checked. */
  readonly mildPenalties: boolean;
}

/** How a flat model was written as the two-stage problem that the other transforms start from. */
export interface Split {
  readonly model: Core;
  readonly blocks: number;
  /** The place of each row and column in that problem's extensive form, or -1. Copies share theirs. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** The rows that tie copies, and pairs of a row and the column that it defines. */
  readonly ties: Int32Array;
  readonly definitions: Int32Array;
  /** The first stage ends in the budgets. For each: the row that it is a share of, and the place of its own row. */
  readonly budgets: Int32Array;
  readonly budgetRows: Int32Array;
}

/** Without a split, the model is solved as it is. */
export interface Flat {
  readonly split?: Split;
  /** The user's two-stage problem, if the model is only its extensive form. */
  readonly stated?: Problem;
}

export function isPresolved(origin: Origin | undefined): boolean {
  return (origin?.reduction ?? origin?.stageReductions) !== undefined;
}

export interface Transformed {
  readonly problem: Problem;
  /** Absent if the problem is the user's own. */
  readonly origin?: Origin;
}

export interface TransformChoices {
  /** `auto` leaves a problem alone that would gain little. */
  readonly presolve?: 'auto' | 'always' | 'never';
  /** Adds no column to the first stage, since decisions will come from outside. */
  readonly keepFirstStage?: boolean;
  readonly keepFarBounds?: boolean;
  readonly keepMs?: boolean;
  readonly mildPenalties?: boolean;
  /** Scale even if the sizes are not odd. */
  readonly alwaysScale?: boolean;
}

/** Of one part: what one scaled unit of each row and column is in the user's. Powers of two, so nothing is rounded. */
export type Units = ByPlace;
