import type { Branch } from '../../../model/graph/graph.js';
import { joined } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { keyOf } from '../../cuts/pool.js';
import type { RunCuts } from './cut-store.js';
import type { CutOrigin } from './proofs.js';
import { unwound, type Recursion } from './recursion.js';

/** Visits are forgotten once their states hold about this many numbers. */
const REMEMBERED_VALUES = 5e6;

/** An inner node's outgoing state, and the visits to its future there. */
export interface TrailStep {
  readonly state: Float64Array;
  readonly below: readonly Visit[];
  /** Where proofs are kept, leaves have steps too, and each has its node's columns. */
  readonly decision?: { readonly branch: Branch; readonly columns: Float64Array };
}

/** What one sweep has found for some branches at a state, weighted by their probabilities. */
export interface Visit {
  /** The cost of the decisions that it took in all their nodes. */
  readonly upper: number;
  /** Proven. */
  readonly lower: number;
  /** The cut with that value. */
  readonly cut?: Float64Array;
  readonly origin?: CutOrigin;
  readonly trail: readonly TrailStep[];
}

interface Memory {
  readonly state: Float64Array;
  readonly visit: Visit;
  readonly round: string;
}

/** Lets equal states be solved once: in a round, and for good once their bounds have met. */
export class Visits {
  private readonly byPool = new Map<RunCuts, Map<number, Memory>>();
  private values = 0;

  /** A visit of this round, or one whose bounds are within the tolerance. */
  find(pool: RunCuts, state: Float64Array, round: string, tolerance: number): Visit | undefined {
    const known = this.byPool.get(pool)?.get(keyOf(state));
    if (!known || (known.round !== round && !(known.visit.upper - known.visit.lower <= tolerance))) return undefined;
    const same = known.state.every(
      (value, j) => Math.abs(value - state[j]) <= TOLERANCES.sameState * (1 + Math.abs(value)),
    );
    return same ? known.visit : undefined;
  }

  keep(pool: RunCuts, state: Float64Array, round: string, visit: Visit): void {
    if ((this.values += 2 * state.length + 30) > REMEMBERED_VALUES) {
      this.byPool.clear();
      this.values = 0;
    }
    const known = this.byPool.get(pool) ?? new Map<number, Memory>();
    this.byPool.set(pool, known.set(keyOf(state), { state, visit, round }));
  }
}

/** The inner nodes' outgoing states, in tree order. */
export function statesOf(visits: readonly Visit[]): Float64Array {
  const states: Float64Array[] = [];
  function* collect(level: readonly Visit[]): Recursion<void, void> {
    for (const { state, below } of level.flatMap(({ trail }) => trail)) {
      states.push(state);
      yield collect(below);
    }
  }
  unwound(collect(visits));
  return joined(states);
}
