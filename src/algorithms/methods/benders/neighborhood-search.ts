import { hasIntegerRecourse } from '../../../model/stages.js';
import { clamp, evenlySpread, sequence, sum } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { BendersSolution } from '../../contracts/queries.js';
import { TUNING } from '../../tuning.js';
import type { Run } from '../run.js';
import { samePoint, type CutExchange } from './cut-exchange.js';
import type { Pass } from './pass.js';

/** The first neighbourhood frees at least this many integer columns, and each that is exhausted this factor more. */
const FEWEST_FREE = 12;
const GROWTH = 1.5;
/** HiGHS's time for one neighbourhood: this much, or this share of the run so far. */
const SECONDS = { least: 1, shareOfRun: 0.05 };
/**
 * The tree or the relaxation gets this many times as long as the last MIP took: half as many if that has closed more
 * of the gap a second, and otherwise twice. The longest pauses are for a tree whose pace would soon close the gap.
 */
const OTHERS_TIME_RATIO = { least: 0.25, first: 1, most: 2, onPace: 16 };
/** Soon is within this many times the run's age. */
const CLOSING_HORIZON = 4;
/** A neighbourhood that takes less than this share of its time grows, even if it is not yet exhausted. */
const EASY_SHARE = 0.2;
/** A decision must promise this share of the gap to be worth its pass. */
const LEAST_PROMISE = 0.01;

/**
 * Variable neighbourhood decomposition search (Lazić, Hanafi, Mladenović and Urošević), between the tree's searches.
 * The integer columns on which the incumbent is nearest to the relaxation's optimum are fixed, and HiGHS solves the
 * master's MIP over the rest. Its point gets a pass, whose cuts correct the master. The neighbourhood grows when it is
 * exhausted, and shrinks when it is too hard. One that has grown to the whole first stage gives a bound.
 */
export class NeighborhoodSearch {
  private readonly columns: number[];
  private free = 0;
  private neighborhoods = 0;
  private pass?: Pass;
  private began = 0;
  private othersTurns = 1;
  private gapBefore = Infinity;
  /** HiGHS's time doubles for as long as the whole master runs out of it and still raises the bound. */
  private secondsFactor = 1;
  private othersTimeRatio: number = OTHERS_TIME_RATIO.first;
  /** The gap that the others have closed a second, in their last turn, and where they began it. */
  private othersPace = 0;
  private othersBegan = { time: 0, gap: Infinity };
  private dueAt = 0;
  private seconds = 0;

  constructor(
    private readonly run: Run,
    private readonly exchange: CutExchange,
  ) {
    this.columns = sequence(0, run.first.cost.length).filter((j) => run.first.integer?.[j]);
  }

  /** Unasked, it leaves alone a first stage that is one small neighbourhood, and a run that may be over soon. */
  get isDue(): boolean {
    const { settings, time, unboundedBecause } = this.run;
    const suits = this.columns.length > GROWTH * FEWEST_FREE && time >= TUNING.secondsBeforeNeighborhoods;
    const wanted = settings.master === 'mip' || (settings.vnds === 'auto' ? suits : settings.vnds === 'always');
    return wanted && !unboundedBecause && this.columns.length > 0 && time >= this.dueAt && this.othersTurns > 0;
  }

  /** The tree or the relaxation has had a turn. It gets one between any two MIPs, and so always ends. */
  noteTurn(): void {
    this.othersTurns++;
  }

  get passHasEnded(): boolean {
    return !this.pass || this.pass.ending !== undefined;
  }

  askMaster(relaxed: Float64Array): void {
    const { run, columns } = this;
    const { ledger, first } = run;
    const reference = ledger.point ?? relaxed.map(Math.round);
    const distances = relaxed.map((value, j) => Math.abs(value - reference[j]));
    this.free ||= Math.max(FEWEST_FREE, columns.filter((j) => distances[j] > TOLERANCES.integrality).length);
    if (run.settings.master === 'mip') this.free = columns.length;
    // Ties, such as all columns on which the two agree, are broken differently in each neighbourhood.
    const rank = (j: number): number =>
      distances[j] + TOLERANCES.integrality * evenlySpread((j + 1) * (this.neighborhoods + 1));
    const box = { lower: first.columnLower.slice(), upper: first.columnUpper.slice() };
    for (const j of columns.toSorted((a, b) => rank(b) - rank(a)).slice(this.free))
      box.lower[j] = box.upper[j] = reference[j];
    this.othersTurns = 0;
    this.began = run.time;
    this.gapBefore = ledger.objective - ledger.bound;
    this.othersPace = paceSince(this.othersBegan, run);
    this.seconds = Math.max(SECONDS.least, SECONDS.shareOfRun * run.time) * this.secondsFactor;
    const promise = this.free < columns.length && this.gapBefore < Infinity ? LEAST_PROMISE * this.gapBefore : 0;
    const cutoff = Math.min(ledger.cutoff, ledger.objective - promise);
    this.exchange.askMaster({
      kind: 'master-mip',
      box,
      cutoff,
      relativeGap: ledger.gap,
      seconds: this.seconds,
    });
  }

  absorbMaster({ bound, point, thetas }: BendersSolution): void {
    const { run, columns } = this;
    // With integer recourse the master lacks the points that wait for their MIPs.
    const proves = this.free >= columns.length && bound < Infinity && !hasIntegerRecourse(run.problem);
    const beatsTree = proves && bound > run.ledger.bound;
    if (proves) run.ledger.offerBound(bound);
    const decision = point && run.asDecision(point);
    this.pass = decision && this.exchange.openAside(decision, samePoint(decision, point) ? thetas : undefined);
    const timedOut = run.time - this.began >= this.seconds;
    if (timedOut || !decision) this.neighborhoods++;
    if (timedOut && ((beatsTree && this.othersTimeRatio === OTHERS_TIME_RATIO.least) || run.settings.master === 'mip'))
      this.secondsFactor *= 2;
    else if (timedOut) this.free = Math.max(FEWEST_FREE, Math.floor(this.free / GROWTH));
    else if (!decision || run.time - this.began < EASY_SHARE * this.seconds)
      this.free = Math.min(columns.length, Math.ceil(this.free * GROWTH));
  }

  settle(): void {
    const { run, pass } = this;
    if (pass?.ending === 'complete') {
      const { point, firstStageCost } = pass.trial;
      const value = firstStageCost + sum(pass.batchValues());
      if (!hasIntegerRecourse(run.problem)) run.acceptDecision(point, value, 'VNDS');
      else if (value < run.ledger.cutoff) run.search.offer(point, 'VNDS');
      run.ledger.endIteration({ trial: point });
    }
    const gap = run.ledger.objective - run.ledger.bound;
    const pays =
      paceSince({ time: this.began, gap: this.gapBefore }, run) >= Math.max(this.othersPace, Number.MIN_VALUE);
    const longest =
      gap < CLOSING_HORIZON * run.time * this.othersPace ? OTHERS_TIME_RATIO.onPace : OTHERS_TIME_RATIO.most;
    this.othersTimeRatio = clamp(
      pays ? this.othersTimeRatio / 2 : 2 * this.othersTimeRatio,
      OTHERS_TIME_RATIO.least,
      longest,
    );
    this.othersBegan = { time: run.time, gap };
    this.dueAt = run.time + (run.settings.master === 'mip' ? 0 : this.othersTimeRatio) * (run.time - this.began);
    this.pass = undefined;
  }
}

/** The gap closed a second. A first decision has closed all that there was. */
function paceSince({ time, gap }: { time: number; gap: number }, { ledger, time: now }: Run): number {
  return (gap - (ledger.objective - ledger.bound)) / (now - time) || 0;
}
