import type { Details, Outbox, Snapshot } from '../messages/outbox.js';
import { gapScale, relativeGap } from './gap.js';

export const STATUSES = ['optimal', 'converged', 'infeasible', 'unbounded', 'limit', 'interrupted'] as const;
export type Status = (typeof STATUSES)[number];

export interface Verdict {
  readonly status: Status;
  readonly message: string;
}

/** Nodes are pruned at just under the gap, so that rounding cannot leave it open. */
const PRUNED_SHARE = 0.999;

/** The one owner of the best decision, the best bound and the verdict. Methods and heuristics only make offers. */
export class Ledger {
  objective = Infinity;
  point?: Float64Array;
  iteration = 0;
  solves = 0;
  verdict?: Verdict;
  private provenBound = -Infinity;
  private reportedBound = -Infinity;
  private improvedBy?: string;

  constructor(
    readonly gap: number,
    private readonly outbox: Outbox,
  ) {}

  get bound(): number {
    return Math.min(this.provenBound, this.objective);
  }

  /** A part of the search whose bound reaches this cannot hold the gap open. */
  get cutoff(): number {
    return this.point ? this.objective - PRUNED_SHARE * this.gap * gapScale(this.objective) : Infinity;
  }

  /** `objective` must come from evaluating a feasible `point` in every scenario. */
  offerDecision(point: Float64Array, objective: number, source: string): void {
    if (!(objective < this.objective) || this.verdict) return;
    this.objective = objective;
    this.point = point;
    this.improvedBy = source;
    this.checkGap();
  }

  offerBound(bound: number): void {
    if (!(bound > this.provenBound) || this.verdict) return;
    this.provenBound = bound;
    this.checkGap();
  }

  /** Only a closed gap makes a run optimal, so that is not a status to conclude with. */
  conclude(status: Exclude<Status, 'optimal'>, message: string): void {
    if (this.verdict) return;
    this.verdict = { status, message };
    if (status !== 'infeasible' && status !== 'unbounded') return;
    this.objective = Infinity;
    this.provenBound = -Infinity;
    this.point = undefined;
  }

  /** Puts the verdict in better words. */
  explain(message: string): void {
    this.verdict &&= { ...this.verdict, message };
  }

  concludeStalled(): void {
    this.conclude('converged', 'rounding errors keep the gap from closing further');
  }

  endIteration(details?: Details): void {
    this.iteration++;
    this.report(details);
  }

  report(details?: Details): void {
    this.outbox.send({ type: 'report', snapshot: { ...this.snapshot(), ...details } });
    this.improvedBy = undefined;
    this.reportedBound = this.bound;
  }

  reportIfChanged(): void {
    if (this.improvedBy !== undefined || this.bound > this.reportedBound) this.report();
  }

  snapshot(): Snapshot {
    const { iteration, objective, bound, point, improvedBy } = this;
    return { iteration, objective, bound, point, improvedBy };
  }

  private checkGap(): void {
    if (relativeGap(this.objective, this.provenBound) > this.gap) return;
    this.verdict = { status: 'optimal', message: 'the gap is closed' };
  }
}
