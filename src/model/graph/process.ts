import type { DiscreteFactor } from '../distribution.js';
import { nodesOfOutcomes } from '../periods.js';
import { sequence } from '../vectors.js';

/** Conditional probabilities that agree in this many digits differ only by the rounding of their division. */
const SAME_DIGITS = 13;

export interface Transition {
  readonly probability: number;
  /** A place in the stage's `variants`. */
  readonly variant: number;
  /** A place in the next stage's `transitions`. */
  readonly next: number;
}

/** What a factor does in one stage. */
export interface ProcessStep {
  /** The different values that it gives the stage's entries, each as the pairs of an entry and its value. */
  readonly variants: readonly (readonly number[])[];
  /** For each future that it may have before this stage, the ways in which that begins. */
  readonly transitions: readonly (readonly Transition[])[];
}

/**
 * A factor that is revealed bit by bit, or before it takes effect, as the smallest automaton over the stages: nodes
 * after which the same can happen share a future. It has no step before it is first revealed.
 */
export function processOf(
  factor: DiscreteFactor,
  stageOfEntry: Int32Array,
  stages: number,
): (ProcessStep | undefined)[] {
  const nodes = nodesOfOutcomes(factor, stages);
  const values = valuesOfNodes(factor, stageOfEntry, nodes);
  const first = factor.stage ?? 1;
  const steps: ProcessStep[] = [];
  let futureOfNode = new Map<number, number>();
  for (let t = stages - 1; t >= first; t--) {
    const [weights, above] = [nodes[t], nodes[t - 1]].map((ofOutcome) => weightsOf(factor, ofOutcome));
    const variants = new Distinct<readonly number[]>();
    const byParent = new Map<number, Transition[]>();
    for (const [node, pairs] of values[t]) {
      const parent = nodes[t - 1][node];
      // The first branches weigh as written, so that probabilities need not sum to one.
      const probability = t === first ? weights[node] : weights[node] / (above[parent] || 1);
      const transition = {
        probability,
        variant: variants.place(pairs.join(), pairs),
        next: futureOfNode.get(node) ?? 0,
      };
      if (!byParent.get(parent)?.push(transition)) byParent.set(parent, [transition]);
    }
    const futures = new Distinct<Transition[]>();
    futureOfNode = new Map([...byParent].map(([parent, own]) => [parent, futures.place(keyOf(own), own)]));
    steps[t] = { variants: variants.items, transitions: futures.items };
  }
  return steps;
}

function keyOf(transitions: readonly Transition[]): string {
  return transitions
    .map(({ probability, variant, next }) => `${probability.toPrecision(SAME_DIGITS)} ${variant} ${next}`)
    .join();
}

function weightsOf({ probabilities }: DiscreteFactor, nodes: Int32Array): Float64Array {
  const weights = new Float64Array(nodes.length);
  nodes.forEach((node, s) => (weights[node] += probabilities[s]));
  return weights;
}

/** For each stage and node, the pairs of an entry and its value. */
function valuesOfNodes(
  { outcomes }: DiscreteFactor,
  stageOfEntry: Int32Array,
  nodes: Int32Array[],
): Map<number, number[]>[] {
  const { starts, indices, values } = outcomes;
  const byStage = nodes.map(() => new Map<number, number[]>());
  for (let s = 0; s < outcomes.rows; s++) {
    const own = sequence(0, nodes.length).map((t): number[] | undefined => (nodes[t][s] === s ? [] : undefined));
    for (let k = starts[s]; k < starts[s + 1]; k++) own[stageOfEntry[indices[k]]]?.push(indices[k], values[k]);
    own.forEach((pairs, t) => pairs && byStage[t].set(s, pairs));
  }
  return byStage;
}

/** Numbers things by their keys, in the order in which they first come. */
export class Distinct<Item> {
  readonly items: Item[] = [];
  private readonly places = new Map<string, number>();

  place(key: string, item: Item): number {
    const place = this.places.get(key) ?? this.items.push(item) - 1;
    this.places.set(key, place);
    return place;
  }
}
