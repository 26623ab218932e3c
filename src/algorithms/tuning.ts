/**
 * Every constant that chooses between paths of the engine, with its reason. None of them can change an answer, only the
 * time to it. A size is rows, columns and nonzeros together. The choice among solvers is in `solver/tuning.ts`.
 */

/** An extensive form up to this size is solved before a decomposition has warmed up. */
export const SMALL_FORM_SIZE = 30_000;

/** The most duals that a scenario keeps, and the memory for those of all scenarios. */
export const STORED_DUALS = 12;
export const BYTES_FOR_DUALS = 300e6;
/** Below this size a recourse problem is solved as fast as it is estimated. */
export const SIZE_WORTH_ESTIMATING = 150;
/** Each sample is this many times smaller than the next, down to a smallest number of scenarios. */
export const SAMPLE_RATIO = 12;
export const SMALLEST_SAMPLE = 60;

/** A tree over no more integer points than two to this power stays small even under a weak relaxation. */
export const FEW_BITS = 20;

/** The root's subtrees are solved whole up to this size, which gives the best policy for its decision. */
export const WHOLE_SIZE = 1000;
