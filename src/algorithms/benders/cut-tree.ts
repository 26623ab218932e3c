import type { Problem } from '../../model/problem.js';
import { hasIntegerRecourse } from '../../model/stages.js';
import { maxDistance, sum } from '../../model/vectors.js';
import { Pseudocosts } from '../../solver/pseudocosts.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { FEASIBILITY, type Box, type Cut } from '../messages/fields.js';
import type { BendersSolution } from '../messages/queries.js';
import type { Reply } from '../messages/tasks.js';
import { ThresholdEvaluation } from '../risk/threshold-evaluation.js';
import { Frontier, splitBox } from '../shared/branching.js';
import type { Evaluation } from '../shared/evaluator.js';
import type { Run } from '../shared/run.js';
import { samePoint, type CutExchange } from './cut-exchange.js';
import type { Pass, Trial } from './pass.js';

interface BoxNode {
  readonly box: Box;
  bound: number;
  /** The branching that made it, until its first LP has told what that gained. */
  branch?: { readonly column: number; readonly up: boolean; readonly distance: number };
}

/** A binary point that has survived the LP cuts, and waits for its scenario MIPs. */
interface PointNode {
  readonly point: Float64Array;
  readonly bound: number;
  readonly floors?: Float64Array;
}

const NODES_BETWEEN_REPORTS = 500;
/** After this many nodes without an incumbent, a surviving point gets its MIPs at once. */
const PATIENCE = 2000;
/** A dive goes on while its bound is within this share of the gap from the best open node. */
const DIVE_SHARE = 0.25;

/**
 * Branch-and-cut in one tree over the LP master. With integer recourse it is the integer L-shaped method with
 * alternating cuts (Angulo, Ahmed and Dey): a binary point first meets the LP cuts; if it survives it is excluded
 * from the master and queued under its LP value, so that its MIPs are solved only if it becomes the best node.
 */
export class CutTree {
  /** Of the points queued since the last scenario MIPs, the one with the lowest LP value. */
  bestPoint?: PointNode;
  private nodes = 0;
  private readonly frontier = new Frontier<BoxNode | PointNode>();
  private readonly pseudocosts: Pseudocosts;
  private readonly integerRecourse: boolean;
  /** With CVaR's threshold beside the binaries, a point's LP value is known only once the master comes back to it. */
  private readonly cvar: Problem['cvar'];
  private node?: BoxNode;
  private dive?: BoxNode;
  private waiting?: { node: PointNode; evaluation?: Evaluation };
  private trial?: Trial;
  private lastEvaluated?: Float64Array;
  private lastWasInfeasible = false;

  constructor(
    private readonly run: Run,
    private readonly exchange: CutExchange,
  ) {
    this.pseudocosts = new Pseudocosts(run.first.cost.length);
    this.integerRecourse = hasIntegerRecourse(run.problem);
    this.cvar = this.integerRecourse ? run.problem.cvar : undefined;
  }

  get hasNode(): boolean {
    return this.node !== undefined;
  }

  get hasPoint(): boolean {
    return this.waiting !== undefined;
  }

  get hasTrial(): boolean {
    return this.trial !== undefined;
  }

  get pointIsPriced(): boolean {
    return this.waiting?.evaluation?.finished ?? true;
  }

  get estimateRejectsTrial(): boolean {
    const pass = this.exchange.latest;
    return pass !== undefined && (pass.ending === 'infeasible' || pass.lowerValue > this.worthEvaluating(pass.trial));
  }

  plant(bound: number): void {
    const { columnLower: lower, columnUpper: upper } = this.run.first;
    this.frontier.add({ box: { lower, upper }, bound: this.run.unboundedBecause ? -Infinity : bound });
  }

  /** Takes the next node unless one is in hand, and offers the tree's bound. */
  select(): void {
    const { frontier, dive } = this;
    const { ledger } = this.run;
    this.dive = undefined;
    if (dive && this.isWorthDiving(dive)) this.node = dive;
    else if (dive) frontier.add(dive);
    if (!this.node && !this.waiting) {
      const next = frontier.take(ledger.cutoff);
      if (next && 'point' in next) this.waiting = { node: next };
      else this.node = next;
    }
    const bound = Math.min(frontier.bound, this.node?.bound ?? Infinity, this.waiting?.node.bound ?? Infinity);
    if (bound < Infinity || ledger.point) ledger.offerBound(bound);
  }

  askMaster(): void {
    this.trial = undefined;
    this.exchange.askMaster({ box: this.node?.box, boundFrom: -Infinity });
    if (++this.nodes % NODES_BETWEEN_REPORTS === 0) this.run.ledger.report();
  }

  absorbMaster({ bound, point, thetas }: BendersSolution): void {
    const { node, run } = this;
    if (!node) return;
    if (node.branch)
      this.pseudocosts.record(node.branch.column, node.branch.up, (bound - node.bound) / node.branch.distance);
    node.branch = undefined;
    node.bound = Math.max(node.bound, bound);
    if (!point || node.bound >= run.ledger.cutoff) return this.closeNode(node);
    const integer = run.first.integer ?? new Uint8Array(0);
    let column = this.pseudocosts.choose(point, integer);
    // A pass is dear, so a point waits its turn if the cuts since the node was made have raised it above others.
    if (column < 0 && node.bound > this.frontier.lowestOpen && !this.isWorthDiving(node)) return this.requeue(node);
    const decision = column < 0 ? run.asDecision(point) : undefined;
    if (decision && !(this.lastEvaluated && samePoint(decision, this.lastEvaluated))) {
      const exact = samePoint(decision, point);
      this.trial = this.exchange.trialAt(decision, exact ? thetas : undefined, this.valueToBeat(node.bound));
      return;
    }
    // Rounding has broken a row, or cuts at the rounded point do not move the master: the last digits matter.
    if (column < 0) column = this.pseudocosts.choose(point, integer, 0);
    if (column >= 0) this.branch(node, column, point[column]);
    else if (decision && this.cvar) this.queuePoint({ point: decision, bound: node.bound });
    else if (decision && this.lastWasInfeasible && maxDistance(node.box.lower, node.box.upper) === 0)
      this.node = undefined;
    else this.closeNode(node);
  }

  estimate(): void {
    if (this.trial) this.exchange.open(this.trial, 'estimate', true);
  }

  evaluate(): void {
    if (this.trial) this.exchange.open(this.trial, 'exact', true);
  }

  solveScenarioMips(): void {
    const { waiting, run, cvar } = this;
    if (!waiting) return;
    const { point, floors } = waiting.node;
    waiting.evaluation = cvar
      ? new ThresholdEvaluation(run, cvar, point)
      : run.evaluator.submit(point, 'tree', { floors, floorsAreTight: true });
  }

  absorb(reply: Reply): void {
    const { evaluation } = this.waiting ?? {};
    if (evaluation instanceof ThresholdEvaluation) evaluation.absorb(reply);
    const ended = this.exchange.absorb(reply);
    if (ended) this.settle(ended);
  }

  closePoint(): void {
    const { waiting } = this;
    if (!waiting) return;
    const { bound = -Infinity, infeasible } = waiting.evaluation ?? {};
    if (infeasible) this.run.blamed.add(infeasible.scenario);
    this.frontier.close(Math.max(waiting.node.bound, bound));
    this.waiting = undefined;
    this.bestPoint = undefined;
    this.run.ledger.endIteration();
  }

  /** The tree is exhausted and the gap has not closed. */
  conclude(): void {
    if (this.frontier.bound === Infinity && !this.run.ledger.point) this.run.concludeInfeasible();
    else this.run.ledger.concludeStalled();
  }

  private settle(pass: Pass): void {
    const { run } = this;
    if (pass.oracle === 'estimate' || pass.trial !== this.trial) return;
    const { point, firstStageCost } = pass.trial;
    if (pass.ending !== 'abandoned')
      [this.lastEvaluated, this.lastWasInfeasible] = [point, pass.ending === 'infeasible'];
    if (pass.ending === 'complete' && !this.cvar) {
      const floors = pass.batchValues();
      const value = firstStageCost + sum(floors);
      if (this.integerRecourse) this.queuePoint({ point, floors, bound: run.unboundedBecause ? -Infinity : value });
      else run.acceptDecision(point, value, 'tree');
    }
    run.ledger.endIteration({ trial: point });
  }

  /** A point's pass can stop above the incumbent, or above a better point that still waits for its MIPs. */
  private valueToBeat(bound: number): number {
    const { objective } = this.run.ledger;
    const waiting = this.bestPoint?.bound ?? Infinity;
    return waiting > bound + TOLERANCES.feasibility * Math.abs(bound) ? Math.min(objective, waiting) : objective;
  }

  /** Above this estimate, another node is more promising than the point. */
  private worthEvaluating({ modelValue }: Trial): number {
    const floor = modelValue + TOLERANCES.feasibility * Math.max(1, Math.abs(modelValue));
    return modelValue === -Infinity ? this.run.ledger.cutoff : floor;
  }

  private isWorthDiving({ bound }: BoxNode): boolean {
    const { objective, cutoff } = this.run.ledger;
    const lowest = this.frontier.lowestOpen;
    if (objective === Infinity) return !this.integerRecourse || bound <= lowest;
    return bound < cutoff && bound <= lowest + DIVE_SHARE * (objective - lowest);
  }

  private requeue(node: BoxNode): void {
    this.frontier.add(node);
    this.node = undefined;
  }

  private closeNode(node: BoxNode): void {
    this.frontier.close(node.bound);
    this.node = undefined;
  }

  private branch({ box, bound }: BoxNode, column: number, value: number): void {
    const fraction = value - Math.floor(value);
    const [down, up] = splitBox(box, column, Math.floor(value), Math.ceil(value)).map((half, side): BoxNode => ({
      box: half,
      bound,
      branch: { column, up: side === 1, distance: side ? 1 - fraction : fraction },
    }));
    this.dive = fraction < 0.5 ? down : up;
    this.frontier.add(fraction < 0.5 ? up : down);
    this.node = undefined;
  }

  private queuePoint(node: PointNode): void {
    this.exchange.collect([excluding(node.point, this.run.first.integer)]);
    if (node.bound < (this.bestPoint?.bound ?? Infinity)) this.bestPoint = node;
    if (!this.run.ledger.point && this.nodes > PATIENCE) this.waiting = { node };
    else this.frontier.add(node);
  }
}

/** The cut that only this binary point breaks: at least one column must differ from it. */
function excluding(point: Float64Array, binary?: Uint8Array): Cut {
  const gradient = point.map((value, j) => (binary?.[j] ? 2 * value - 1 : 0));
  return { group: FEASIBILITY, constant: 1 - gradient.filter((sign) => sign > 0).length, gradient };
}
