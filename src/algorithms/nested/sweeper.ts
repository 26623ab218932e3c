import { END, type Branch } from '../../model/graph/graph.js';
import { addScaled, maxDistance, maxNorm, sum } from '../../model/vectors.js';
import { SolverError } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { Pool } from './cut-store.js';
import { NodeSolvers } from './node-solvers.js';
import { exceeds } from './outlet-lp.js';
import { StageLp, type NodeReading } from './stage-lp.js';
import { Visits, type TrailStep, type Visit } from './visits.js';

/** A node that misses its parent's cut only by rounding is forgiven this much more each time, up to the most. */
export const LENIENCY = { growth: 4, most: 300 };

export type Obstruction = 'infeasible' | 'unbounded';

export interface Sweep extends NodeReading {
  /** Sweeps of one round share their visits. */
  readonly round: number;
  /** A visit whose bounds are this close is not made again. */
  readonly tolerance: number;
}

/** Hears of each feasibility cut before it is added, with the node that gave it, whose LP holds the proof. */
export type Witness = (pool: Pool, place: number, lp: StageLp) => void;

/**
 * Nested Benders below one state, depth first. Going down, each node decides under its future's cuts, which gives
 * the exact cost of a policy. Coming back, a node whose future has turned out dearer is solved again, and its duals
 * go into a cut for its parent.
 */
export class Sweeper {
  private readonly visits = new Visits();
  /** Costs without a meaning must not be taken for true ones. */
  private readonly otherVisits = new Visits();
  private rounds = 0;

  constructor(
    private readonly nodes: NodeSolvers,
    private readonly witness?: Witness,
  ) {}

  /** `infeasible` leaves a cut that rules the state out. `unbounded` holds if the problem is feasible at all. */
  visit(pool: Pool, state: Float64Array, sweep: Sweep, vital = false): Visit | Obstruction {
    const { receding, costless } = sweep;
    const [visits, tolerance] = receding || costless ? [this.otherVisits, -Infinity] : [this.visits, sweep.tolerance];
    const round = `${sweep.round} ${receding} ${costless}`;
    const known = visits.find(pool, state, round, tolerance);
    const visit = known ?? this.visitAnew(pool, state, sweep, vital);
    if (typeof visit === 'string') return visit;
    if (!known) visits.keep(pool, state, round, visit);
    if (visit.cut && (vital || (!known && exceeds(visit.lower, pool.optimality.highestAt(state, receding)))))
      this.nodes.store.learn(pool, 'optimality', visit.cut, vital);
    return visit;
  }

  /** Sweeps until the bounds meet, or rounding keeps them apart. */
  solve(pool: Pool, state: Float64Array, sweep: Omit<Sweep, 'round'>, relativeGap = 0): Visit | Obstruction {
    for (let best: Visit | undefined; ;) {
      const cuts = this.nodes.store.size;
      const visit = this.visit(pool, state, { ...sweep, round: this.ownRound() });
      if (typeof visit === 'string' || sweep.costless) return visit;
      best = { ...(best && best.upper < visit.upper ? best : visit), lower: visit.lower };
      if (
        best.upper - best.lower <= sweep.tolerance + relativeGap * Math.abs(best.upper) ||
        this.nodes.store.size === cuts
      )
        return best;
    }
  }

  /** Solves a node. While its LP is unbounded, the future is asked about the ray, until a cut stops that or it is proven. */
  decide(branch: Branch, state: Float64Array, sweep: Sweep): StageLp | { infeasible: StageLp } | 'unbounded' {
    const { nodes } = this;
    for (;;) {
      const lp = nodes.lpFor(branch);
      const status = lp.solve(branch.outcome, state, sweep);
      if (status !== 'unbounded') return status === 'optimal' ? lp : { infeasible: lp };
      const [ray, cuts, { model }] = [lp.ray(), nodes.store.size, lp.inner];
      const below = this.visitAll(branch.next, ray.state, { ...sweep, receding: true, round: this.ownRound() });
      if (below === 'unbounded' || (below !== 'infeasible' && descends(ray.cost, sum(below.map(({ upper }) => upper)))))
        return 'unbounded';
      if (nodes.store.size === cuts) throw new SolverError('HiGHS cannot tell whether a node is unbounded', model);
    }
  }

  /** A coordinator's rounds are positive. */
  private ownRound(): number {
    return --this.rounds;
  }

  private visitAll(future: number, state: Float64Array, sweep: Sweep): Visit[] | Obstruction {
    const visits: Visit[] = [];
    for (const pool of this.nodes.poolsOf(future)) {
      const visit = this.visit(pool, state, sweep);
      if (typeof visit === 'string') return visit;
      visits.push(visit);
    }
    return visits;
  }

  private visitAnew(pool: Pool, state: Float64Array, sweep: Sweep, vital: boolean): Visit | Obstruction {
    const cut = new Float64Array(state.length + 1);
    const trail: TrailStep[] = [];
    let [upper, lower] = [0, 0];
    let place = pool.from;
    for (const branch of this.nodes.branchesIn(pool)) {
      const { probability } = branch;
      // A branch of probability zero keeps its constraints, and nothing else.
      const node = this.descend(branch, state, probability > 0 ? sweep : { ...sweep, costless: true });
      if (node === 'unbounded') return node;
      if ('infeasible' in node) {
        const proof = node.infeasible.cut.slice();
        if (!Number.isFinite(proof[0]))
          throw new SolverError('HiGHS cannot prove that a node is infeasible', node.infeasible.inner.model);
        this.witness?.(pool, place, node.infeasible);
        this.nodes.store.learn(pool, 'feasibility', proof, vital);
        return 'infeasible';
      }
      place++;
      if (node.step) trail.push(node.step);
      if (probability === 0) continue;
      upper += probability * node.upper;
      lower += probability * node.value;
      addScaled(cut, probability, node.cut);
    }
    return { upper, lower, trail, cut: sweep.costless || !Number.isFinite(lower + cut[0]) ? undefined : cut };
  }

  /** A node with all below it, forward and back. */
  descend(branch: Branch, state: Float64Array, sweep: Sweep): Descent | { infeasible: StageLp } | 'unbounded' {
    for (let leniency = sweep.leniency, refused: Float64Array | undefined; ;) {
      const lp = this.decide(branch, state, sweep);
      if (!(lp instanceof StageLp)) return lp;
      const { ownCost, value } = lp;
      if (branch.next === END) return { upper: ownCost, value, cut: lp.cut };
      const [outgoing, cut] = [lp.state(), lp.cut.slice()];
      if (refused && maxDistance(refused, outgoing) <= TOLERANCES.samePoint * (1 + maxNorm(outgoing)))
        leniency *= LENIENCY.growth;
      if (leniency > LENIENCY.most)
        throw new SolverError('HiGHS cannot tell whether a node is feasible', lp.inner.model);
      const below = this.visitAll(branch.next, outgoing, { ...sweep, leniency });
      if (below === 'unbounded') return below;
      refused = outgoing;
      if (below === 'infeasible') continue;
      const found = { upper: ownCost + sum(below.map(({ upper }) => upper)), step: { state: outgoing, below } };
      if (sweep.costless || !exceeds(ownCost + sum(below.map(({ lower }) => lower)), value))
        return { ...found, value, cut };
      const again = this.decide(branch, state, sweep);
      return again instanceof StageLp ? { ...found, value: again.value, cut: again.cut } : again;
    }
  }
}

/** Its cut holds until the next solve. */
export interface Descent {
  readonly upper: number;
  readonly value: number;
  readonly cut: Float64Array;
  readonly step?: TrailStep;
}

/** Whether a ray's own cost and that of a policy after it fall together, by more than rounding. */
export function descends(own: number, later: number): boolean {
  return own + later < -TOLERANCES.dualZero * (Math.abs(own) + Math.abs(later)) - TOLERANCES.rayNoise;
}
