import * as z from 'zod';
import { numeric, SWITCH, type Given, type Options } from '../algorithms/contracts/option.js';
import { estimateOf } from '../algorithms/methods/nested/sddp/estimate.js';
import { simulatedOf } from '../algorithms/recourse/views.js';
import { checkOptions } from '../io/check-options.js';
import { DECIMAL_OPTION } from '../io/csv/columns.js';
import type { TrainedPolicy } from '../io/policy/format.js';
import type { PathRecord } from '../io/policy/write-simulation.js';
import { InputError } from '../model/errors.js';
import { graphOf } from '../model/graph/build-graph.js';
import { LIMITS } from '../model/limits.js';
import { senseSign, type Problem, type Sense } from '../model/problem.js';
import { dot, sum } from '../model/vectors.js';
import { HOST_OPTIONS } from '../run/options.js';
import { SAMPLE_OPTIONS } from '../run/sample.js';
import { openPolicy } from '../run/trained-policy.js';
import { follow, sizeOfPath, type Followed, type Paths } from './policies/follow.js';
import { historyPaths, placePaths, signWarning } from './policies/history-paths.js';
import { numbersInStep, pathRecords, requireRecordsFit, requireStepsFit } from './policies/records.js';
import type { Sighting } from './policies/router.js';
import { truePaths } from './policies/true-paths.js';

const givenPaths = z
  .array(
    z.object({
      name: z.string().optional(),
      probability: z.number().optional(),
      data: z.array(z.custom<Readonly<Record<string, number | string>>>((item) => item instanceof Object)).readonly(),
    }),
  )
  .min(1)
  .readonly();

export const SIMULATE_OPTIONS = {
  paths: {
    ...numeric('n', z.int().min(1).max(LIMITS.simulatedPaths), `a whole number from 1 to ${LIMITS.simulatedPaths}`),
    help: 'draw this many paths (default: as the solve did)',
  },
  seed: { ...SAMPLE_OPTIONS.seed, default: undefined, help: "the seed of those paths (default: the solve's)" },
  inSample: { ...SWITCH, help: 'for a policy trained with --sample: draw from that sample, not the true distribution' },
  /** A CSV file, or paths as `readPaths` gives them. */
  history: {
    schema: z.union([z.string().min(1), givenPaths]),
    expected: 'a file name, or a list of paths that each have a list "data"',
    argument: { name: 'file', reads: 'text' },
    help: 'follow the paths in this CSV file',
  },
  decimal: {
    ...DECIMAL_OPTION,
    argument: { name: 'mark', reads: 'text' },
    help: "that file's decimal mark, where its numbers leave it open",
  },
  /** Whether the result has `records`. */
  records: SWITCH,
  ...HOST_OPTIONS,
} as const satisfies Options;

export type SimulateOptions = Given<typeof SIMULATE_OPTIONS>;

/** How a policy fares, in the problem's sense. */
export interface Simulation {
  readonly sense: Sense;
  /** Where the paths are from. */
  readonly source: 'distribution' | 'sample' | 'given';
  readonly paths: number;
  /** The paths that meet a node without a feasible decision. With any, there is no mean. */
  readonly undecided: number;
  readonly mean: number | null;
  /** Holds the policy's true mean with 95% confidence. One path gives none, and nor do paths with probabilities. */
  readonly interval: readonly [low: number, high: number] | null;
  /** Each path's stages, if asked for. */
  readonly records?: readonly PathRecord[];
}

/** Runs the policy that `solve` has saved in a file, on fresh paths or on given ones. */
export async function simulate(problem: Problem, file: string, options: SimulateOptions = {}): Promise<Simulation> {
  checkSimulateOptions(options);
  const { simulation, records } = await simulatePolicy(problem, await openPolicy(problem, file), options);
  return options.records ? { ...simulation, records: [...records] } : simulation;
}

export function checkSimulateOptions(options: SimulateOptions): void {
  checkOptions(options, SIMULATE_OPTIONS);
  const { history, paths, seed, inSample, decimal } = options;
  if (history !== undefined && ((paths ?? seed) !== undefined || inSample))
    throw new InputError('--history gives the paths, and cannot go with --paths, --seed or --in-sample');
  if (decimal !== undefined && typeof history !== 'string') throw new InputError('--decimal needs --history FILE');
}

/** The records are named one by one as they are taken, which keeps a file of them from filling the memory. */
export async function simulatePolicy(
  original: Problem,
  policy: TrainedPolicy,
  options: SimulateOptions,
): Promise<{ simulation: Simulation; records: Iterable<PathRecord> }> {
  const { problem } = policy;
  const [source, paths] = await pathsFor(original, policy, options);
  if (options.records) requireRecordsFit(graphOf(problem), paths);
  const followed = await follow(policy, paths, options.records ? 'all' : undefined, options);
  return {
    simulation: simulationOf(problem.sense, source, paths, followed),
    records: pathRecords(problem, paths, followed),
  };
}

async function pathsFor(
  original: Problem,
  { problem, training }: TrainedPolicy,
  { history, decimal, inSample, onNotice, paths: count = training.paths, seed = training.seed }: SimulateOptions,
): Promise<[Simulation['source'], Paths]> {
  const graph = graphOf(problem);
  if (history !== undefined) {
    const warn = (message: string): void => onNotice?.(`warning: ${message}`);
    const seen =
      typeof history === 'string'
        ? await historyPaths(graph, history, decimal, warn)
        : history.map(({ data, ...path }) => ({ ...path, sightings: data.map(sightingOf) }));
    const paths = placePaths(graph, seen);
    if (paths.every(({ probability }) => probability === 0)) throw new InputError('no path has any probability');
    const warning = signWarning(graph, paths);
    if (warning) warn(warning);
    return ['given', paths];
  }
  if (inSample && !training.sampling) throw new InputError('--in-sample needs a policy that was trained with --sample');
  if (inSample || !training.sampling) return [inSample ? 'sample' : 'distribution', { count, seed }];
  requireStepsFit(count, count * sizeOfPath(graph, (stage) => numbersInStep(graph, stage, false)));
  return ['distribution', await truePaths(original, problem, count, seed)];
}

/** A `node` that is a number is a random value of that name. */
function sightingOf(item: Readonly<Record<string, number | string>>): Sighting {
  const values = new Map(Object.entries(item));
  const node = values.get('node');
  if (typeof node !== 'string') return { values };
  values.delete('node');
  return { node, values };
}

export function simulationOf(
  sense: Sense,
  source: Simulation['source'],
  paths: Paths,
  { costs }: Followed,
): Simulation {
  const undecided = costs.filter((cost) => cost === Infinity).length;
  const facts = { sense, source, paths: costs.length, undecided };
  const weighted = !('count' in paths) && paths.some(({ probability }) => probability !== paths[0].probability);
  if (undecided > 0 || (!weighted && costs.length > 1)) return { ...facts, ...simulatedOf(estimateOf(costs), sense) };
  const weights = weighted ? paths.map(({ probability = 0 }) => probability) : [1];
  return { ...facts, mean: (senseSign(sense) * dot(weights, costs)) / sum(weights) + 0, interval: null };
}
