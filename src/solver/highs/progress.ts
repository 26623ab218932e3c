import type { HighsCallbackMap } from 'highs';
import type { MipResult } from '../solver.js';

const IMPROVING_SOLUTION = 4;
const MIP_INTERRUPT = 6;
const SECONDS_BETWEEN_BOUNDS = 0.5;

/** Tells of each better solution, and now and then of the bound, while HiGHS solves a MIP. */
export function progressCallbacks(onProgress: (progress: MipResult) => void): HighsCallbackMap {
  let reportedAt = -Infinity;
  return {
    [IMPROVING_SOLUTION]: ({ data }) => {
      const { objective_function_value: objective, mip_solution: solution } = data;
      if (objective !== undefined && solution) onProgress({ objective, bound: -Infinity, solution });
    },
    [MIP_INTERRUPT]: ({ data }) => {
      const { running_time: seconds = 0, mip_dual_bound: bound = -Infinity } = data;
      if (seconds < reportedAt + SECONDS_BETWEEN_BOUNDS || !Number.isFinite(bound)) return;
      reportedAt = seconds;
      onProgress({ objective: Infinity, bound });
    },
  };
}
