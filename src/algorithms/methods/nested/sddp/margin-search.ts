import { sequence, sum } from '../../../../model/vectors.js';
import type { TriedMargins } from '../../../contracts/node-tasks.js';
import type { Reply } from '../../../contracts/tasks.js';
import { Run } from '../../run.js';
import { estimateOf } from './estimate.js';

/** Multiples of what rounding moves a state by. The first is the policy of the cuts as they are. */
const FACTORS = [0, 0.25, 0.5, 1, 1.4, 2, 2.8, 4];

/** Tries margins of several sizes on the same paths, and gives the policy the best, if that is surely better than none. */
export class MarginSearch {
  private readonly request: number;
  private readonly tried = new Map<number, TriedMargins>();

  constructor(private readonly run: Run) {
    this.request = run.outbox.askScenarios(sequence(0, FACTORS.length), (batch) => ({
      kind: 'margins',
      seed: run.settings.seed ?? 0,
      factor: FACTORS[batch],
    }));
  }

  get isDone(): boolean {
    return this.tried.size === FACTORS.length;
  }

  absorb({ request, batch, answer }: Reply): void {
    if (request !== this.request || answer.kind !== 'margins') return;
    this.tried.set(batch, answer);
    if (!this.isDone) return;
    const { ledger } = this.run;
    const [plain, ...others] = [...this.tried].sort(([a], [b]) => a - b).map(([, tried]) => tried);
    const best = others.reduce((least, other) => (sum(other.costs) < sum(least.costs) ? other : least));
    const extra = estimateOf(best.costs.map((cost, path) => cost - plain.costs[path]));
    const gains = extra ? extra.high < 0 : sum(best.costs) < sum(plain.costs);
    const { point } = gains ? best : plain;
    ledger.margins = gains ? best.margins : undefined;
    ledger.tentative = (point && this.run.asDecision(point)) ?? ledger.tentative;
  }
}
