import { END, type Branch } from '../../../model/graph/graph.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { PooledCut } from '../../cuts/pool.js';
import type { StageLp } from './stage-lp.js';

/** A dual solution or a dual ray of a node's subtree: the multipliers of the node's own rows, and of its cuts. */
export interface Proof {
  /** Among its future's branches. */
  readonly place: number;
  /** A ray leaves out the costs. */
  readonly isRay: boolean;
  readonly rows: Float64Array;
  readonly cuts: readonly (readonly [origin: CutOrigin, multiplier: number])[];
}

/** A cut is the weighted sum of what some children's proofs prove. */
export type CutOrigin = readonly (readonly [proof: Proof, weight: number])[];

/** Remembers where a pass's cuts came from, so that a root's duals can be traced down to every node. */
export class Proofs {
  private readonly origins = new WeakMap<PooledCut, CutOrigin>();
  private readonly latest = new WeakMap<Branch, Proof>();

  note(cut: PooledCut | undefined, origin: CutOrigin): void {
    if (cut) this.origins.set(cut, origin);
  }

  /** That of a node's last solve, be it optimal or infeasible. */
  of({ master, proof: ray, duals }: StageLp, branch: Branch, place: number, isRay: boolean): Proof {
    const multipliers = (isRay && ray?.multipliers) || master.lp.duals;
    const used = master.multipliersOfCuts(multipliers).filter(([{ kind }]) => !isRay || kind === 'feasibility');
    // A theta's multipliers must sum to one, whatever the solver's rounding.
    const totals = new Float64Array(master.thetas.length);
    for (const [{ theta, kind }, multiplier] of used) if (kind === 'optimality') totals[theta] += multiplier;
    const cuts = used.map(
      ([{ theta, kind, cut }, multiplier]) =>
        [this.origins.get(cut) ?? [], kind === 'optimality' ? multiplier / totals[theta] : multiplier] as const,
    );
    const proof = { place, isRay, rows: multipliers.slice(0, duals.length), cuts };
    return branch.next === END ? this.shared(branch, proof) : proof;
  }

  /** Most leaves have the same duals at every state near the optimum, and these are kept once. */
  private shared(branch: Branch, proof: Proof): Proof {
    const last = this.latest.get(branch);
    const isSame = (dual: number, i: number): boolean =>
      Math.abs(dual - proof.rows[i]) <= TOLERANCES.cancelledConstant * Math.abs(dual);
    if (last?.isRay === proof.isRay && last.rows.every(isSame)) return last;
    this.latest.set(branch, proof);
    return proof;
  }
}

/** Some proofs of one node, each with the weight that it has in the root's. */
export type Blend = ReadonlyMap<Proof, number>;

/** For each child's place, the blend that a node's rests on. Each cut hands its multiplier on to the proofs behind it. */
export function blendsBelow(blend: Blend): Map<number, Blend> {
  const cutWeights = new Map<CutOrigin, number>();
  for (const [{ cuts }, weight] of blend)
    for (const [origin, multiplier] of cuts)
      cutWeights.set(origin, (cutWeights.get(origin) ?? 0) + weight * multiplier);
  const below = new Map<number, Map<Proof, number>>();
  for (const [origin, weight] of cutWeights) {
    for (const [proof, share] of origin) {
      const own = below.get(proof.place) ?? new Map<Proof, number>();
      below.set(proof.place, own.set(proof, (own.get(proof) ?? 0) + weight * share));
    }
  }
  return below;
}
