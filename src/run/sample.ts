import * as z from 'zod';
import { PLAIN_SAMPLERS } from '../algorithms/sampling/names.js';
import { oneOf, wholeFrom, type OptionRule } from '../io/check-options.js';
import { InputError } from '../model/errors.js';
import type { Problem } from '../model/problem.js';
import { seededRandom } from '../model/random.js';

export interface SampleOptions {
  /** Work on this many sampled scenarios, in place of the problem's own. */
  readonly sample?: number;
  /** By default 1. A seed gives the same scenarios on any machine and any number of workers. */
  readonly seed?: number;
  /** By default `latin-hypercube`. */
  readonly sampler?: (typeof PLAIN_SAMPLERS)[number];
}

export const SAMPLE_RULES: Record<keyof SampleOptions, OptionRule> = {
  sample: wholeFrom(1),
  seed: [
    z
      .int()
      .min(0)
      .max(2 ** 31 - 1),
    'a whole number from 0 to 2147483647',
  ],
  sampler: oneOf(PLAIN_SAMPLERS),
};

/** The sample average approximation that the options ask for, or else the problem itself. */
export async function sampled(
  problem: Problem,
  options: SampleOptions & { onNotice?: (message: string) => void },
): Promise<Problem> {
  const { sample, seed = 1, sampler = 'latin-hypercube' } = options;
  if (sample === undefined) {
    if ((options.seed ?? options.sampler) !== undefined) throw new InputError('--seed and --sampler need --sample');
    return problem;
  }
  options.onNotice?.(
    `this is a sample average approximation (${sample} scenarios, ${sampler}, seed ${seed}); the results hold for the sample only`,
  );
  // The quantile functions take long to load, so a run without a sample does without them.
  const { drawSample } = await import('../algorithms/sampling/samplers.js');
  return drawSample(problem, sample, sampler, seededRandom(seed)).problem;
}
