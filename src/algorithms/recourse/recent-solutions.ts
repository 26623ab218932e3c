import type { MipResult } from '../../solver/solver.js';

/** A host keeps this many numbers of them. */
const MOST_NUMBERS = 2e6;

/** The recourse MIPs that a host has solved at its latest decisions, which the final check need not solve again. */
export class RecentSolutions {
  private readonly byPoint = new Map<string, Map<number, MipResult>>();
  private numbers = 0;

  /** By scenario. Older decisions are forgotten to make room. */
  at(point: Float64Array): Map<number, MipResult> {
    const key = point.join();
    const known = this.byPoint.get(key) ?? new Map<number, MipResult>();
    this.byPoint.delete(key);
    for (const [oldest, results] of this.byPoint) {
      if (this.numbers <= MOST_NUMBERS) break;
      this.byPoint.delete(oldest);
      for (const { solution } of results.values()) this.numbers -= solution?.length ?? 0;
    }
    this.byPoint.set(key, known);
    return known;
  }

  keep(results: Map<number, MipResult>, scenario: number, { objective, bound, solution }: MipResult): void {
    if (!solution || this.numbers > 2 * MOST_NUMBERS) return;
    if (!results.has(scenario)) this.numbers += solution.length;
    results.set(scenario, { objective, bound, solution: solution.slice() });
  }
}
