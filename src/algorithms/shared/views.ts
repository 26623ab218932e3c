import { decisionNames, senseSign, type Problem, type Sense } from '../../model/problem.js';
import type { PolicyEstimate, Snapshot } from '../messages/outbox.js';
import type { Method } from '../planning/option.js';
import { relativeGap } from './gap.js';
import type { Bounds, RunView, Simulated } from './plugins.js';

export function boundsOf({ objective, bound }: Snapshot, sense: Sense): Bounds {
  const known = (value: number, sign = senseSign(sense)): number | null =>
    Number.isFinite(value) ? sign * value + 0 : null;
  return { objective: known(objective), bound: known(bound), gap: known(relativeGap(objective, bound), 1) };
}

export function simulatedOf(estimate: PolicyEstimate | undefined, sense: Sense): Required<Simulated> {
  if (!estimate) return { mean: null, interval: null };
  const { mean, low, high } = estimate;
  return sense === 'minimize' ? { mean, interval: [low, high] } : { mean: 0 - mean, interval: [0 - high, 0 - low] };
}

/** The estimate that goes with a report, if any does. */
export function reportedEstimate({ simulated, estimate, running }: Snapshot, sense: Sense): Simulated {
  const shown = simulated ? estimate : running;
  return shown ? simulatedOf(shown, sense) : {};
}

export function namedPoint(problem: Problem, point: Float64Array | undefined): Record<string, number> {
  return point ? Object.fromEntries(decisionNames(problem).map((name, j) => [name, point[j] + 0])) : {};
}

/** A snapshot in the user's terms. */
export function viewOf(snapshot: Snapshot, problem: Problem, method: Method, seconds: number): RunView {
  const { iteration, point, trial, hedging } = snapshot;
  return Object.freeze({
    method,
    sense: problem.sense,
    iteration,
    seconds,
    ...boundsOf(snapshot, problem.sense),
    ...reportedEstimate(snapshot, problem.sense),
    firstStage: Object.freeze(namedPoint(problem, point)),
    trial: trial && Object.freeze(namedPoint(problem, trial)),
    hedging,
  });
}
