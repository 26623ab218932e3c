import { extensiveFormSize } from '../../../model/extensive-form.js';
import type { WholeSolution } from '../../contracts/queries.js';
import { TUNING } from '../../tuning.js';
import type { Run } from '../run.js';
import { extensiveQuery, offerWhole } from './whole-solutions.js';

/** The decomposition keeps all threads while the last third of the time has taken a quarter off its gap. */
const PACE = { since: 2 / 3, gapLeft: 0.75 };
/** Without a decision it has no pace, and gets this many times as long to find one. */
const WAIT_WITHOUT_DECISION = 2;
/** The extensive form is left alone for this long, or this share of the time before it, and as long after a gain. */
const TRIAL = { leastSeconds: 4, share: 0.75 };
/** It has lost once its own bound leaves this many times the decomposition's gap: more, where structure favours it. */
const LOSING_RATIO = { joining: 1.5, leading: 5 };
/** After losing it rests until the run is this many times as old. */
const REST = 4;
/** A decision is a gain if it closes this share of the gap. */
const GAIN = 0.05;

/**
 * The extensive form as a decomposition's rival, on one of its threads. Both make their offers to the one ledger.
 * HiGHS starts from the best decision, and its own are evaluated and searched around like any other.
 */
export class Race {
  /** HiGHS has ended by itself, so another try would end the same way. */
  isOver = false;
  private readonly began: number;
  private dueAt: number;
  private trialSeconds = 0;
  private trialEndsAt = 0;
  private rivalBound = -Infinity;
  /** The decomposition's own gap, at the ticks since the one that its pace is measured from. */
  private readonly gaps: { readonly age: number; readonly gap: number }[] = [];

  constructor(private readonly run: Run) {
    this.began = run.time;
    this.dueAt = Math.max(TUNING.headStartSeconds, extensiveFormSize(run.problem) / TUNING.formSizeASecond);
  }

  get isDue(): boolean {
    const { gap, gaps, run } = this;
    const keepsPace =
      gap < Infinity ? gap <= PACE.gapLeft * gaps[0]?.gap : this.age < WAIT_WITHOUT_DECISION * this.dueAt;
    return run.ledger.stalled || (this.age >= this.dueAt && !keepsPace && !run.unboundedBecause);
  }

  get isLost(): boolean {
    const { objective, methodBound, stalled } = this.run.ledger;
    const ratio = LOSING_RATIO[this.run.settings.method === 'ef' ? 'leading' : 'joining'];
    const behind =
      objective < Infinity ? objective - this.rivalBound > ratio * this.gap : this.rivalBound < methodBound;
    return this.age >= this.trialEndsAt && behind && !stalled;
  }

  private get age(): number {
    return this.run.time - this.began;
  }

  private get gap(): number {
    const { objective, methodBound } = this.run.ledger;
    return objective - methodBound;
  }

  notePace(): void {
    const { age, gap, gaps } = this;
    gaps.push({ age, gap });
    while (gaps[1]?.age <= PACE.since * age) gaps.shift();
  }

  enter(): void {
    const { ledger, outbox, settings } = this.run;
    const leads = settings.method === 'ef' && outbox.rivalRequest === undefined;
    this.trialSeconds = Math.max(TRIAL.leastSeconds, TRIAL.share * this.age);
    // One that leads is judged only when the decomposition has had a trial of its own.
    this.trialEndsAt = (leads ? TUNING.headStartSeconds : this.age) + this.trialSeconds;
    this.rivalBound = -Infinity;
    outbox.askRival({ ...extensiveQuery(settings), start: ledger.point });
    ledger.report();
  }

  absorb(solution: WholeSolution): void {
    const { run } = this;
    const { ledger } = run;
    const { objective, bound, point, final } = solution;
    const gains =
      objective < ledger.objective && !(ledger.objective - objective < GAIN * (ledger.objective - ledger.bound));
    if (gains) this.trialEndsAt = Math.max(this.trialEndsAt, this.age + this.trialSeconds);
    this.rivalBound = Math.max(this.rivalBound, bound);
    this.isOver = final;
    offerWhole(run, solution, (proven) => ledger.offerRivalBound(proven));
    if (ledger.verdict) return ledger.endIteration();
    ledger.reportIfChanged();
    // HiGHS's recourse need not be the best for its decision.
    if (gains && point && ledger.methodBound > -Infinity) run.search.offer(point, 'HiGHS');
  }

  withdraw(): void {
    const { outbox } = this.run;
    if (outbox.rivalRequest !== undefined) outbox.send({ type: 'cancel', request: outbox.rivalRequest });
    this.dueAt = REST * this.age;
  }
}
