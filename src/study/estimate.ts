import * as z from 'zod';
import { SAMPLERS, type Sampler } from '../algorithms/sampling/names.js';
import { gapScale, type Status } from '../algorithms/shared/ledger.js';
import { checkOptions, oneOf, wholeFrom } from '../io/check-options.js';
import { LIMITS } from '../model/limits.js';
import { requireProblem, senseSign, type Problem, type Sense } from '../model/problem.js';
import { seededRandom } from '../model/random.js';
import type { Result } from '../protocol/results.js';
import { deadline, limitStart, timeLimitMessage } from '../run/clock-events.js';
import { HOST_RULES, SOLVE_RULES, type SolveOptions } from '../run/options.js';
import { SAMPLE_RULES } from '../run/sample.js';
import { solve } from '../run/solve.js';
import type { HostOptions } from './outcomes.js';
import type { Replicated, Replicating } from './replications.js';

export interface EstimateOptions extends HostOptions, Pick<SolveOptions, 'method' | 'gap' | 'timeLimit' | 'seed'> {
  /** Scenarios in each sample; by default 1000. */
  readonly sample?: number;
  /** By default 10. */
  readonly replications?: number;
  /** By default 0.95. */
  readonly confidence?: number;
  /** By default `latin-hypercube`. */
  readonly sampler?: Sampler;
  /** Grow the samples until the interval is at most this wide, relative to the objective. */
  readonly precision?: number;
}

/** Statistical, not proven: the status is at best `converged`. Figures are `null` if no round was completed. */
export interface Estimate {
  readonly status: Status;
  readonly message: string;
  readonly sense: Sense;
  /** The decision's value out of sample; infinite if it was infeasible there. */
  readonly objective: number | null;
  /** The mean of the replications' bounds, and its relative distance from the objective. */
  readonly bound: number | null;
  readonly gap: number | null;
  readonly firstStage: Record<string, number>;
  /** Holds the true optimum, at the confidence asked for. */
  readonly interval: readonly [low: number, high: number] | null;
  /** Holds the amount by which the decision is worse than optimal, at that confidence. */
  readonly gapInterval: readonly [low: number, high: number] | null;
  readonly confidence: number;
  readonly sampler: Sampler;
  readonly method: Result['method'] | null;
  /** In each sample. */
  readonly scenarios: number;
  readonly replications: number;
  readonly iterations: number;
  readonly seconds: number;
}

const share = z.number().gt(0).lt(1);
const RULES = {
  ...HOST_RULES,
  ...SAMPLE_RULES,
  method: SOLVE_RULES.method,
  gap: SOLVE_RULES.gap,
  timeLimit: SOLVE_RULES.timeLimit,
  sampler: oneOf(SAMPLERS),
  replications: wholeFrom(2),
  confidence: [share, 'a number between 0 and 1'],
  precision: [share, 'a number between 0 and 1'],
} as const;

/** Sampling error is far above this, and a looser gap only widens the interval by as much. */
const DEFAULT_GAP = 1e-4;

/** A decision, with confidence intervals on the true optimum and on the decision's gap. */
export async function estimate(problem: Problem, options: EstimateOptions = {}): Promise<Estimate> {
  requireProblem(problem);
  checkOptions(options, RULES);
  const started = performance.now();
  const {
    replications = 10,
    confidence = 0.95,
    sampler = 'latin-hypercube',
    precision = Infinity,
    method,
    gap = DEFAULT_GAP,
  } = options;
  const { workers, nats, timeLimit, onNotice } = options;
  const { signal, timeout } = deadline(options, limitStart(options) ?? started);

  let last: Result | undefined;
  let iterations = 0;
  const setting: Replicating = {
    problem,
    sampler,
    replications,
    confidence,
    random: seededRandom(options.seed ?? 1),
    hosts: { workers, nats, signal },
    async solve(sample, start) {
      const used = last?.method ?? method;
      last = await solve(sample, {
        method: used,
        gap,
        workers,
        nats,
        signal,
        start: used === 'ef' ? undefined : start,
      });
      iterations += last.iterations;
      onNotice?.(
        `a sample of ${last.scenarios} gives ${last.objective ?? last.status} in ${last.seconds.toFixed(1)} s`,
      );
      return last;
    },
  };
  const { replicate } = await import('./replications.js');

  let round: Replicated | undefined;
  let size = options.sample ?? 1000;
  const conclude = (status: Status, message: string): Estimate => ({
    status,
    message,
    sense: problem.sense,
    ...figuresOf(round, senseSign(problem.sense)),
    confidence,
    sampler,
    method: last?.method ?? null,
    scenarios: round?.size ?? size,
    replications,
    iterations,
    seconds: (performance.now() - started) / 1000,
  });
  for (;;) {
    const outcome = await replicate(setting, size).catch((error: unknown) =>
      signal.aborted ? undefined : Promise.reject(error as Error),
    );
    if (outcome && !('status' in outcome)) round = outcome;
    else if (timeout.aborted) return conclude('limit', timeLimitMessage(timeLimit));
    else if (!outcome || signal.aborted) return conclude('interrupted', 'the run was interrupted');
    else return conclude(outcome.status, `in a sample, ${outcome.message}`);

    const { lower, upper } = round;
    const width = (upper.mean + upper.margin - lower.mean + lower.margin) / gapScale(lower.mean);
    if (width <= precision) {
      return conclude(
        'converged',
        upper.mean < Infinity ? 'the interval is estimated' : 'the decision is infeasible in some scenarios',
      );
    }
    // The width falls with the square root of the size.
    size = Math.ceil(size * Math.min(4, Math.max(1.5, 1.1 * (width / precision) ** 2)));
    if (6 * replications * size * problem.distribution.entries.length > LIMITS.randomValues) {
      return conclude('limit', 'a larger sample would pass the limit on random values');
    }
    onNotice?.(`the interval is ${(100 * width).toPrecision(2)}% wide; going on with samples of ${size}`);
    last = undefined;
  }
}

function figuresOf(
  round: Replicated | undefined,
  sign: number,
): Pick<Estimate, 'objective' | 'bound' | 'gap' | 'firstStage' | 'interval' | 'gapInterval'> {
  if (!round) return { objective: null, bound: null, gap: null, firstStage: {}, interval: null, gapInterval: null };
  const { lower, upper, firstStage, gapLimit } = round;
  // By chance the two estimates may cross, so the interval holds both.
  const low = Math.min(lower.mean - lower.margin, upper.mean - upper.margin);
  const high = Math.max(upper.mean + upper.margin, lower.mean);
  return {
    objective: sign * upper.mean,
    bound: sign * lower.mean,
    gap: upper.mean < Infinity ? Math.max(0, upper.mean - lower.mean) / gapScale(upper.mean) : null,
    firstStage,
    interval: sign > 0 ? [low, high] : [-high, -low],
    gapInterval: [0, gapLimit],
  };
}
