import type { IterationCount } from '../solver.js';
import type { RunSettings } from './backend.js';
import { CALLBACKS, type HighsCallbacks, type HighsEvent } from './highs-model.js';

const SECONDS_BETWEEN_BOUNDS = 0.5;
const MS_BETWEEN_COUNTS = 500;

/** `scale` is the factor on the costs that HiGHS has. */
export function callbacksFor(settings: RunSettings, scale: number): HighsCallbacks | undefined {
  return settings.onProgress ? mipCallbacks(settings, scale) : settings.onIterations && lpCallbacks(settings);
}

function lpCallbacks({ onIterations, checkIn }: RunSettings): HighsCallbacks {
  let reportedAt = performance.now();
  const report = (algorithm: IterationCount['algorithm'], event: HighsEvent): undefined => {
    checkIn?.();
    if (performance.now() < reportedAt + MS_BETWEEN_COUNTS) return;
    const count = event.data[algorithm === 'simplex' ? 'simplex_iteration_count' : 'ipm_iteration_count'] ?? 0;
    // HiGHS also calls from steps that it does not count, such as crossover.
    if (count <= 0) return;
    reportedAt = performance.now();
    onIterations?.({ algorithm, count });
  };
  return {
    [CALLBACKS.simplex]: (event) => report('simplex', event),
    [CALLBACKS.interiorPoint]: (event) => report('interior-point', event),
  };
}

/** Tells of each better solution, and now and then of the bound. */
function mipCallbacks({ onProgress, checkIn, nextStart }: RunSettings, scale: number): HighsCallbacks {
  let reportedAt = -Infinity;
  return {
    [CALLBACKS.betterSolution]: ({ data }) => {
      const { objective_function_value: objective, mip_solution: solution } = data;
      if (objective !== undefined && solution)
        onProgress?.({ objective: objective / scale, bound: -Infinity, solution });
    },
    [CALLBACKS.search]: ({ data }) => {
      checkIn?.();
      const { running_time: seconds = 0, mip_dual_bound: bound = -Infinity } = data;
      if (seconds < reportedAt + SECONDS_BETWEEN_BOUNDS || !Number.isFinite(bound)) return;
      reportedAt = seconds;
      onProgress?.({ objective: Infinity, bound: bound / scale });
    },
    ...(nextStart && {
      [CALLBACKS.userSolution]: (event) => {
        const solution = nextStart();
        if (solution) event.setSolution?.(solution);
      },
    }),
  };
}
