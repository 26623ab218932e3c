import { addScaled, filled, gather, maxDistance, maxNorm, sequence, sum } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Box } from '../../contracts/fields.js';
import { scenariosOfGroup } from '../../contracts/layout.js';
import type { Weighing } from '../../contracts/policies.js';
import { weighted } from '../../risk/measures.js';
import { FutureCuts } from './future-cuts.js';
import type { HeldNode, HeldTree } from './held-tree.js';
import type { NodeAnswer, NodeLps, NodeOptimum, Proven } from './node-lps.js';
import type { ProvenCut } from './proofs.js';

/** More groups need fewer passes, and make each node's LP slower. */
const MOST_GROUPS = 500;
/** A pass stops at so many infeasible children. */
const MOST_FEASIBILITY_CUTS = 10;
/** A node that is still not done with one state after so many solves is going round in circles. */
const MOST_ROUNDS = 2000;
/** By this factor a box grows that is too small, and the forgiven violation where a feasibility cut does not bite. */
export const GROWTH = 4;
const MOST_LENIENCY = 100;

/** A feasible decision for a node and all below it. */
export interface Policy {
  readonly columns: Float64Array;
  readonly below: readonly Policy[];
  /** Its cost given the node, and the magnitude of that cost's terms. */
  readonly value: number;
  readonly magnitude: number;
}

/** What a node's children make of a state that is feasible for them all. */
export interface Outlook extends Omit<Policy, 'columns'> {
  /** Whether their own cuts were exact, so that they would answer the same again. */
  readonly isSettled: boolean;
  /** Whether they have given the node a cut that it lacked. */
  readonly isNews: boolean;
}

interface Visit {
  readonly state: Float64Array;
  readonly policy: Policy;
  readonly bound: NodeOptimum;
  readonly isSettled: boolean;
}

interface Inner {
  readonly future: FutureCuts;
  /** The places of the children in each group. */
  readonly groups: readonly number[][];
  /** Of the box for when the cuts so far leave the node unbounded. */
  radius: number;
  refused?: Float64Array;
  leniency: number;
  last?: Visit;
}

/** Nested Benders below any node, with a pool of cuts for each inner node, all of which keep their proofs. */
export class Descent {
  private readonly inner = new Map<HeldNode, Inner>();

  constructor(
    private readonly tree: HeldTree,
    private readonly lps: NodeLps,
    private readonly weighing?: Weighing,
  ) {}

  /** The node's LP with its cuts so far. */
  solve(node: HeldNode, state: Float64Array, box?: Box, leniency?: number): NodeAnswer {
    return this.lps.solve(node, state, { future: this.innerOf(node).future, box, leniency });
  }

  /** Visits a node's children at its outgoing state, and takes their cuts. Nothing, if some are infeasible. */
  explore(node: HeldNode, state: Float64Array, leniency = 1): Outlook | undefined {
    const inner = this.innerOf(node);
    const isRepeat = inner.refused && maxDistance(inner.refused, state) <= TOLERANCES.samePoint * maxNorm(state);
    inner.leniency = isRepeat ? GROWTH * inner.leniency : 1;
    if (inner.leniency > GROWTH * MOST_LENIENCY) throw new Error('a feasibility cut is lost in rounding errors');
    const visits: Visit[] = [];
    let refusals = 0;
    for (const child of node.children) {
      const visit = this.visit(child, state, Math.max(leniency, inner.leniency));
      if ('policy' in visit) visits.push(visit);
      else {
        inner.future.addFeasibilityCut(combined([visit], filled(1, 1)));
        if (++refusals === MOST_FEASIBILITY_CUTS) break;
      }
    }
    inner.refused = refusals > 0 ? state : undefined;
    if (refusals > 0) return undefined;

    const probabilities = Float64Array.from(node.children, ({ probability, weight }) => (weight > 0 ? probability : 0));
    const weigh = (costs: Float64Array): Float64Array => this.weighing?.(costs, probabilities) ?? probabilities;
    const each = (figure: (visit: Visit) => number): Float64Array => Float64Array.from(visits, figure);
    const weights = weigh(each(({ bound }) => bound.value));
    const cuts = inner.groups.map((places, group) =>
      combined(
        places.map((place) => visits[place].bound),
        gather(weights, places).map((weight) => weight / inner.future.probabilities[group]),
      ),
    );
    const values = each(({ policy }) => policy.value);
    return {
      below: visits.map(({ policy }) => policy),
      value: weighted(values, weigh(values)),
      magnitude: weighted(
        each(({ policy }) => policy.magnitude),
        weights,
      ),
      isSettled: visits.every(({ isSettled }) => isSettled),
      isNews: inner.future.offer(cuts, state),
    };
  }

  /** One pass down from a node and back, or the proof that its subtree is infeasible at the state. */
  private visit(node: HeldNode, state: Float64Array, leniency: number): Visit | Proven {
    if (node.children.length === 0) {
      const bound = requireBounded(this.lps.solve(node, state, { leniency }));
      return bound.status === 'optimal' ? { state, policy: policyOf(bound), bound, isSettled: true } : bound;
    }
    const inner = this.innerOf(node);
    if (inner.last?.isSettled && maxDistance(inner.last.state, state) === 0) return inner.last;
    let trial = this.solveBounded(node, state, leniency);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      if (trial.status === 'infeasible') return trial;
      const outlook = this.explore(node, this.tree.stateAfter(node, state, trial.columns), leniency);
      const isSettled = outlook !== undefined && outlook.isSettled && !outlook.isNews;
      if (isSettled && trial.isConfined) inner.radius *= GROWTH;
      const bound = outlook?.isNews === false && !trial.isConfined ? trial : this.solveBounded(node, state, leniency);
      if (outlook && bound.status === 'optimal' && !bound.isConfined) {
        const policy = policyOf(trial, outlook);
        return (inner.last = { state, policy, bound, isSettled: isSettled && !trial.isConfined });
      }
      trial = bound;
    }
    throw new Error("a node's cuts do not converge");
  }

  private solveBounded(node: HeldNode, state: Float64Array, leniency: number): Bounded {
    const inner = this.innerOf(node);
    const free = this.solve(node, state, undefined, leniency);
    if (free.status !== 'unbounded') return free;
    const width = this.tree.outgoing(node).length;
    for (inner.radius = Math.max(inner.radius, maxNorm(state)); inner.radius < Infinity; inner.radius *= GROWTH) {
      const box = { lower: filled(width, -inner.radius), upper: filled(width, inner.radius) };
      const boxed = requireBounded(this.solve(node, state, box, leniency));
      if (boxed.status === 'optimal') return boxed;
    }
    throw new Error('a node seems both unbounded and infeasible');
  }

  private innerOf(node: HeldNode): Inner {
    const known = this.inner.get(node);
    if (known) return known;
    const { children } = node;
    // In a group with likely children, the cuts of a rare one would pass for noise.
    const places = sequence(0, children.length)
      .filter((place) => children[place].weight > 0)
      .sort((a, b) => children[a].probability - children[b].probability);
    const count = Math.min(places.length, this.weighing ? 1 : MOST_GROUPS);
    const layout = { scenarios: places.length, groups: count, batches: 1 };
    const groups = sequence(0, count).map((group) => places.slice(...scenariosOfGroup(layout, group)));
    const probabilities = Float64Array.from(groups, (own) => sum(own.map((place) => children[place].probability)));
    const inner = { future: new FutureCuts(probabilities), groups, radius: 1, leniency: 1 };
    this.inner.set(node, inner);
    return inner;
  }
}

type Bounded = Exclude<NodeAnswer, { status: 'unbounded' }>;

export function requireBounded(answer: NodeAnswer): Bounded {
  if (answer.status === 'unbounded') throw new Error("a node's cost falls without limit");
  return answer;
}

/** A node's decision, followed by what its children make of it. */
export function policyOf(
  { columns, cost, magnitude }: Pick<NodeOptimum, 'columns' | 'cost' | 'magnitude'>,
  outlook?: Outlook,
): Policy {
  return {
    columns,
    below: outlook?.below ?? [],
    value: cost + (outlook?.value ?? 0),
    magnitude: magnitude + (outlook?.magnitude ?? 0),
  };
}

function combined(parts: readonly Proven[], weights: Float64Array): ProvenCut {
  const gradient = filled(parts[0].gradient.length, 0);
  parts.forEach((part, k) => addScaled(gradient, weights[k], part.gradient));
  const constant = sum(parts.map((part, k) => weights[k] * part.constant));
  return { constant, gradient, proofs: parts.map(({ proof }) => proof), weights };
}
