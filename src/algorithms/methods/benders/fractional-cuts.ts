import { clamp } from '../../../model/vectors.js';
import { gapScale } from '../../contracts/gap.js';
import type { Run } from '../run.js';
import type { CutExchange } from './cut-exchange.js';
import type { Pass } from './pass.js';

/** A pass has paid if it has raised its point's value by this share of the gap. */
const WORTHWHILE_SHARE = 0.05;
/** In searches. */
const LONGEST_WAIT = 64;

/** Asks for cuts at the tree's fractional points while the search goes on, and less often the less they gain. */
export class FractionalCuts {
  private pass?: Pass;
  /** Searches between two passes, and those still to go. */
  private period = 1;
  private wait = 0;

  constructor(
    private readonly run: Run,
    private readonly exchange: CutExchange,
  ) {}

  consider(point: Float64Array, thetas: Float64Array): void {
    const { pass, run } = this;
    if (run.unboundedBecause || (pass && !pass.ending)) return;
    if (pass) {
      const { objective, bound } = run.ledger;
      const gain = pass.lowerValue - pass.trial.modelValue;
      const paid =
        pass.ending === 'infeasible' || gain >= WORTHWHILE_SHARE * Math.min(objective - bound, gapScale(bound));
      this.wait = this.period = clamp(paid ? this.period / 2 : 2 * this.period, 1, LONGEST_WAIT);
      this.pass = undefined;
    }
    if (--this.wait <= 0) this.pass = this.exchange.openAside(point, thetas);
  }
}
