import { randomUUID } from 'node:crypto';
import { RunState } from '../actors/run-state.js';
import { NOTHING_PROVEN } from '../algorithms/contracts/checkpoint.js';
import { METHODS, withDefaults, type Method } from '../algorithms/contracts/option.js';
import { plan } from '../algorithms/planning/plan.js';
import { asProgram, measureOf } from '../algorithms/risk/measures.js';
import { transform } from '../algorithms/transforms/transform.js';
import { checkOptions, checkStages } from '../io/check-options.js';
import { LogWriter } from '../io/log/writer.js';
import { quote } from '../io/names.js';
import { requireMixable, riskAskedFor } from '../io/risk-options.js';
import { totalProbability } from '../model/distribution.js';
import { InputError } from '../model/errors.js';
import { withExpectedLateCosts } from '../model/late-costs.js';
import { isMultistage, requireProblem, type Problem } from '../model/problem.js';
import type { Setup } from '../protocol/messages.js';
import type { Transport } from '../protocol/transport.js';
import { TOLERANCES } from '../solver/tolerances.js';
import { conclude } from './conclude.js';
import { enginePoint } from './decisions.js';
import { Deployment } from './deployment.js';
import { solving, type Solving } from './drive.js';
import { workerCount } from './hosts.js';
import { SOLVE_OPTIONS, type SolveOptions } from './options.js';
import { checkPlugins, takesNoDecisions } from './plugin-host.js';
import { PolicyKeeper } from './policy-keeper.js';
import { sampled } from './sample.js';

/** Workers come and go, so a run on a cluster is planned for at least so many threads. Slices serve any more. */
const LEAST_CLUSTER = 6;

function only(method: Method, allowed: readonly Method[], what: string): Method[] {
  if (allowed.includes(method)) return [method];
  throw new InputError(`${what}, which works only with --method ${method} and its options`);
}

/** The methods that would use every option and plug-in given. */
function allowedMethods(options: SolveOptions): readonly Method[] {
  const asked = METHODS.filter((method) => method === options.method);
  const allowed = checkOptions(options, SOLVE_OPTIONS, asked.length > 0 ? asked : METHODS);
  const { plugins } = options;
  const risk = riskAskedFor(options);
  const isConvex = !risk || measureOf(risk).isConvex;
  requireMixable(options);
  const adviser = checkPlugins(plugins).find(({ penalty, fix }) => penalty ?? fix);
  if (!isConvex && plugins?.some(({ propose }) => propose) === true)
    throw new InputError('--risk var cannot take decisions from a plug-in');
  const proposer = plugins?.find(({ propose }) => propose);
  if (proposer && allowed.join() === 'sddp') throw new InputError(takesNoDecisions(proposer));
  if (adviser) return only('ph', allowed, `plug-in ${quote(adviser.name)} has a penalty or fixing rule`);
  return !isConvex
    ? only('ef', allowed, 'the objective is value at risk')
    : allowed.filter((method) => !proposer || method !== 'sddp');
}

/** A cluster is no use to the extensive form, but lets it have a thread on this machine. */
function canRace(options: SolveOptions): boolean {
  return allowedMethods({ ...options, nats: undefined }).includes('ef');
}

/**
 * A policy's cuts and what plug-ins see of hedging are in the user's columns. Under a risk, a cost is worth the same in
 * both stages only if the probabilities sum to one.
 */
function mayPresolve({ distribution }: Problem, allowed: readonly Method[], options: SolveOptions): boolean {
  if (allowed[0] === 'sddp' || (allowed[0] === 'ph' && options.plugins?.length)) return false;
  return !riskAskedFor(options) || Math.abs(totalProbability(distribution) - 1) <= TOLERANCES.noise;
}

/** Checks the options against the problem, and settles all that the coordinator and the hosts need. */
export async function prepare(original: Problem, options: SolveOptions): Promise<Setup> {
  checkOptions(options, SOLVE_OPTIONS);
  checkStages(requireProblem(original), options, SOLVE_OPTIONS);
  const { plugins = [], sample, seed, sampler, presolve } = withDefaults(SOLVE_OPTIONS, options);
  const risk = riskAskedFor(options);
  const isNested = risk && measureOf(risk).isConvex && (isMultistage(original) || !measureOf(risk).program);
  const allowed = isNested ? only('sddp', allowedMethods(options), 'the risk is nested') : allowedMethods(options);
  const samplesPaths = allowed.length === 1 && allowed[0] === 'sddp';
  // A seed also draws SDDP's paths, and so may come without a sample.
  const seedsPaths = sample === undefined && allowed.includes('sddp') && (samplesPaths || isMultistage(original));
  const neutral = await sampled(original, seedsPaths ? { ...options, seed: undefined } : options);
  const onlyMeansCount = !risk && !samplesPaths && !isMultistage(neutral);
  const { problem: transformed, origin } = transform(neutral, {
    // Only the check would tell that a far bound matters.
    keepFarBounds: options.verify === 'none',
    presolve: mayPresolve(neutral, allowed, options) ? presolve : 'never',
    keepFirstStage: options.start !== undefined || plugins.some(({ propose }) => propose),
  });
  const reduced = onlyMeansCount ? withExpectedLateCosts(transformed) : transformed;
  const problem = samplesPaths ? reduced : asProgram(reduced, risk);
  const { settings, reason } = plan(problem, options, {
    forSddp: {
      seed,
      sampling: sample === undefined ? undefined : { sample, sampler },
    },
    allowed,
    hosts: Math.max(workerCount(options), options.nats ? LEAST_CLUSTER : 0),
    canRace: canRace(options),
    start: options.start && enginePoint({ problem, origin }, options.start),
    consults: plugins.some(({ penalty, fix }) => penalty ?? fix),
    risk,
  });
  if (seedsPaths && options.seed !== undefined && settings.method !== 'sddp')
    throw new InputError('--seed needs --sample, or --method sddp');
  options.onNotice?.(`method ${settings.method}: ${reason}`);
  return { problem, settings, sampled: options.sample !== undefined, ...(origin && { origin }) };
}

/** Solves a problem. It rejects with an `InputError` for bad options, and a `SolveError` if the run fails midway. */
export function solve(problem: Problem, options: SolveOptions = {}): Solving {
  return solving(async (progress) => {
    const started = performance.now();
    checkOptions(options, SOLVE_OPTIONS);
    const keeper = await PolicyKeeper.open(options, options.log);
    const setup = await prepare(problem, { ...options, cuts: options.cuts ?? keeper?.thetas });
    const cuts = keeper?.takeCuts(setup);
    const checkpoint = cuts && { ...NOTHING_PROVEN, nodeCuts: [cuts] };
    const run = randomUUID();
    return Deployment.use(options, undefined, async (deployment) => {
      const sink = await deployment.newLog(run, options.log);
      const log = sink && LogWriter.begin(sink, run, setup);
      if (checkpoint) log?.append({ record: 'restart', checkpoint });
      const transport = await deployment.transport(run, setup).catch(async (error: unknown) => {
        await log?.discard();
        throw error;
      });
      const state = new RunState(setup, checkpoint);
      const connect = (next: Setup): Promise<Transport> => deployment.transport(run, next);
      return conclude({ state, transport, connect, options, progress, log, started }, keeper);
    });
  });
}
