/**
 * What coordinators ask of scenarios and of the master, and what they get back. All of it is plain data about a
 * minimisation, so that it can cross threads and networks, and lie in a log.
 */
import type { Nonanticipativity } from '../model/extensive-form.js';
import type { LpAlgorithm } from '../solver/solver.js';

/** theta[group] >= constant + gradient'x, or with group -1 the feasibility cut 0 >= constant + gradient'x. */
export interface Cut {
  readonly group: number;
  readonly constant: number;
  readonly gradient: Float64Array;
}
export const FEASIBILITY = -1;

/** Asks for cuts from the linear recourse at a point. */
export interface CutWork {
  readonly kind: 'cuts';
  readonly point: Float64Array;
  /** `estimate` answers from stored duals; `ray` takes the point as a direction; `feasibility` ignores costs. */
  readonly oracle: 'exact' | 'estimate' | 'ray' | 'feasibility';
  /** The point is integral, and the cuts need hold only at integral points. */
  readonly integral?: boolean;
  /** Let this many of the batch's scenarios stand for all of them. */
  readonly sample?: number;
  /** Of the cuts that are tight at the point, prefer the highest here. */
  readonly corePoint?: Float64Array;
}

/** For each group in the batch, the batch's probability-weighted share of its value and of its cut. */
export interface CutSums {
  readonly kind: 'cuts';
  readonly values: Float64Array;
  readonly constants: Float64Array;
  readonly gradients: Float64Array;
}

/** Asks what a decision truly costs, with integer recourse as it is. */
export interface CostWork {
  readonly kind: 'cost';
  readonly point: Float64Array;
  readonly absoluteGap: number;
  readonly feasibilityOnly: boolean;
  readonly withIntegers: boolean;
  /** Only the bound of the LP relaxation is wanted. */
  readonly relaxed: boolean;
}

/** The batch's probability-weighted recourse cost: that of solutions found, and a proven bound. */
export interface CostSum {
  readonly kind: 'cost';
  readonly value: number;
  readonly bound: number;
  /** If asked for: the values of the integer recourse columns, scenario after scenario. */
  readonly integers?: Int32Array;
}

/** Asks some of the batch's bundles for min f(x) + multipliers'x, where f is the bundle's whole cost. */
export interface BundleWork {
  readonly kind: 'bundles';
  readonly bundles: Int32Array;
  /** One row for each bundle asked, as are `cutoffs`. */
  readonly multipliers: Float64Array;
  /** Values already reached, which only better solutions need beat. */
  readonly cutoffs?: Float64Array;
  /** Bounds on the first-stage columns, and then on the tender rows. */
  readonly box: Box;
  /** Further rows on the first stage, in the form of feasibility cuts. */
  readonly cuts: readonly Cut[];
  readonly absoluteGap: number;
  readonly relativeGap: number;
  readonly feasibilityOnly: boolean;
  /** Add the sum of penalties[j] (x[j] - center[j])^2 / 2. The answer then proves no bound. */
  readonly proximal?: { readonly center: Float64Array; readonly penalties: Float64Array };
}

/** A first-stage point of a bundle with its cost f, or a ray with its slope. */
export interface Column {
  readonly point: Float64Array;
  readonly cost: number;
  readonly ray: boolean;
}

export interface BundleSolutions {
  readonly kind: 'bundles';
  /** Proven. Infinity for an infeasible bundle, and -Infinity for an unbounded one, which gives a ray. */
  readonly solutions: readonly {
    readonly bundle: number;
    readonly bound: number;
    readonly columns: readonly Column[];
  }[];
}

/** Asks any host for the decision nearest to a point that meets the first stage and the cuts. */
export interface RepairWork {
  readonly kind: 'repair';
  readonly point: Float64Array;
  readonly cuts: readonly Cut[];
}

/** Asks any host for the best decision with the recourse's integers held at these values. */
export interface PolishWork {
  readonly kind: 'polish';
  readonly integers: Int32Array;
}

/** One of the recourse's independent blocks, with its capacities. */
export interface Corner {
  readonly block: number;
  readonly capacities: Float64Array;
}

export interface CornerWork {
  readonly kind: 'corners';
  readonly corners: readonly Corner[];
}

/** A probability-weighted cost and its proven bound, with the most of each capacity that any solution takes. */
export interface CornerCost {
  readonly value: number;
  readonly bound: number;
  readonly needs: Float64Array;
}

export interface CornerSums {
  readonly kind: 'corners';
  readonly costs: readonly CornerCost[];
}

/** Asks for each scenario's recourse cost at a decision, or without one for its whole cost under foresight. */
export interface OutcomeWork {
  readonly kind: 'outcomes';
  readonly point?: Float64Array;
  readonly withRecourse?: boolean;
}

export interface Outcomes {
  readonly kind: 'outcomes';
  readonly costs: Float64Array;
  readonly recourse?: Float64Array;
}

export interface Suggestion {
  readonly kind: 'suggestion';
  readonly point?: Float64Array;
}

export interface InfeasibleScenario {
  readonly kind: 'infeasible';
  readonly scenario: number;
  readonly cut?: Cut;
}

export interface UnboundedScenario {
  readonly kind: 'unbounded';
  readonly scenario: number;
}

export type Work = CutWork | CostWork | BundleWork | OutcomeWork | CornerWork | RepairWork | PolishWork;
export type Answer =
  CutSums | CostSum | BundleSolutions | Outcomes | CornerSums | Suggestion | InfeasibleScenario | UnboundedScenario;

export interface Task {
  readonly request: number;
  readonly batch: number;
  readonly work: Work;
}

export interface Reply {
  readonly request: number;
  readonly batch: number;
  readonly answer: Answer;
  /** Subproblems solved for it. */
  readonly solves: number;
}

/** How to stay near the centre. `radius` is the box of a trust region, and the fallback of the other two. */
export interface Step {
  readonly center: Float64Array;
  readonly centerValue: number;
  readonly radius: number;
  /** Project onto the level this far from the bound up to the centre's value. */
  readonly levelFraction?: number;
  /** Add weight |x - center|^2 / 2. */
  readonly weight?: number;
}

export interface NumberedCut extends Cut {
  readonly id: number;
}

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface BendersQuery {
  readonly kind: 'benders';
  /** The cuts since the last query. */
  readonly cuts: readonly NumberedCut[];
  /** Drop the optimality cuts with lower ids. */
  readonly forgetBefore: number;
  readonly feasibilityOnly: boolean;
  readonly box?: Box;
  readonly step?: Step;
  /** With a step: also find the global bound, unless the step's model value is below this. */
  readonly boundFrom: number;
}

export interface BendersSolution {
  readonly kind: 'benders';
  /** Infinity if the master is infeasible, and -Infinity if it is unbounded or was not solved globally. */
  readonly bound: number;
  readonly point?: Float64Array;
  /** The model of each group's recourse at the point; -Infinity for one without cuts. */
  readonly thetas?: Float64Array;
  /** A direction along which the master is unbounded. */
  readonly ray?: Float64Array;
  /** The ids of cuts that the master has dropped. */
  readonly dropped: Int32Array;
}

export interface ExpectedValueQuery {
  readonly kind: 'expected-value';
}

export interface ExtensiveQuery {
  readonly kind: 'extensive';
  readonly nonanticipativity: Nonanticipativity;
  readonly algorithm: LpAlgorithm;
  readonly valueAtRisk?: number;
  readonly gap: number;
}

/** The first stage of a whole model's solution. Infeasible is `bound` Infinity; unbounded is `objective` -Infinity. */
export interface WholeSolution {
  readonly kind: 'whole';
  readonly objective: number;
  readonly bound: number;
  readonly point?: Float64Array;
  /** False for news from a solve that goes on. */
  readonly final: boolean;
}

/** One bundle's columns, side by side. */
export interface PackedColumns {
  readonly points: Float64Array;
  readonly costs: Float64Array;
  /** 1 for a point, and 0 for a ray. */
  readonly convexity: Float64Array;
}

/** The restricted master of the Lagrangian dual: the best multipliers near the centre, by the columns known. */
export interface DualQuery {
  readonly kind: 'dual';
  readonly columns: readonly PackedColumns[];
  readonly weights: Float64Array;
  readonly center: Float64Array;
  /** Per first-stage column, the proximal step size, or with `simplex` the half-width of a box. */
  readonly steps: Float64Array;
  readonly solver: 'interior' | 'simplex';
  /** The duality gap at which the interior-point method stops. */
  readonly tolerance: number;
  /** Hold the consensus here, which separates the bundles. */
  readonly consensus?: Float64Array;
}

export interface DualSolution {
  readonly kind: 'dual';
  readonly multipliers: Float64Array;
  /** The weight of each column in the Dantzig-Wolfe primal solution, bundle after bundle. */
  readonly mixture: Float64Array;
  /** Whether the bundles' rays combine into a direction that improves without limit. */
  readonly unbounded: boolean;
}

/** Asks for the cheapest first stage that provides each of these sets of capacities. */
export interface SupplyQuery {
  readonly kind: 'supply';
  readonly demands: readonly Float64Array[];
  readonly withRange: boolean;
}

export interface SupplySolution {
  readonly kind: 'supply';
  readonly supplies: readonly { readonly cost: number; readonly point?: Float64Array }[];
  /** What the first stage can provide of each capacity. */
  readonly range?: Box;
}

export type Query = SupplyQuery | DualQuery | BendersQuery | ExpectedValueQuery | ExtensiveQuery;
export type Solution = SupplySolution | DualSolution | BendersSolution | WholeSolution;
