import type { Nonanticipativity } from '../../model/extensive-form.js';
import type { DualChoices, HedgingSettings, Method, Stabilization } from './settings.js';

/** How to solve. An option that the method would ignore is an error. */
export interface MethodOptions {
  /** By default `auto`, which chooses from the problem's structure. */
  readonly method?: Method | 'auto';
  /** The relative gap to prove: by default 1e-5, or 1e-4 with integers. */
  readonly gap?: number;
  /** Let the coordinator go on once a quorum of the scenarios has answered. */
  readonly async?: boolean;
  /** That quorum, as a share; it implies `async`. */
  readonly quorum?: number;
  /** The units that scenarios are dispatched in, and so the most threads that a run can keep busy. */
  readonly batches?: number;
  /** A first-stage point to start from, by column name. */
  readonly start?: Readonly<Record<string, number>>;
  /** `ef`: whether scenarios share the first-stage columns, or have copies tied by rows. */
  readonly nonanticipativity?: Nonanticipativity;
  /** `ef` without integers: HiGHS's algorithm. */
  readonly lpAlgorithm?: 'simplex' | 'ipm';
  /** `benders`: how trial points are kept near the best one. */
  readonly stabilization?: Stabilization;
  /** `benders`: one cut for all scenarios, one for each, or one for each of this many groups. */
  readonly cuts?: 'single' | 'multi' | number;
  /** `benders`: `exact` solves every scenario at every point, with no estimates, abandoned passes or samples. */
  readonly accuracy?: 'on-demand' | 'exact';
  /** `benders`: choose Pareto-optimal (Magnanti-Wong) cuts, at two solves a scenario. */
  readonly paretoCuts?: boolean;
  /** `dd`, `ph`: solve the scenarios in this many bundles, instead of one by one. */
  readonly bundles?: number;
  /** `dd`: how the multipliers are chosen. */
  readonly dualSearch?: DualChoices['search'];
  /** `dd`: branch on the Dantzig-Wolfe primal solution, on the scenarios' average, over the tenders, or not at all. */
  readonly branching?: DualChoices['branching'];
  /** `dd`: which Benders-like cuts tighten the subproblems. */
  readonly subproblemCuts?: DualChoices['subproblemCuts'];
  /** `ph`: the rule that sets the penalties. */
  readonly penalty?: HedgingSettings['penalty'];
  /** `ph`: the fixed penalty, or a factor on another rule's. Alone, it selects the fixed rule. */
  readonly rho?: number;
  /** `ph`: fix an integer column once the scenarios have agreed on it for this many iterations. */
  readonly fixLag?: number;
  /** `ph`: Watson and Woodruff's fixing after a lag, slamming and cycle detection. */
  readonly watsonWoodruff?: boolean;
  /** `ph`: hedge over the scenarios' convex hulls, which gives the best Lagrangian bound. */
  readonly frankWolfe?: boolean;
  /** `ph`: close the gap by dual decomposition, from hedging's weights and decision. */
  readonly handOver?: boolean;
}
