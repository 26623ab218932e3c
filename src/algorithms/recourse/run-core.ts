import { usualPowerOfTwo } from '../../model/exact.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { statesFit } from '../../model/graph/tree.js';
import { satisfies, type LinearModel } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { isMultistage } from '../../model/problem.js';
import { firstStage, fixedConstant } from '../../model/stages.js';
import { clamp, dot, sequence } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { UNBOUNDED_DIRECTION, UNBOUNDED_TREE, unboundedIn } from './wording.js';
import { Outbox } from '../contracts/outbox.js';
import type { Settings } from '../contracts/settings.js';
import type { Checkpoint } from '../contracts/checkpoint.js';
import { Ledger } from './ledger.js';

/** The problem, the ledger and the outbox, which every part of a coordinator works with. */
export class RunCore {
  readonly first: LinearModel;
  readonly constant: number;
  readonly batches: readonly number[];
  /** Whether scenarios are reached node by node. The leaves of one level are solved in batches instead, which is quicker. */
  readonly isNested: boolean;
  /** Whether evaluations bring back the states of a tree's nodes. */
  readonly keepsStates: boolean;
  readonly outbox = new Outbox();
  readonly ledger: Ledger;
  /** The time of the event in hand. */
  time = 0;
  /** The hosts that solve scenarios, as of that event. */
  hosts = 0;
  /** What they have spent on that. */
  scenarioSeconds = 0;
  /** While the scenarios' rounding cuts are in use: the rounds of them that each solve adds. */
  tightening?: number;
  /** The scenarios that have ruled decisions out, which a diagnosis tries first. */
  readonly blamed = new Set<number>();
  /** Set once the objective is known to have no lower limit: all that is left to ask is whether a decision exists. */
  unboundedBecause?: string;

  constructor(
    readonly problem: Problem,
    readonly settings: Settings,
    readonly checkpoint?: Checkpoint,
  ) {
    this.first = firstStage(problem);
    this.constant = fixedConstant(problem);
    this.batches = sequence(0, settings.layout.batches);
    this.isNested = isMultistage(problem);
    this.keepsStates = this.isNested && statesFit(graphOf(problem));
    const typicalCost = usualPowerOfTwo(problem.core.cost) || 0;
    const magnitudeAt = (point: Float64Array): number =>
      typicalCost + Math.abs(this.constant) + dot(this.first.cost.map(Math.abs), point.map(Math.abs));
    this.ledger = new Ledger(settings.gap, this.outbox, magnitudeAt);
    if (checkpoint) this.ledger.restore(checkpoint);
  }

  /** The point to start from, if there is one. */
  get start(): Float64Array | undefined {
    return this.checkpoint?.point ?? this.settings.start;
  }

  firstStageCost(point: Float64Array): number {
    return this.constant + dot(this.first.cost, point);
  }

  /** The point within its bounds and with its integers rounded, if that meets the first stage's constraints. */
  asDecision(point: Float64Array): Float64Array | undefined {
    const { integer, columnLower, columnUpper } = this.first;
    const rounded = point.map(
      (value, j) => clamp(integer?.[j] ? Math.round(value) : value, columnLower[j], columnUpper[j]) + 0,
    );
    return satisfies(this.first, rounded, TOLERANCES.feasibility) ? rounded : undefined;
  }

  /** Takes a decision that has proved feasible in every scenario. */
  acceptDecision(point: Float64Array, objective: number, source: string, states?: Float64Array): void {
    if (this.unboundedBecause) this.ledger.conclude('unbounded', this.unboundedBecause);
    else this.ledger.offerDecision(point, objective, source, states);
  }

  noteUnbounded(cause: string): void {
    this.unboundedBecause ??= cause;
    if (this.ledger.point) this.ledger.conclude('unbounded', cause);
  }

  noteUnboundedDirection(): void {
    this.noteUnbounded(UNBOUNDED_DIRECTION);
  }

  noteUnboundedScenario(scenario: number): void {
    this.noteUnbounded(this.isNested ? UNBOUNDED_TREE : unboundedIn(this.problem.distribution, scenario));
  }

  /** A tree without any node left proves the problem infeasible, which is a verdict and not a bound. */
  offerTreeBound(bound: number): void {
    if (bound < Infinity || this.ledger.point) this.ledger.offerBound(bound);
  }

  /** Which scenarios and rows are to blame is left to the diagnosis. */
  concludeInfeasible(): void {
    this.ledger.conclude('infeasible', 'no decision is feasible in every scenario');
  }
}
