import type { HighsCallbackMap } from 'highs';
import type { IterationCount, MipResult } from '../solver.js';
import type { RunSettings } from './backend.js';

const SIMPLEX_INTERRUPT = 1;
const IPM_INTERRUPT = 2;
const IMPROVING_SOLUTION = 4;
const MIP_INTERRUPT = 6;
const SECONDS_BETWEEN_BOUNDS = 0.5;
const MS_BETWEEN_COUNTS = 500;

/** `scale` is the factor on the costs that HiGHS has. */
export function callbacksFor({ onProgress, onIterations }: RunSettings, scale: number): HighsCallbackMap | undefined {
  return onProgress ? progressCallbacks(onProgress, scale) : onIterations && iterationCallbacks(onIterations);
}

function iterationCallbacks(onIterations: (iterations: IterationCount) => void): HighsCallbackMap {
  let reportedAt = performance.now();
  const report = (algorithm: IterationCount['algorithm'], count = 0): undefined => {
    // HiGHS also calls from steps that it does not count, such as crossover.
    if (count <= 0 || performance.now() < reportedAt + MS_BETWEEN_COUNTS) return;
    reportedAt = performance.now();
    onIterations({ algorithm, count });
  };
  return {
    [SIMPLEX_INTERRUPT]: ({ data }) => report('simplex', data.simplex_iteration_count),
    [IPM_INTERRUPT]: ({ data }) => report('interior-point', data.ipm_iteration_count),
  };
}

/** Tells of each better solution, and now and then of the bound, while HiGHS solves a MIP. */
function progressCallbacks(onProgress: (progress: MipResult) => void, scale: number): HighsCallbackMap {
  let reportedAt = -Infinity;
  return {
    [IMPROVING_SOLUTION]: ({ data }) => {
      const { objective_function_value: objective, mip_solution: solution } = data;
      if (objective !== undefined && solution) onProgress({ objective: objective / scale, bound: -Infinity, solution });
    },
    [MIP_INTERRUPT]: ({ data }) => {
      const { running_time: seconds = 0, mip_dual_bound: bound = -Infinity } = data;
      if (seconds < reportedAt + SECONDS_BETWEEN_BOUNDS || !Number.isFinite(bound)) return;
      reportedAt = seconds;
      onProgress({ objective: Infinity, bound: bound / scale });
    },
  };
}
