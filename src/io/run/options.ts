import * as z from 'zod';
import type { MethodOptions } from '../../algorithms/options.js';
import type { Plugin } from '../../algorithms/plugins.js';
import {
  BRANCHINGS,
  DUAL_SEARCHES,
  METHODS,
  PENALTY_RULES,
  STABILIZATIONS,
  SUBPROBLEM_CUTS,
  type Method,
} from '../../algorithms/settings.js';
import { InputError } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import { quote, unknownName } from '../names.js';

/** Where and how long to run, whatever the method. */
export interface RunOptions {
  /** Seconds, after which the status is `limit`. */
  readonly timeLimit?: number;
  readonly maxIterations?: number;
  /** Local solver threads; by default one a core. */
  readonly workers?: number;
  readonly plugins?: readonly Plugin[];
  /** Aborting ends the run with the status `interrupted` and the best result so far. */
  readonly signal?: AbortSignal;
  /** Hears of the method chosen, of lost workers and the like. */
  readonly onNotice?: (message: string) => void;
}

export interface SolveOptions extends MethodOptions, RunOptions {
  /** A new file for the event log. */
  readonly log?: string;
}

const DECOMPOSITIONS = METHODS.filter((method) => method !== 'ef');

/** An option's values, those in words, and the methods that use it if not all do. */
export type OptionRule = readonly [schema: z.ZodType, expected: string, methods?: readonly Method[]];

export const oneOf = (words: readonly string[], methods?: readonly Method[]): OptionRule => [
  z.enum(words),
  `one of ${words.join(', ')}`,
  methods,
];
export const wholeFrom = (least: number, methods?: readonly Method[]): OptionRule => [
  z.int().min(least),
  `a whole number from ${least}`,
  methods,
];
const flag = (methods?: readonly Method[]): OptionRule => [z.boolean(), 'true or false', methods];

export const RUN_RULES: Record<keyof RunOptions, OptionRule> = {
  timeLimit: [z.number().nonnegative(), 'a number of seconds'],
  maxIterations: wholeFrom(1, DECOMPOSITIONS),
  workers: [z.int().min(0).max(1024), 'a whole number from 0 to 1024'],
  plugins: [z.array(z.unknown()), 'a list of plug-ins'],
  signal: [z.instanceof(AbortSignal), 'an AbortSignal'],
  onNotice: [z.function(), 'a function'],
};

export const SOLVE_RULES: Record<keyof SolveOptions, OptionRule> = {
  ...RUN_RULES,
  log: [z.string().min(1), 'a file name'],
  method: oneOf(['auto', ...METHODS]),
  gap: [z.number().min(0).lt(1), 'a number from 0 to below 1'],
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

/** Errors name an option by its flag, from which the API's name differs only in case. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Checks each option, and returns the methods among `methods` that would use them all. */
export function checkOptions(
  options: object,
  rules: Record<string, OptionRule>,
  methods: readonly Method[] = METHODS,
): readonly Method[] {
  let narrowedBy = methods.length === 1 ? `--method ${methods[0]}` : '';
  for (const [name, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) throw new InputError(unknownName('option', name, Object.keys(rules)));
    const [schema, expected, users = METHODS] = rules[name];
    if (!schema.safeParse(value).success) {
      const given = typeof value === 'string' || typeof value === 'number' ? `, not ${quote(String(value))}` : '';
      throw new InputError(`${flagOf(name)} must be ${expected}${given}`);
    }
    if (value === false) continue;
    const left = methods.filter((method) => users.includes(method));
    if (left.length === 0) {
      throw new InputError(`${flagOf(name)} applies only to ${users.join(', ')}, and cannot go with ${narrowedBy}`);
    }
    if (left.length < methods.length) narrowedBy = flagOf(name);
    methods = left;
  }
  return methods;
}

/** A first-stage point from its values by name. Every column must be there. */
export function pointByNames({ core, firstColumns }: Problem, values: Readonly<Record<string, number>>): Float64Array {
  const names = core.columnNames.slice(0, firstColumns);
  const known = new Set(names);
  const stray = Object.keys(values).find((name) => !known.has(name));
  if (stray !== undefined) throw new InputError(unknownName('first-stage column', stray, names));
  const missing = names.find((name) => !Object.hasOwn(values, name));
  if (missing !== undefined) throw new InputError(`the decision gives no value for ${quote(missing)}`);
  return Float64Array.from(names, (name) => values[name]);
}
