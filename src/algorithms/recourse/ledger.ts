import { TOLERANCES } from '../../solver/tolerances.js';
import type { Checkpoint } from '../contracts/checkpoint.js';
import { cutoffBelow, gapScale, relativeGap } from '../contracts/gap.js';
import type { Margins } from '../contracts/node-cuts.js';
import type { Details, Outbox, PolicyEstimate, Snapshot } from '../contracts/outbox.js';
import type { Diagnosis, FoundConflict } from '../contracts/queries.js';

export const STATUSES = ['optimal', 'converged', 'infeasible', 'unbounded', 'limit', 'interrupted'] as const;
export type Status = (typeof STATUSES)[number];

export interface Verdict {
  readonly status: Status;
  readonly message: string;
}

/** Why a method that should close the gap has stopped making progress. */
export const ROUNDING_STALL = 'rounding errors keep the gap from closing further';
export const DUAL_STALL = 'the dual search can raise the bound no further';

/** The one owner of the best decision, the best bound and the verdict. Methods and heuristics only make offers. */
export class Ledger {
  objective = Infinity;
  point?: Float64Array;
  /** In a tree, what goes with the best decision: the outgoing states of the later inner nodes, in tree order. */
  states?: Float64Array;
  /** What SDDP has in place of an exact objective, none of which proves anything here. */
  tentative?: Float64Array;
  /** Those of the policy that the estimate is for. */
  margins?: Margins;
  estimate?: PolicyEstimate;
  innerBound?: number;
  iteration = 0;
  solves = 0;
  verdict?: Verdict;
  /** Set if the proofs have contradicted each other. The run has then failed, and has no bound. */
  faulty = false;
  /** The passes of a warm-up are not iterations of the method that was asked for. */
  warmingUp = false;
  /** The best bound of the method itself, by which a race judges it. */
  methodBound = -Infinity;
  /** Whether the method has ended by itself with the gap open. */
  stalled = false;
  /** Whether the diagnosis has ended without finding the conflict that `infeasible` implies. */
  unconfirmed = false;
  conflict?: FoundConflict;
  private explained = false;
  private provenBound = -Infinity;
  private reportedBound = -Infinity;
  private improvedBy?: string;

  constructor(
    readonly gap: number,
    private readonly outbox: Outbox,
    /** The size of the terms that make up the objective at a point, against which noise is judged. */
    private readonly magnitudeAt: (point: Float64Array) => number,
  ) {}

  /** It may pass the objective by noise, and by nothing more. */
  get bound(): number {
    return Math.min(this.provenBound, this.objective);
  }

  /** A part of the search whose bound reaches this cannot hold the gap open. */
  get cutoff(): number {
    return this.point ? cutoffBelow(this.objective, this.gap) : Infinity;
  }

  restore({ iteration, solves, point, objective, bound }: Checkpoint): void {
    this.iteration = iteration;
    this.solves = solves;
    if (point) this.offerDecision(point, objective, 'log');
    this.offerBound(bound);
  }

  /** `objective` must come from evaluating a feasible `point` in every scenario. */
  offerDecision(point: Float64Array, objective: number, source: string, states?: Float64Array): void {
    if (!(objective < this.objective) || this.verdict) return;
    this.objective = objective;
    this.point = point;
    this.states = states;
    this.improvedBy = source;
    this.checkGap();
  }

  offerBound(bound: number): void {
    if (bound > this.methodBound) this.methodBound = bound;
    this.offerOtherBound(bound);
  }

  /** One that is not the method's own, such as a rival's. */
  offerOtherBound(bound: number): void {
    if (!(bound > this.provenBound) || this.verdict) return;
    this.provenBound = bound;
    this.checkGap();
  }

  /** Only a closed gap makes a run optimal, so that is not a status to conclude with. */
  conclude(status: Exclude<Status, 'optimal'>, message: string): void {
    if (this.verdict) return;
    if (status === 'infeasible' && this.point) return this.fail('the problem seems infeasible, yet has a decision');
    if (status === 'unbounded' && this.bound > -Infinity)
      return this.fail('the problem seems unbounded, yet has a bound');
    this.verdict = { status, message };
    if (status !== 'infeasible' && status !== 'unbounded') return;
    this.objective = Infinity;
    this.provenBound = -Infinity;
    this.point = this.states = this.tentative = this.margins = this.estimate = this.innerBound = undefined;
  }

  /** Puts the verdict in better words. */
  explain({ message, conflict, final: isFinal }: Diagnosis): void {
    this.conflict = conflict ?? this.conflict;
    this.explained ||= message !== undefined;
    this.unconfirmed = isFinal && !this.explained && this.verdict?.status === 'infeasible';
    if (message !== undefined) this.verdict &&= { ...this.verdict, message };
  }

  concludeStalled(message = ROUNDING_STALL): void {
    this.stalled ||= !this.verdict;
    this.conclude('converged', message);
  }

  /** Takes back the verdict of a method that has stalled, so that its rival can go on. */
  reopen(): void {
    if (this.stalled) this.verdict = undefined;
  }

  endIteration(details?: Details): void {
    if (!this.warmingUp) this.iteration++;
    this.report(details);
  }

  report(details?: Details): void {
    this.outbox.send({ type: 'report', snapshot: { ...this.snapshot(), ...details } });
    this.improvedBy = undefined;
    this.reportedBound = this.bound;
  }

  reportIfChanged(): void {
    if (this.faulty) this.report({ faulty: true });
    else if (this.improvedBy !== undefined || this.bound > this.reportedBound) this.report();
  }

  snapshot(): Snapshot {
    const { iteration, objective, bound, point, improvedBy, warmingUp, tentative, estimate, innerBound } = this;
    return { iteration, objective, bound, point, improvedBy, warmingUp, tentative, estimate, innerBound };
  }

  private checkGap(): void {
    const { point, objective, provenBound } = this;
    if (!point || relativeGap(objective, provenBound) > this.gap) return;
    const crossing = provenBound - objective;
    if (crossing <= TOLERANCES.crossing * Math.max(gapScale(objective), this.magnitudeAt(point))) {
      this.verdict = { status: 'optimal', message: 'the gap is closed' };
    } else this.fail(`the bound has passed the best decision's objective by ${crossing.toPrecision(3)}`);
  }

  private fail(contradiction: string): void {
    this.faulty = true;
    this.provenBound = -Infinity;
    this.verdict = { status: 'interrupted', message: `${contradiction}, so nothing is proven` };
  }
}
