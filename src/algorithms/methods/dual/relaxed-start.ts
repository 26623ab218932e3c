import type { Reply } from '../../contracts/tasks.js';
import { Run } from '../run.js';
import { ColumnPool, mixedPoints } from '../../cuts/dual/column-pool.js';
import { Pricing } from './pricing.js';

/**
 * The warm-up of a tree with integers. The bundles' LPs take a small part of the time of their MIPs, and already give a
 * bound, and a mean for the first dive to steer by.
 */
export class RelaxedStart {
  private readonly pool: ColumnPool;
  private pricing?: Pricing;

  constructor(private readonly run: Run) {
    this.pool = ColumnPool.empty(run.settings.layout.groups);
  }

  get isPriced(): boolean {
    return this.pricing?.finished ?? false;
  }

  /** Until then, the bundles' MIPs would only keep the hosts from finding a policy. */
  get hasTriedPolicy(): boolean {
    return this.run.ledger.point !== undefined || this.run.search.idle;
  }

  price(): void {
    const { sharing, whole } = this.run.shared;
    const region = { box: whole, cuts: [], relativeGap: 0, relaxed: true };
    this.pricing = new Pricing(this.run, new Float64Array(sharing.places.length), this.pool, region);
  }

  absorb(reply: Reply): void {
    if (this.pricing?.request === reply.request) this.pricing.absorb(reply);
  }

  offer(): void {
    const { run, pricing, pool } = this;
    if (!pricing) return;
    if (pricing.infeasible) return run.concludeInfeasible();
    if (!run.unboundedBecause) run.ledger.offerBound(pricing.value);
    run.ledger.report();
    const { sharing } = run.shared;
    const mean = sharing.mean(mixedPoints(pool.bestOfEach(pricing.multipliers), sharing.width));
    run.evaluator.follow(mean, run.budget.seconds);
    run.search.offer(mean.slice(0, run.first.cost.length), 'relaxation');
  }
}
