/** What coordinators ask of the master, and what they get back: plain data about a minimisation, like the tasks. */
import type { Nonanticipativity } from '../../model/extensive-form.js';
import type { Span } from '../../model/vectors.js';
import type { LpAlgorithm } from '../../solver/solver.js';

import type { Box, Cut } from './fields.js';

/** How to stay near the centre. `radius` is the stabiliser's step size. */
export interface Step {
  readonly center: Float64Array;
  readonly centerValue: number;
  readonly radius: number;
  /** The stabiliser, if not the run's own. */
  readonly stabilization?: string;
}

export interface NumberedCut extends Cut {
  readonly id: number;
}

/** What every question to the Benders master brings. */
export interface CutUpdate {
  /** The cuts since the last query. */
  readonly cuts: readonly NumberedCut[];
  /** Drop the optimality cuts with lower ids. */
  readonly forgetBefore: number;
  readonly feasibilityOnly: boolean;
}

export interface BendersQuery extends CutUpdate {
  readonly kind: 'benders';
  readonly step?: Step;
  /** With a step: also find the global bound, unless the step's model value is below this. */
  readonly boundFrom: number;
  readonly withSlopes?: boolean;
  /** The point is to lie well inside the feasibility cuts. */
  readonly inside?: boolean;
}

export interface BendersSolution {
  readonly kind: 'benders';
  /** Infinity if the master is infeasible, and -Infinity if it is unbounded or was not solved globally. */
  readonly bound: number;
  /** While there are only feasibility cuts: a bound that counts the recourse at the least that it could cost. */
  readonly floor?: number;
  readonly point?: Float64Array;
  /** The model of each group's recourse at the point; -Infinity for one without cuts. */
  readonly thetas?: Float64Array;
  /** If asked for: a row for each theta, the gradients of its cuts as the master's duals mix them. */
  readonly slopes?: Float64Array;
  /** A direction along which the master is unbounded. */
  readonly ray?: Float64Array;
  /** The ids of cuts that the master has dropped. */
  readonly dropped: Int32Array;
}

/** A part of the first stage's box, and a bound that holds within it. */
export interface SearchNode {
  /** Triples of a column and its two bounds. A typed array for each node would be slower to send. */
  readonly ranges: readonly number[];
  readonly bound: number;
}

/** Asks for branch-and-bound below some nodes, until an integral point needs the scenarios. */
export interface SearchQuery extends CutUpdate {
  readonly kind: 'search';
  /** The first is solved first. */
  readonly nodes: readonly SearchNode[];
  /** The lowest bound among the nodes that are not given. */
  readonly elsewhere: number;
  readonly cutoff: number;
  /** A dive goes on while its bound is no more than this above the lowest. */
  readonly slack: number;
  /** The most LPs to solve. */
  readonly budget: number;
}

export interface SearchSolution {
  readonly kind: 'search';
  readonly open: readonly SearchNode[];
  /** The lowest bound among the nodes that were closed. */
  readonly closed: number;
  /** The node that the search ended at: integral, or next in a dive. It is not among the open ones. */
  readonly last?: SearchNode & { readonly point?: Float64Array; readonly thetas?: Float64Array };
  /** The fractional optimum with the lowest bound, where cuts would help most. */
  readonly fractional?: { readonly point: Float64Array; readonly thetas: Float64Array };
  readonly nodes: number;
  readonly dropped: Int32Array;
}

/** Asks HiGHS for the master's integer optimum within a box, below a cutoff. */
export interface MasterMipQuery extends CutUpdate {
  readonly kind: 'master-mip';
  readonly box: Box;
  readonly cutoff: number;
  readonly relativeGap: number;
  readonly seconds: number;
}

export function isAboutCuts(query: Query): query is BendersQuery | SearchQuery | MasterMipQuery {
  return 'forgetBefore' in query;
}

export interface ExpectedValueQuery {
  readonly kind: 'expected-value';
}

export interface ExtensiveQuery {
  readonly kind: 'extensive';
  readonly nonanticipativity: Nonanticipativity;
  readonly algorithm: LpAlgorithm;
  readonly gap: number;
  /** With the implied variable bounds as further rows. */
  readonly strengthened?: boolean;
  /** A decision for HiGHS to start from. */
  readonly start?: Float64Array;
}

/** The first stage of a whole model's solution. Infeasible is `bound` Infinity; unbounded is `objective` -Infinity. */
export interface WholeSolution {
  readonly kind: 'whole';
  readonly objective: number;
  readonly bound: number;
  readonly point?: Float64Array;
  /** In a tree: those of the later inner nodes. */
  readonly states?: Float64Array;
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

/** Some neighbouring bundles that must agree on some neighbouring columns: those of one node of the tree. */
export interface SharedNode {
  /** Its place in the list of nodes, where a parent comes first. The root has -1. */
  readonly parent: number;
  readonly bundles: Span;
  /** Where its columns lie in each of those bundles' rows. Its ancestors' come before them. */
  readonly slots: Span;
}

/** The restricted master of the Lagrangian dual: the best multipliers near the centre, by the columns known. */
export interface DualQuery {
  readonly kind: 'dual';
  readonly columns: readonly PackedColumns[];
  readonly probabilities: Float64Array;
  /** Set if the bundles share more nodes than the root. */
  readonly tree?: readonly SharedNode[];
  readonly center: Float64Array;
  /** Per shared column, the proximal step size, or with `simplex` the half-width of a box. */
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

/** Asks why the problem is infeasible or unbounded. */
export interface DiagnosisQuery {
  readonly kind: 'diagnosis';
  readonly status: 'infeasible' | 'unbounded';
  readonly suspects: readonly number[];
}

/** A row that cannot hold with the others, and where it is if it is of a later stage. */
export interface ConflictRow {
  readonly name: string;
  readonly scenario?: string;
  readonly node?: string;
}

/** What cannot hold, by its places in the extensive form. */
export interface FoundConflict {
  readonly rows?: Int32Array;
  /** The same rows by name. A tree has only these. */
  readonly named?: readonly ConflictRow[];
  readonly column?: number;
  /** Whether it needs integrality. */
  readonly integral: boolean;
}

export interface Diagnosis {
  readonly kind: 'diagnosis';
  /** Absent if there is nothing to add. */
  readonly message?: string;
  readonly conflict?: FoundConflict;
  /** False for news from a diagnosis that goes on. */
  readonly final: boolean;
}

/** Asks for the decisions at the top of a tree, under the cuts that the hosts have found. */
export interface TopQuery {
  readonly kind: 'top';
  readonly costless: boolean;
  /** With this the first stage's integers count, and the master is solved to this relative gap. */
  readonly gap?: number;
}

export interface TopSolution {
  readonly kind: 'top';
  /** Infinity if the top is infeasible, and -Infinity while some part below it has no cut. */
  readonly bound: number;
  /** The root's decision, the cost of all the top's nodes, and each one's outgoing state. */
  readonly found?: { readonly point: Float64Array; readonly cost: number; readonly states: readonly Float64Array[] };
  /** What was found is a direction along which the master is unbounded. */
  readonly ray?: boolean;
}

export type Query =
  | TopQuery
  | DiagnosisQuery
  | SupplyQuery
  | DualQuery
  | BendersQuery
  | SearchQuery
  | MasterMipQuery
  | ExpectedValueQuery
  | ExtensiveQuery;

export type Solution =
  TopSolution | Diagnosis | SupplySolution | DualSolution | BendersSolution | SearchSolution | WholeSolution;

export type MasterPoint = Pick<BendersSolution, 'bound' | 'floor' | 'point' | 'slopes' | 'ray'>;
