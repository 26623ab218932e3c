import * as z from 'zod';
import type { MethodOptions } from '../algorithms/planning/options.js';
import {
  BRANCHINGS,
  DUAL_SEARCHES,
  METHODS,
  PENALTY_RULES,
  STABILIZATIONS,
  SUBPROBLEM_CUTS,
} from '../algorithms/planning/settings.js';
import type { Plugin } from '../algorithms/shared/plugins.js';
import { CALLBACK, flag, oneOf, wholeFrom, type OptionRule } from '../io/check-options.js';
import type { NatsOptions } from '../io/transport/nats/options.js';
import { SAMPLE_RULES, type SampleOptions } from './sample.js';

/** Where and how long to run, whatever the method. */
export interface RunOptions {
  /** Seconds, after which the status is `limit`. */
  readonly timeLimit?: number;
  readonly maxIterations?: number;
  /** Local solver threads; by default one a core. */
  readonly workers?: number;
  /** A NATS server whose workers share the scenarios. With it, `workers` may be 0. */
  readonly nats?: string | NatsOptions;
  readonly plugins?: readonly Plugin[];
  /** Aborting ends the run with the status `interrupted` and the best result so far. */
  readonly signal?: AbortSignal;
  /** Hears of the method chosen, of lost workers and the like. */
  readonly onNotice?: (message: string) => void;
}

export interface SolveOptions extends MethodOptions, RunOptions, SampleOptions {
  /** Optimise conditional value at risk, or with the extensive form value at risk, in place of the expectation. */
  readonly risk?: 'cvar' | 'var';
  /** The risk measure looks at the worst 1 - alpha of outcomes; by default alpha is 0.95. */
  readonly alpha?: number;
  /** The objective is (1 - riskWeight) expectation + riskWeight CVaR; by default riskWeight is 1. */
  readonly riskWeight?: number;
  /** A new file for the event log. Without it, a run on NATS logs to the server. */
  readonly log?: string;
}

const DECOMPOSITIONS = METHODS.filter((method) => method !== 'ef');

export const RUN_RULES: Record<keyof RunOptions, OptionRule> = {
  timeLimit: [z.number().nonnegative(), 'a number of seconds'],
  maxIterations: wholeFrom(1, DECOMPOSITIONS),
  workers: [z.int().min(0).max(1024), 'a whole number from 0 to 1024'],
  nats: [z.union([z.string(), z.object({ url: z.string() })]), 'a URL, or an object with one', DECOMPOSITIONS],
  plugins: [z.array(z.unknown()), 'a list of plug-ins'],
  signal: [z.instanceof(AbortSignal), 'an AbortSignal'],
  onNotice: CALLBACK,
};

const { workers, nats, signal, onNotice } = RUN_RULES;
export const HOST_RULES = { workers, nats, signal, onNotice };

export const DEFAULT_ALPHA = 0.95;

export const SOLVE_RULES: Record<keyof SolveOptions, OptionRule> = {
  ...RUN_RULES,
  ...SAMPLE_RULES,
  risk: oneOf(['cvar', 'var']),
  alpha: [z.number().gt(0).lt(1), 'a number between 0 and 1'],
  riskWeight: [z.number().min(0).max(1), 'a number from 0 to 1'],
  log: [z.string().min(1), 'a file name'],
  method: oneOf(['auto', ...METHODS]),
  gap: [z.number().min(0).lt(1), 'a number from 0 to below 1'],
  batches: wholeFrom(1, DECOMPOSITIONS),
  async: flag(DECOMPOSITIONS),
  quorum: [z.number().gt(0).max(1), 'a number above 0, up to 1', DECOMPOSITIONS],
  start: [z.record(z.string(), z.number()), 'an object from column names to numbers', DECOMPOSITIONS],
  nonanticipativity: oneOf(['shared', 'explicit'], ['ef']),
  lpAlgorithm: oneOf(['simplex', 'ipm'], ['ef']),
  stabilization: oneOf(STABILIZATIONS, ['benders']),
  cuts: [z.union([z.enum(['single', 'multi']), z.int().min(1)]), 'single, multi or a whole number from 1', ['benders']],
  accuracy: oneOf(['on-demand', 'exact'], ['benders']),
  paretoCuts: flag(['benders']),
  bundles: wholeFrom(1, ['dd', 'ph']),
  dualSearch: oneOf(DUAL_SEARCHES, ['dd']),
  branching: oneOf(BRANCHINGS, ['dd']),
  subproblemCuts: oneOf(SUBPROBLEM_CUTS, ['dd']),
  penalty: oneOf(PENALTY_RULES, ['ph']),
  rho: [z.number().positive(), 'a positive number', ['ph']],
  fixLag: wholeFrom(1, ['ph']),
  watsonWoodruff: flag(['ph']),
  frankWolfe: flag(['ph']),
  handOver: flag(['ph']),
};
