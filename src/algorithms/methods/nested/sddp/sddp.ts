import { graphOf } from '../../../../model/graph/build-graph.js';
import { isCyclic, sumOverTree } from '../../../../model/graph/graph.js';
import { hasIntegerRecourse, isMixedInteger } from '../../../../model/stages.js';
import { concatenate, filled, joined, sequence } from '../../../../model/vectors.js';
import { gapScale, relativeGap } from '../../../contracts/gap.js';
import type { CutFamily } from '../../../contracts/node-tasks.js';
import type { Reply } from '../../../contracts/tasks.js';
import { ROUNDING_STALL } from '../../../recourse/ledger.js';
import { TUNING } from '../../../tuning.js';
import { Run } from '../../run.js';
import { cutsMayFallShort } from '../integer-node.js';
import { estimateOf } from './estimate.js';
import { MarginSearch } from './margin-search.js';
import { Passes } from './passes.js';
import { Plateau } from './plateau.js';
import { PATHS_PER_TASK, pathSpans } from './simulation-task.js';

/** A brief simulation takes this share of the solves so far, and has at least so many paths, as far as this share of the time allows. */
const BRIEF = { share: 0.01, fewestPaths: 30, timeShare: 0.7 };
/** Where no simulation can confirm the bound, it must have risen by this share of the plateau's gain at most. */
const UNCONFIRMED_SHARE = 0.1;
/** Where the cuts cannot close the gap, the bound is flat once it gains this share of what is left. */
const GAP_SHARE = 0.03;
/** A gain is measured against the bound, or against this many widths of the running interval, in whose noise it would be lost. */
const SPREAD_WEIGHT = 20;
/** Each check that has failed excuses this share of the interval's width, since the same paths may be unlucky each time. */
const SLACK_PER_FAILED_CHECK = 0.125;
/** A bound that has stood still through this many checks will not move. */
const MOST_CHECKS = 10;
/** An inner bound is waited for while each check leaves this share of its gap at most. It has up to so many paths. */
const INNER = { gapLeft: 0.8, mostPaths: 400 };

/** SDDP from the coordinator's side: when to sample, to strengthen the cuts, to take all paths, to simulate and to stop. */
export class Sddp {
  readonly passes: Passes;
  /** Whether all paths have turned out affordable, so that the run goes on as nested Benders. */
  takesAllPaths = false;
  /** Set while the driver waits for an estimate: whether a brief one will do, and the seconds that it had from when. */
  estimateDue?: { readonly brief: boolean; readonly seconds?: number; readonly time: number };
  private plateau = new Plateau();
  private noted = 0;
  private readonly families: CutFamily[];
  private readonly nodes: number;

  private readonly mayFallShort: boolean;
  private sweepTried = false;
  private checks = 0;
  private simulation?: {
    readonly request: number;
    readonly tasks: number;
    readonly costs: Float64Array[];
    open: number;
  };
  private marginSearch?: MarginSearch;
  private innerRequest?: number;
  private innerGap = Infinity;
  private innerGains = false;

  constructor(private readonly run: Run) {
    const graph = graphOf(run.problem);
    this.passes = new Passes(run);
    this.families = isMixedInteger(run.problem) ? familiesFor(run) : [];
    this.mayFallShort = cutsMayFallShort(run.problem);
    this.nodes = sumOverTree(graph, () => 1);
  }

  get isOnPlateau(): boolean {
    return this.passes.retraining.length === 0 && this.plateau.gain <= this.tolerance;
  }

  get hasNextCutFamily(): boolean {
    return this.families.length > 0;
  }

  /** Equal states can make a vast tree cheap, so all paths get one try, and another once their number is affordable. */
  get mayTakeAllPaths(): boolean {
    // A sweep follows the cuts as they are, which margins have just beaten.
    if (this.run.ledger.margins) return false;
    return this.sweepTried ? 2 * this.nodes <= this.sweepBudget : !isCyclic(graphOf(this.run.problem));
  }

  get sweepBudget(): number {
    return Math.round(
      Math.max(
        TUNING.allPaths.leastSolves[hasIntegerRecourse(this.run.problem) ? 'integer' : 'linear'],
        TUNING.allPaths.share * this.passes.solves,
      ),
    );
  }

  get isWaiting(): boolean {
    return this.simulation !== undefined || this.innerRequest !== undefined || this.marginSearch?.isDone === false;
  }

  /** Margins are judged by the mean, which says nothing of a risk. A brief estimate has no time for them. */
  get wantsMargins(): boolean {
    const { marginSearch, mayFallShort, takesAllPaths, estimateDue } = this;
    return !marginSearch && mayFallShort && !this.run.settings.risk && !takesAllPaths && !estimateDue?.brief;
  }

  /** Whether more passes would gain too little. */
  get isSettled(): boolean {
    const { ledger, settings, problem } = this.run;
    const { estimate, bound } = ledger;
    if (this.takesAllPaths || this.run.unboundedBecause || this.checks >= MOST_CHECKS) return true;
    if (!estimate || this.innerGains) return false;
    if (this.mayFallShort) return true;
    const confirmed =
      estimate.low - bound <= this.tolerance + SLACK_PER_FAILED_CHECK * this.checks * (estimate.high - estimate.low);
    const unconfirmable = settings.risk !== undefined || hasIntegerRecourse(problem);
    return unconfirmable ? this.plateau.gain <= UNCONFIRMED_SHARE * this.tolerance : confirmed;
  }

  private get tolerance(): number {
    const { ledger, settings } = this.run;
    const { low = 0, high = 0 } = this.passes.runningEstimate ?? {};
    if (!Number.isFinite(ledger.bound)) return 0;
    const left = this.mayFallShort && this.passes.family && !settings.risk && high > low ? low - ledger.bound : 0;
    return Math.max(
      (settings.plateau ?? ledger.gap) * Math.max(gapScale(ledger.bound), SPREAD_WEIGHT * (high - low)),
      GAP_SHARE * left,
    );
  }

  /** After each master. Whatever comes next but more passes needs the cuts to hold still. */
  noteBound(): void {
    const { passes } = this;
    this.plateau.note(passes.count - this.noted, this.run.ledger.bound);
    if (passes.count > this.noted) this.marginSearch = undefined;
    this.noted = passes.count;
    if (this.isOnPlateau || this.estimateDue) passes.flowing = false;
  }

  nextCutFamily(): void {
    this.passes.changeFamily(this.families.shift());
    this.plateau = new Plateau();
  }

  noteSweep(completed: boolean): void {
    this.sweepTried = true;
    this.takesAllPaths ||= completed;
  }

  simulate(): void {
    const { run, passes } = this;
    const { paths = 0, seed = 0 } = run.settings;
    const affordable = Math.max(
      BRIEF.fewestPaths,
      Math.floor((BRIEF.share * passes.solves) / graphOf(run.problem).stages.length),
    );
    const spans = pathSpans(this.estimateDue?.brief ? Math.min(paths, affordable) : paths);
    const request = run.outbox.askScenarios(sequence(0, spans.length), (batch) => ({
      kind: 'simulation',
      paths: { seed, from: spans[batch][0], to: spans[batch][1] },
      seconds: this.secondsToSimulate(spans.length),
      margins: run.ledger.margins,
    }));
    this.simulation = { request, tasks: spans.length, costs: [], open: spans.length };
  }

  /** Each task's part of the time that is left, if that is short. */
  private secondsToSimulate(tasks: number): number | undefined {
    const { estimateDue, run } = this;
    if (estimateDue?.seconds === undefined) return undefined;
    const left = Math.max(0, estimateDue.time + estimateDue.seconds - run.time);
    return (BRIEF.timeShare * left) / Math.ceil(tasks / Math.max(1, run.hosts));
  }

  tryMargins(): void {
    this.marginSearch = new MarginSearch(this.run);
  }

  boundFromWithin(): void {
    const { outbox, settings } = this.run;
    this.innerRequest = outbox.askScenarios([0], () => ({
      kind: 'inner',
      seed: settings.seed ?? 0,
      paths: Math.min(this.passes.count, INNER.mostPaths),
    }));
  }

  absorb(reply: Reply): void {
    const { request, batch, answer } = reply;
    const { simulation } = this;
    if (answer.kind === 'simulated' && request === simulation?.request) {
      // A path keeps its number, also where those before it were left out for lack of time.
      const isLast = batch === simulation.tasks - 1;
      simulation.costs[batch] = isLast
        ? answer.costs
        : concatenate(answer.costs, filled(PATHS_PER_TASK - answer.costs.length, NaN));
      if (--simulation.open === 0) this.endSimulation(joined(simulation.costs));
      else this.estimateSoFar();
    } else if (answer.kind === 'inner' && request === this.innerRequest) this.absorbInner(answer.bound, answer.point);
    else if (answer.kind === 'margins') this.marginSearch?.absorb(reply);
    else this.passes.absorb(reply);
  }

  postpone(): void {
    this.checks =
      this.plateau.gain <= UNCONFIRMED_SHARE * this.tolerance
        ? this.checks + 1
        : Math.min(this.checks + 1, MOST_CHECKS / 2);
    this.plateau.postpone();
  }

  conclude(): void {
    const { ledger, unboundedBecause } = this.run;
    if (unboundedBecause)
      ledger.conclude('unbounded', `${unboundedBecause}, unless a node that was not sampled is infeasible`);
    else ledger.concludeStalled(this.reasonToStop());
  }

  private reasonToStop(): string {
    const { ledger, problem, settings } = this.run;
    if (hasIntegerRecourse(problem))
      return 'the bound has stopped rising; with integers after the first stage the cuts need not reach the optimum, nor their policy, so a gap may remain';
    if (this.takesAllPaths) return ROUNDING_STALL;
    if (!ledger.estimate) return 'the bound has stopped rising, but the policy has no decision on some simulated paths';
    if (settings.risk)
      return 'the bound on the risk has stopped rising; the simulated mean is that of the plain objective, and cannot confirm it';
    return this.checks < MOST_CHECKS
      ? 'the bound has stopped rising, and the simulated policy agrees with it'
      : 'the bound has stopped rising, but the simulated policy falls short of it';
  }

  /** A full simulation may be under way when time runs short. */
  estimateSoFar(): void {
    const { simulation, estimateDue, run } = this;
    if (!simulation || estimateDue?.seconds === undefined || run.ledger.estimate) return;
    const costs = joined(simulation.costs.filter(Boolean)).filter((cost) => !Number.isNaN(cost));
    if (costs.length >= BRIEF.fewestPaths) run.ledger.estimate = estimateOf(costs);
  }

  private endSimulation(costs: Float64Array): void {
    const { ledger } = this.run;
    this.simulation = undefined;
    this.passes.retraining = sequence(0, costs.length).filter((path) => costs[path] === Infinity);
    ledger.estimate = estimateOf(costs.filter((cost) => !Number.isNaN(cost)));
    ledger.report({ simulated: true });
  }

  /** An inner bound is no policy's exact cost, so it counts as an objective only once it pins that down to the gap. */
  private absorbInner(bound: number, point: Float64Array | undefined): void {
    const { ledger } = this.run;
    const gap = bound - ledger.bound;
    this.innerRequest = undefined;
    this.innerGains = gap < INNER.gapLeft * this.innerGap;
    this.innerGap = Math.min(gap, this.innerGap);
    ledger.innerBound = Math.min(bound, ledger.innerBound ?? Infinity);
    if (point && relativeGap(bound, ledger.bound) <= ledger.gap) this.run.acceptDecision(point, bound, 'inner bound');
  }
}

/** The families that follow the cuts of the relaxation, each once the one before has done what it can. */
function familiesFor({ problem, settings }: Run): CutFamily[] {
  if (!hasIntegerRecourse(problem) || settings.lagrangianCuts === 'none') return ['benders'];
  return settings.lagrangianCuts === 'strengthened' ? ['strengthened'] : ['strengthened', 'lagrangian'];
}
