import { requireEnumerable, scenarioCount } from '../model/distribution.js';
import { InputError } from '../model/errors.js';
import { extensiveFormSize, requireFormFits } from '../model/extensive-form.js';
import { LIMITS } from '../model/limits.js';
import { allBinary, hasIntegers } from '../model/linear-model.js';
import type { Problem } from '../model/problem.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../model/stages.js';
import { TOLERANCES } from '../solver/tolerances.js';
import { bendersDefaults } from './benders/defaults.js';
import { createLayout, type Layout } from './layout.js';
import type { MethodOptions } from './options.js';
import type { DualChoices, DualSettings, HedgingSettings, Method, Settings } from './settings.js';
import { areFew, findCapacities } from './tender/capacities.js';

export interface Plan {
  readonly settings: Settings;
  /** Why this method, in a line. */
  readonly reason: string;
}

const DEFAULT_QUORUM = 0.7;
const DEFAULT_FIX_LAG = 3;
/** With no more scenarios than this, HiGHS's own cuts and heuristics beat a tree of Lagrangian bounds. */
const FEW_SCENARIOS = 20;
/** Enough batches for hosts to share evenly and for a pass to stop early, and few enough to keep messages cheap. */
const FEWEST_BATCHES = 48;
const BATCHES_PER_HOST = 8;
/** An extensive form up to this size is solved before a decomposition has warmed up. */
const SMALL_FORM_SIZE = 30_000;

export interface Circumstances {
  /** The methods that would use every option given. */
  readonly allowed: readonly Method[];
  readonly hosts: number;
  readonly start?: Float64Array;
  /** Whether some plug-in has a penalty or fixing rule. */
  readonly consults: boolean;
  readonly valueAtRisk?: number;
}

/** Turns options into settings. */
export function plan(
  problem: Problem,
  options: MethodOptions,
  { allowed, hosts, start, consults, valueAtRisk }: Circumstances,
): Plan {
  requireEnumerable(problem.distribution);
  const asked = options.method === 'auto' ? undefined : options.method;
  const [method, reason] = asked ? [asked, 'as asked'] : chooseMethod(problem, allowed);
  const integral = hasIntegers(problem.core);
  const scenarios = scenarioCount(problem.distribution);
  const batches = Math.min(scenarios, options.batches ?? Math.max(FEWEST_BATCHES, BATCHES_PER_HOST * hosts));
  const common = {
    gap: Math.max(options.gap ?? (integral ? 1e-4 : 1e-5), TOLERANCES.smallestGap),
    quorum: options.quorum ?? (options.async ? DEFAULT_QUORUM : 1),
    start,
  };

  switch (method) {
    case 'ef': {
      const { nonanticipativity = 'shared', lpAlgorithm } = options;
      requireFormFits(problem, nonanticipativity, LIMITS.solvedFormSize, 'use a decomposition, as --method auto does');
      if (integral && lpAlgorithm) throw new InputError('--lp-algorithm does not apply to a problem with integers');
      if (valueAtRisk !== undefined && (options.nonanticipativity ?? lpAlgorithm)) {
        throw new InputError('--risk var cannot go with --nonanticipativity or --lp-algorithm');
      }
      const layout = createLayout(scenarios, 1, 1);
      return {
        reason,
        settings: { ...common, method, layout, nonanticipativity, valueAtRisk, algorithm: lpAlgorithm ?? 'choose' },
      };
    }
    case 'benders':
      if (!suitsBenders(problem)) {
        throw new InputError('with integer recourse, Benders needs a first stage that is all binary; use --method dd');
      }
      return { reason, settings: { ...common, ...bendersDefaults(problem, options, batches) } };
    case 'dd': {
      const dual = dualChoices({ ...options, branching: chooseBranching(problem, options) });
      const layout =
        dual.branching === 'tender'
          ? bundleLayout(
              scenarios,
              { bundles: Math.min(scenarios, LIMITS.bundles) },
              Math.min(batches, options.batches ?? BATCHES_PER_HOST * Math.max(hosts, 1)),
            )
          : bundleLayout(scenarios, options, batches);
      const how = dual.branching === 'tender' ? '; it branches over the few tenders' : '';
      return { reason: reason + how, settings: { ...common, method, layout, dual } };
    }
    case 'ph': {
      const layout = bundleLayout(scenarios, options, batches);
      return { reason, settings: { ...common, method, layout, consults, ...hedgingChoices(problem, options) } };
    }
  }
}

function bundleLayout(scenarios: number, options: MethodOptions, batches: number): Layout {
  const bundles = Math.min(scenarios, options.bundles ?? scenarios);
  if (bundles > LIMITS.bundles) {
    throw new InputError(
      `${bundles} subproblems with multipliers of their own are above the limit of ${LIMITS.bundles}; use --bundles`,
    );
  }
  return createLayout(scenarios, bundles, Math.min(batches, bundles));
}

/** The search over tenders has no multipliers, so any option about those selects the Lagrangian tree. */
function chooseBranching(problem: Problem, options: MethodOptions): DualChoices['branching'] {
  const { branching, dualSearch, subproblemCuts, bundles, quorum } = options;
  const lagrangian = options.async === true || (dualSearch ?? subproblemCuts ?? bundles ?? quorum) !== undefined;
  const capacities = findCapacities(new ScenarioCursor(problem));
  if (branching !== 'tender')
    return branching ?? (capacities && areFew(capacities) && !lagrangian ? 'tender' : 'dantzig-wolfe');
  if (lagrangian)
    throw new InputError('--branching tender cannot go with --dual-search, --subproblem-cuts, --bundles or --async');
  if (capacities) return branching;
  throw new InputError(
    '--branching tender needs an all-integer recourse, linked by one-sided rows of a fixed technology matrix',
  );
}

function dualChoices({
  dualSearch = 'bundle',
  branching = 'dantzig-wolfe',
  subproblemCuts = 'feasibility',
  async,
  quorum,
}: MethodOptions): DualChoices {
  if ((async || quorum) && dualSearch === 'subgradient')
    throw new InputError('the subgradient search cannot run with --async');
  return { search: dualSearch, branching, subproblemCuts };
}

function hedgingChoices(
  problem: Problem,
  options: MethodOptions,
): Omit<HedgingSettings, keyof DualSettings | 'consults'> & { dual: DualChoices } {
  const {
    rho,
    penalty = rho === undefined ? 'adaptive' : 'fixed',
    watsonWoodruff = false,
    frankWolfe = false,
    handOver = false,
  } = options;
  const { fixLag = watsonWoodruff ? DEFAULT_FIX_LAG : undefined } = options;
  if (fixLag !== undefined && !hasIntegers(firstStage(problem))) {
    throw new InputError('--fix-lag and --watson-woodruff fix integer columns, and the first stage has none');
  }
  if (frankWolfe && (fixLag !== undefined || options.async || options.quorum)) {
    throw new InputError('--frank-wolfe cannot go with --async, --fix-lag or --watson-woodruff');
  }
  return {
    penalty,
    rho: rho ?? 1,
    fixLag,
    slamming: watsonWoodruff,
    cycleDetection: watsonWoodruff,
    frankWolfe,
    handOver,
    dual: dualChoices({}),
  };
}

function suitsBenders(problem: Problem): boolean {
  return !hasIntegerRecourse(problem) || allBinary(firstStage(problem));
}

function chooseMethod(problem: Problem, allowed: readonly Method[]): [Method, string] {
  const size = extensiveFormSize(problem);
  const few = scenarioCount(problem.distribution) <= FEW_SCENARIOS;
  const integerRecourse = hasIntegerRecourse(problem);
  const rules: [Method, boolean, string][] = [
    ['ef', size <= SMALL_FORM_SIZE && !integerRecourse, 'the extensive form is small'],
    ['benders', !integerRecourse, 'the recourse is linear, and the extensive form is large'],
    ['benders', suitsBenders(problem), 'the first stage is binary, which suits the integer L-shaped method'],
    ['ef', few && size <= LIMITS.solvedFormSize, 'there are few scenarios, with integers in the recourse'],
    ['dd', true, 'there are many scenarios, with integers in the recourse and a first stage that is not binary'],
  ];
  const first = rules.findIndex(([, applies]) => applies);
  const chosen = rules.findIndex(([method, applies]) => applies && allowed.includes(method));
  if (chosen === first) return [rules[chosen][0], rules[chosen][2]];
  return [rules[chosen]?.[0] ?? allowed[0], 'it takes the options given'];
}
