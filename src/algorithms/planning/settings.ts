import type { Nonanticipativity } from '../../model/extensive-form.js';
import type { LpAlgorithm } from '../../solver/solver.js';
import type { Layout } from '../shared/layout.js';

export const METHODS = ['ef', 'benders', 'dd', 'ph'] as const;
export const DUAL_SEARCHES = ['bundle', 'subgradient', 'cutting-plane', 'interior-point'] as const;
export type DualSearchName = (typeof DUAL_SEARCHES)[number];
export const BRANCHINGS = ['dantzig-wolfe', 'average', 'tender', 'none'] as const;
export const SUBPROBLEM_CUTS = ['none', 'feasibility', 'all'] as const;
export const PENALTY_RULES = ['adaptive', 'fixed', 'cost', 'sep'] as const;
export const STABILIZATIONS = ['none', 'level', 'trust-region', 'proximal'] as const;
export type Stabilization = (typeof STABILIZATIONS)[number];

interface CommonSettings {
  readonly gap: number;
  readonly layout: Layout;
  /** The share of batches that must answer before the coordinator goes on. Synchronous is 1. */
  readonly quorum: number;
  readonly start?: Float64Array;
}

export interface ExtensiveSettings extends CommonSettings {
  readonly method: 'ef';
  readonly nonanticipativity: Nonanticipativity;
  readonly algorithm: LpAlgorithm;
  /** If set, the objective is value at risk at this level. */
  readonly valueAtRisk?: number;
}

export interface BendersSettings extends CommonSettings {
  readonly method: 'benders';
  readonly stabilization: Stabilization;
  /** Duals that each scenario keeps for estimates; none turns estimates off. */
  readonly storedDuals: number;
  /** Whether a pass is abandoned once its point is known to fall short. */
  readonly abandonPasses: boolean;
  /** Scenarios per batch in the samples that are solved first, smallest first. */
  readonly samples: readonly number[];
  readonly paretoCuts: boolean;
}

export interface DualChoices {
  readonly search: DualSearchName;
  readonly branching: (typeof BRANCHINGS)[number];
  readonly subproblemCuts: (typeof SUBPROBLEM_CUTS)[number];
}

export interface DualSettings extends CommonSettings {
  readonly method: 'dd';
  readonly dual: DualChoices;
}

export interface HedgingSettings extends CommonSettings {
  readonly method: 'ph';
  readonly penalty: (typeof PENALTY_RULES)[number];
  /** The penalty itself under the fixed rule, and otherwise a factor on what the rule gives. */
  readonly rho: number;
  /** Iterations of agreement after which an integer column is fixed. */
  readonly fixLag?: number;
  readonly slamming: boolean;
  readonly cycleDetection: boolean;
  readonly frankWolfe: boolean;
  /** Whether dual decomposition takes over when hedging ends with the gap open. */
  readonly handOver: boolean;
  readonly dual: DualChoices;
  /** Whether plug-ins have a say in penalties and fixings. */
  readonly consults: boolean;
}

/** Everything that decides how a coordinator answers its events. Limits are not here: they arrive as events. */
export type Settings = ExtensiveSettings | BendersSettings | DualSettings | HedgingSettings;
export type Method = Settings['method'];
