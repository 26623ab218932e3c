/**
 * What coordinators ask of scenarios, and what they get back. All of it is plain data about a minimisation, so
 * that it can cross threads and networks, and lie in a log.
 */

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

/** Asks for each scenario's risk-neutral recourse cost at a decision, or without one for its whole cost under foresight. */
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

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}
