import { filled, rowOf } from '../../../model/vectors.js';
import { gapScale } from '../../contracts/gap.js';
import type { BendersSolution } from '../../contracts/queries.js';
import type { Reply } from '../../contracts/tasks.js';
import { ColumnPool } from '../../cuts/dual/column-pool.js';
import type { ColumnScales } from '../../cuts/stabilizers/dual-stabilizer.js';
import { PROXIMAL_BUNDLE } from '../../cuts/stabilizers/proximal-bundle.js';
import { TUNING } from '../../tuning.js';
import { offerCandidates } from '../dual/candidates.js';
import { NodeDual } from '../dual/node-dual.js';
import type { Run } from '../run.js';
import type { CutExchange } from './cut-exchange.js';
import type { Pass } from './pass.js';

/** Rounds go on while each raises the master's bound by this share of the gap, or of the bound if that is less. */
const WORTHWHILE_SHARE = 0.02;
const WIDEST_GAP = 0.05;
/** Pricings between two turns of the Benders master. */
const PRICINGS = { none: 0, auto: 1, strengthened: 1, cross: 5 };

/**
 * Cuts that see integrality exactly. With each group a bundle of weight w, a bound b on f(x) + multipliers'x gives
 *   theta >= w (b - (c + multipliers)'x).
 * At the multipliers of the Benders master's duals these are strengthened Benders cuts (Zou, Ahmed and Sun). In cross
 * decomposition (Van Roy) the dual's own master then moves the multipliers on, and each step gives a bound and cuts.
 */
export class LagrangianCuts {
  /** Those of the master's last duals. Their Lagrangian bound is at least the master's. */
  multipliers?: Float64Array;
  dual?: NodeDual;

  private trial?: { readonly point: Float64Array; readonly thetas?: Float64Array };
  private scales?: ColumnScales;
  private bound = -Infinity;
  private gain = Infinity;
  private asked = false;
  private pass?: Pass;

  constructor(
    private readonly run: Run,
    private readonly exchange: CutExchange,
  ) {}

  get roundPays(): boolean {
    const { ledger, unboundedBecause } = this.run;
    const open = Math.min(ledger.objective - ledger.bound, WIDEST_GAP * gapScale(this.bound));
    return (
      this.multipliers !== undefined && !unboundedBecause && !ledger.verdict && this.gain >= WORTHWHILE_SHARE * open
    );
  }

  get isPriced(): boolean {
    return !this.dual?.hasOpenPricings && (!this.pass || this.pass.ending !== undefined);
  }

  get canStep(): boolean {
    const { dual, run } = this;
    if (!dual?.node.pool.complete || dual.isPruned || run.unboundedBecause || run.ledger.verdict) return false;
    return dual.iterations < PRICINGS[run.settings.lagrangianCuts];
  }

  isDueAfter(pointsPriced: number): boolean {
    return (
      pointsPriced >= TUNING.pointsBeforeLagrangianCuts && this.run.settings.lagrangianCuts === 'auto' && !this.asked
    );
  }

  askMaster(): void {
    this.asked = true;
    this.exchange.addCutsToMaster();
    this.exchange.askMaster({ kind: 'benders', boundFrom: -Infinity, withSlopes: true });
  }

  absorbMaster({ bound, slopes, point, thetas }: BendersSolution, excludedBound: number): void {
    const { run } = this;
    const { probabilities } = run.shared.sharing;
    const width = run.first.cost.length;
    const relative = slopes?.map((slope, k) => -slope / probabilities[Math.floor(k / width)]);
    this.multipliers = relative && run.shared.sharing.centered(relative);
    if (!relative) return;
    run.ledger.offerBound(Math.min(bound, excludedBound));
    [this.gain, this.bound] = [bound - this.bound, bound];
    this.trial = point && { point, thetas };
  }

  /** LP cuts at the master's point bring slopes that it has not had, without which it could only mix the old ones. */
  beginRound(): void {
    const { run, multipliers, trial } = this;
    if (!multipliers || !trial) return;
    const { probabilities } = run.shared.sharing;
    const { box, pool, stride } = this.dual?.node ?? {
      box: run.shared.whole,
      pool: ColumnPool.empty(probabilities.length),
      stride: PROXIMAL_BUNDLE.firstSize(multipliers),
    };
    const center = { multipliers, bounds: filled(probabilities.length, -Infinity) };
    this.dual = new NodeDual(run, PROXIMAL_BUNDLE, {
      box,
      pool,
      stride,
      center,
      depth: 0,
      bound: -Infinity,
    });
    this.pass = this.exchange.openAside(trial.point, trial.thetas);
  }

  absorb(reply: Reply): void {
    this.exchange.absorb(reply);
    this.dual?.absorb(reply);
  }

  takeCuts(): void {
    const { run, dual } = this;
    if (!dual?.latest || run.unboundedBecause) return;
    const { multipliers, bounds, value } = dual.latest;
    const { cost } = run.first;
    if (value === Infinity && !run.ledger.point) return run.concludeInfeasible();
    run.shared.sharing.probabilities.forEach((weight, group) => {
      const gradient = rowOf(multipliers, group, cost.length).map((multiplier, j) => -weight * (cost[j] + multiplier));
      if (Number.isFinite(bounds[group]))
        this.exchange.collect([{ group, constant: weight * bounds[group], gradient }]);
    });
    if (value < Infinity) run.ledger.offerBound(value);
    const mixture = dual.mixture ?? dual.solutions;
    if (dual.node.pool.complete) offerCandidates(run, mixture, dual.mean(mixture), 'average');
    run.ledger.endIteration();
  }

  askDualMaster(): void {
    this.dual?.askMaster((this.scales ??= this.dual.scales()));
  }
}
