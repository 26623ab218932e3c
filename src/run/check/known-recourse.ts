import type { FoundRecourse } from '../../algorithms/contracts/scenario-tasks.js';
import { rowOf } from '../../model/vectors.js';

/** Decisions other than the best are forgotten once all hold this many numbers. */
const MOST_NUMBERS = 4e6;

export interface KnownScenario {
  readonly columns: Float64Array;
  /** The most by which it may be dearer than the best. */
  readonly gap: number;
}

/** The recourse MIPs that a run has solved, which its check need not solve again. It trusts them no more for that. */
export class KnownRecourse {
  private readonly byDecision = new Map<string, FoundRecourse[]>();
  private numbers = 0;

  keep(found: FoundRecourse, best: Float64Array | undefined): void {
    const key = found.point.join();
    const own = this.byDecision.get(key) ?? [];
    this.byDecision.set(key, own);
    own.push(found);
    if ((this.numbers += found.columns.length) <= MOST_NUMBERS) return;
    const kept = [key, best?.join()];
    for (const other of this.byDecision.keys()) if (!kept.includes(other)) this.byDecision.delete(other);
    this.numbers = 0;
  }

  /** By scenario, and in the engine's units as the decision is. */
  at(point: Float64Array): Map<number, KnownScenario> {
    const known = new Map<number, KnownScenario>();
    for (const { from, columns, gaps } of this.byDecision.get(point.join()) ?? [])
      gaps.forEach((gap, k) => known.set(from + k, { gap, columns: rowOf(columns, k, columns.length / gaps.length) }));
    return known;
  }
}
