import { hasIntegers, relaxed, satisfies } from '../../../model/linear-model.js';
import { hasIntegerRecourse } from '../../../model/stages.js';
import { clamp, dot, maxDistance, maxNorm, sum } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { FEASIBILITY } from '../../contracts/fields.js';
import { gapScale, relativeGap } from '../../contracts/gap.js';
import type { BendersSolution } from '../../contracts/queries.js';
import type { Settings } from '../../contracts/settings.js';
import type { Reply } from '../../contracts/tasks.js';
import { hasFewPoints } from '../../recourse/scenarios/structure.js';
import { TUNING } from '../../tuning.js';
import type { Run } from '../run.js';
import { CoveringCuts } from './covering-cuts.js';
import { samePoint, type CutExchange } from './cut-exchange.js';
import type { Pass, Trial } from './pass.js';
import { StepControl } from './step-control.js';

/** How closely a sample, or the relaxation of an integer problem, is solved. */
const SAMPLE_GAP = 1e-3;
const RELAXATION_GAP = { fewPoints: 1e-2, many: 2e-3 };
/** Rounding cuts are kept if the first raise the centre's value by this share, and sought for as long as they add this. */
const FIRST_GAIN = 5e-3;
const LATER_GAIN = 2e-3;
const MOST_TIGHTENINGS = 10;
const ROUNDS_AT_CENTER = 3;
/** The share of the promised decrease that an estimate must take back to reject a point. */
const ESTIMATE_SHARE = 0.2;
/** A step that promises less than this share of the gap cannot help to close it. */
const LITTLE_SHARE = 0.25;
/** Points that an asynchronous run may have out at once. */
const BASKET = 6;
/** Steps in a row that bring no new point. After half of these the stabiliser is set aside. */
const REPEATS_BEFORE_STALL = 12;
/** Stabilised steps alone may never bound the master, so its ray is followed this often. */
const ITERATIONS_BETWEEN_RAYS = 8;

/** The L-shaped method on the problem without its integrality: on samples first, and then on all scenarios. */
export class Relaxation {
  /** The best point so far, and its value in the problem now being solved. */
  center?: Float64Array;
  centerValue = Infinity;
  bound = -Infinity;
  stalled = false;
  private readonly steps: StepControl;
  private readonly samples: number[];
  readonly continuous: boolean;
  private readonly fewPoints: boolean;
  private readonly covering?: CoveringCuts;
  private readonly centerValues = new WeakMap<Trial, number>();
  private trial?: Trial;
  private ray?: Float64Array;
  private lastEvaluated?: Float64Array;
  /** Whether a start has been given, or sought in the expected-value problem or a smaller sample. */
  private hasStarted = false;
  private stepped = false;
  private repeats = 0;
  private boundIsDue = true;
  private passes = 0;
  /** The points that some scenario has found infeasible. */
  private refusals = 0;
  private rayProbedAt = 0;
  private tightenings = 0;
  /** The centre's value before the last tightening. */
  private untightened = -Infinity;

  constructor(
    private readonly run: Run,
    private readonly exchange: CutExchange,
  ) {
    this.steps = new StepControl(run.settings);
    const cuts = run.checkpoint?.cuts ?? [];
    exchange.collect(cuts);
    this.samples = cuts.some(({ group }) => group !== FEASIBILITY) ? [] : sampleSizes(run.settings);
    this.continuous = !hasIntegers(run.first) && !hasIntegerRecourse(run.problem);
    this.fewPoints = hasFewPoints(run.first);
    if (run.settings.coveringCuts) this.covering = new CoveringCuts(run, exchange);
    exchange.sample = this.samples.shift();
  }

  get hasTrial(): boolean {
    return this.trial !== undefined;
  }

  get onSample(): boolean {
    return this.exchange.sample !== undefined;
  }

  /** A sample only has to give a good start, so it is solved when no step promises much, or when it misbehaves. */
  get solved(): boolean {
    if (this.run.unboundedBecause && !this.continuous) return true;
    // From a poor start, a step promises little only because its box is small.
    const isFarOff = this.run.settings.defersStart && !this.hasStarted && !this.run.unboundedBecause;
    if (!this.onSample || isFarOff) return this.stalled || relativeGap(this.centerValue, this.bound) <= this.gap;
    const unbounded = this.run.unboundedBecause !== undefined || this.shouldProbeRay;
    return this.stalled || unbounded || this.promisesLittle || relativeGap(this.centerValue, this.bound) <= this.gap;
  }

  /** A cluster's size shows only once it has answered. A large one finds a start sooner than the master alone could. */
  get startIsDue(): boolean {
    const { settings, hosts } = this.run;
    return (
      settings.defersStart === true && this.passes === 1 && !this.hasStarted && hosts < TUNING.expectedValue.mostHosts
    );
  }

  /** Whether the stabiliser, and not the model, is what keeps the step from promising more. */
  get regionIsSpent(): boolean {
    return this.stepped && this.promisesLittle;
  }

  private get promisesLittle(): boolean {
    return this.trial !== undefined && relativeGap(this.centerValue, this.trial.modelValue) <= LITTLE_SHARE * this.gap;
  }

  get shouldProbeRay(): boolean {
    if (!this.ray) return false;
    return !this.trial || this.promisesLittle || this.passes >= this.rayProbedAt + ITERATIONS_BETWEEN_RAYS;
  }

  get trialIsOut(): boolean {
    const { trial } = this;
    return this.exchange.openPasses.some(
      (pass) => pass.oracle !== 'estimate' && trial && samePoint(pass.trial.point, trial.point),
    );
  }

  get canEstimate(): boolean {
    return this.exchange.canEstimate && this.centerValue < Infinity && this.repeats === 0;
  }

  get estimateRejectsTrial(): boolean {
    const pass = this.exchange.latest;
    if (!pass) return false;
    const { modelValue } = pass.trial;
    return (
      pass.ending === 'infeasible' || pass.lowerValue - modelValue > ESTIMATE_SHARE * (this.centerValue - modelValue)
    );
  }

  /** Whether the latest pass has ended, or enough of it has answered for an asynchronous run to go on. */
  get hasQuorum(): boolean {
    const { latest, openPasses } = this.exchange;
    if (!latest || latest.ending) return true;
    const quorum = latest.answered >= this.run.settings.quorum * latest.sums.length;
    return quorum && latest.oracle !== 'ray' && openPasses.length < BASKET;
  }

  /** Rounding cuts are sought at the relaxation's optimum, again and again, for as long as they raise its value. */
  get canSeparate(): boolean {
    const { settings, unboundedBecause } = this.run;
    const wanted =
      settings.strengthening === 'cuts' && !this.fewPoints && !unboundedBecause && this.centerValue < Infinity;
    return (
      wanted && !this.stalled && this.tightenings < MOST_TIGHTENINGS && (this.tightenings === 0 || this.tighteningPays)
    );
  }

  /** Whether the centre has been an optimum over all scenarios, if only before they were tightened. */
  get wasSolved(): boolean {
    return this.tightenings > 0 && !this.onSample;
  }

  private get tighteningPays(): boolean {
    return relativeGap(this.centerValue, this.untightened) >= (this.tightenings === 1 ? FIRST_GAIN : LATER_GAIN);
  }

  private get gap(): number {
    const { gap } = this.run.settings;
    return Math.max(
      gap,
      this.onSample ? SAMPLE_GAP : this.continuous ? 0 : RELAXATION_GAP[this.fewPoints ? 'fewPoints' : 'many'],
    );
  }

  startAt(point: Float64Array | undefined): void {
    this.hasStarted = true;
    if (!point) return;
    const { first } = this.run;
    this.centerValue = Infinity;
    this.center = point.map((value, j) => clamp(value, first.columnLower[j], first.columnUpper[j]));
    if (satisfies(relaxed(first), this.center, TOLERANCES.feasibility)) this.propose(this.center);
  }

  /** Goes on from the centre with the next larger sample, or with all scenarios. */
  enlargeSample(): void {
    this.exchange.forgetOptimalityCuts();
    this.exchange.sample = this.samples.shift();
    this.steps.restart();
    const feasible = this.centerValue < Infinity;
    this.centerValue = Infinity;
    this.bound = -Infinity;
    this.stalled = false;
    this.repeats = 0;
    // The new model is unbounded at first, and a ray costs each scenario a solve far from its basis.
    this.rayProbedAt = this.passes;
    this.trial = this.ray = this.lastEvaluated = undefined;
    if (feasible) this.startAt(this.center);
  }

  askMaster(): void {
    const { center, centerValue, run } = this;
    const free = !center || run.unboundedBecause || this.repeats > REPEATS_BEFORE_STALL / 2;
    const step = free ? undefined : this.steps.stepFrom(center, centerValue);
    const nearlyDone = centerValue === Infinity ? Infinity : centerValue - this.gap * gapScale(centerValue);
    const isOutside = centerValue === Infinity && this.refusals >= TUNING.refusalsBeforeInside && this.repeats === 0;
    const inside = (isOutside && run.settings.seeksInside && !run.unboundedBecause) || undefined;
    this.exchange.askMaster({ kind: 'benders', step, boundFrom: this.boundIsDue ? -Infinity : nearlyDone, inside });
    this.stepped = step !== undefined;
    this.boundIsDue = false;
  }

  absorbMaster({ bound, floor, point, thetas, ray }: BendersSolution): void {
    if (bound === Infinity) return this.concludeInfeasible();
    this.bound = Math.max(this.bound, bound);
    if (!this.onSample) this.run.ledger.offerBound(bound);
    // It tells nothing of how the method fares, and so must not count in a race.
    if (floor !== undefined) this.run.ledger.offerOtherBound(floor);
    this.ray = ray;
    this.trial = undefined;
    if (point) this.propose(point, thetas);
  }

  /** Evaluates the centre again, with new cuts in the scenarios. */
  separateAtCenter(): void {
    if (!this.center) return;
    this.tightenings++;
    this.untightened = this.centerValue;
    this.centerValue = Infinity;
    this.run.tightening = ROUNDS_AT_CENTER;
    this.propose(this.center);
    this.lastEvaluated = undefined;
    this.evaluate();
  }

  /** Scenarios whose first cuts have gained little are quicker to solve without them. */
  endTightening(): void {
    this.run.tightening = this.tightenings > 1 || this.tighteningPays ? 1 : undefined;
    if (this.run.tightening === undefined) this.tightenings = MOST_TIGHTENINGS;
  }

  widen(): void {
    this.steps.widen();
    this.noteRepeat(true);
  }

  estimate(): void {
    if (this.trial) this.exchange.open(this.trial, 'estimate');
  }

  evaluate(): void {
    const { trial, lastEvaluated } = this;
    if (!trial) return;
    this.noteRepeat(lastEvaluated !== undefined && samePoint(lastEvaluated, trial.point));
    this.lastEvaluated = trial.point;
    this.exchange.open(trial, 'exact');
  }

  probeRay(): void {
    const { ray, lastEvaluated } = this;
    if (!ray) return;
    this.noteRepeat(lastEvaluated !== undefined && samePoint(lastEvaluated, ray));
    this.lastEvaluated = ray;
    this.rayProbedAt = this.passes;
    this.exchange.open(this.exchange.trialAt(ray), 'ray');
  }

  absorb(reply: Reply): void {
    const ended = this.exchange.absorb(reply);
    this.covering?.advance();
    if (ended) this.settle(ended);
  }

  /** Learns from a pass that has ended, which in an asynchronous run need not be the latest. */
  private settle(pass: Pass): void {
    if (pass.oracle === 'estimate') return;
    if (pass.oracle === 'ray') this.settleRay(pass);
    else this.settlePoint(pass);
    const cheap = this.run.first.cost.length <= TUNING.cheapMasterColumns;
    this.boundIsDue =
      (!this.onSample && (cheap || this.bound === -Infinity)) || this.passes % TUNING.iterationsPerBound === 0;
    this.passes++;
    this.run.ledger.endIteration({ trial: pass.oracle === 'ray' ? undefined : pass.trial.point });
  }

  private propose(point: Float64Array, thetas?: Float64Array): void {
    this.trial = this.exchange.trialAt(point, thetas, this.centerValue);
    this.centerValues.set(this.trial, this.centerValue);
  }

  private settleRay(pass: Pass): void {
    if (pass.ending !== 'complete') return;
    const { cost } = this.run.first;
    const { point } = pass.trial;
    const recourseSlope = sum(pass.batchValues());
    const scale = Math.abs(recourseSlope) + dot(cost.map(Math.abs), point.map(Math.abs));
    if (
      dot(cost, point) + recourseSlope >=
      -TOLERANCES.dualZero * Math.max(scale, TOLERANCES.gapFloor * maxNorm(cost), TOLERANCES.feasibility)
    )
      return;
    this.run.noteUnboundedDirection();
  }

  private settlePoint(pass: Pass): void {
    const { trial, ending } = pass;
    this.covering?.begin(pass);
    if (ending === 'infeasible') this.refusals++;
    const value = ending === 'complete' ? trial.firstStageCost + sum(pass.batchValues()) : Infinity;
    const reference = this.centerValues.get(trial) ?? Infinity;
    if (this.center && Number.isFinite(reference - trial.modelValue)) {
      const reached = ending === 'abandoned' ? pass.projectedValue : value;
      const ratio = (reference - reached) / (reference - trial.modelValue);
      this.steps.note({ ratio, distance: maxDistance(trial.point, this.center) });
    }
    if (value >= this.centerValue && !(ending === 'complete' && this.run.unboundedBecause)) return;
    this.center = trial.point;
    this.centerValue = value;
    if (this.continuous && !this.onSample) this.run.acceptDecision(trial.point, value, 'master');
  }

  private noteRepeat(repeated: boolean): void {
    this.repeats = repeated ? this.repeats + 1 : 0;
    if (this.repeats > REPEATS_BEFORE_STALL) this.stalled = true;
  }

  /** Feasibility cuts are exact only to rounding, so they do not overrule a point that has proved feasible. */
  private concludeInfeasible(): void {
    if (this.centerValue < Infinity && !this.onSample) this.stalled = true;
    else this.run.concludeInfeasible();
  }
}

/** Scenarios per batch in the samples that are solved first, smallest first. */
export function sampleSizes({ accuracy, layout: { scenarios, groups, batches } }: Settings): number[] {
  if (accuracy === 'exact') return [];
  const sizes: number[] = [];
  for (
    let size = scenarios / TUNING.sampleRatio;
    size >= Math.max(TUNING.smallestSample, groups);
    size /= TUNING.sampleRatio
  ) {
    sizes.unshift(Math.ceil(size / batches));
  }
  return sizes;
}
