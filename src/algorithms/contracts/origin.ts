/** How the problem that the engine solves relates to the user's. */
import type { Problem } from '../../model/problem.js';
import type { ByPlace } from '../../model/sizes/by-stage.js';

/** The user's problem, and what has been done to it. Every row and column keeps its place. */
export interface Origin {
  readonly problem: Problem;
  /** For each of its parts, if it is scaled. */
  readonly units?: readonly Units[];
  /** Whether far bounds are left out. */
  readonly relaxed: boolean;
  /** Whether huge penalties are lowered. The engine's objectives are then not the user's until they are checked. */
  readonly mildPenalties: boolean;
}

export interface Transformed {
  readonly problem: Problem;
  /** Absent if the problem is the user's own. */
  readonly origin?: Origin;
}

export interface TransformChoices {
  readonly keepFarBounds?: boolean;
  readonly keepMs?: boolean;
  readonly mildPenalties?: boolean;
  /** Scale even if the sizes are not odd. */
  readonly alwaysScale?: boolean;
}

/** Of one part: what one scaled unit of each row and column is in the user's. Powers of two, so nothing is rounded. */
export type Units = ByPlace;
