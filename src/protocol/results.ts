/** What a run tells its user, and its log keeps. */
import type { Method } from '../algorithms/planning/option.js';
import type { Status } from '../algorithms/shared/ledger.js';
import type { Bounds, Simulated } from '../algorithms/shared/plugins.js';
import type { Sense } from '../model/problem.js';

/** In SDDP its mean is that of the latest forward passes, unless the policy has just been simulated. */
export interface Progress extends Bounds, Simulated {
  readonly iteration: number;
  readonly seconds: number;
  /** What found the best decision, if that has just changed. */
  readonly improvedBy?: string;
}

/** Where a run stands between two reports of progress. No log keeps it. */
export interface Activity extends Omit<Progress, 'improvedBy'> {
  /** What the run is waiting for and how far that is, in words for people. */
  readonly doing: string;
}

export interface Result extends Bounds, Simulated {
  readonly status: Status;
  /** Why the run ended. */
  readonly message: string;
  readonly sense: Sense;
  /** The best decision, by column name; empty while there is none. */
  readonly firstStage: Record<string, number>;
  /** With `innerBound` asked for: the optimum is no worse than this, for sure. */
  readonly innerBound?: number | null;
  readonly method: Method;
  /** Infinite in a cycle. */
  readonly scenarios: number;
  /** Whether the scenarios are a sample, so that the figures hold for that sample only. */
  readonly sampled: boolean;
  readonly iterations: number;
  readonly subproblemSolves: number;
  /** Wall-clock time, without reading the problem. */
  readonly seconds: number;
}
