import type { Branch } from '../../../model/graph/graph.js';
import type { Graph } from '../../../model/problem.js';
import { valuesOfScenario } from '../../../model/stages.js';
import { sequence } from '../../../model/vectors.js';
import { TUNING } from '../../tuning.js';

/** A pool's branches. */
export interface BranchSet {
  readonly branches: readonly Branch[];
  readonly probabilities: Float64Array;
  /** Their places, in the order written. */
  readonly inOrder: readonly number[];
  /** The same with each near to the one before it, so that one's basis is few pivots from the next one's. */
  readonly tour: () => readonly number[];
}

export function branchSet(graph: Graph, branches: readonly Branch[]): BranchSet {
  const inOrder = sequence(0, branches.length);
  let tour: number[] | undefined;
  return {
    branches,
    probabilities: Float64Array.from(branches, ({ probability }) => probability),
    inOrder,
    tour: () => (tour ??= branches.length > TUNING.longestTour ? inOrder : tourOf(graph, branches)),
  };
}

/** Always on to the nearest that is left, by the random values. Branches with another LP are furthest. */
function tourOf({ stages }: Graph, branches: readonly Branch[]): number[] {
  const values = branches.map(({ stage, outcome }) => valuesOfScenario(stages[stage].problem, outcome));
  const distance = (a: number, b: number): number => {
    if (branches[a].stage !== branches[b].stage || branches[a].next !== branches[b].next) return Number.MAX_VALUE;
    let total = 0;
    for (let k = 0; k < values[a].length; k++) total += Math.abs(values[a][k] - values[b][k]) || 0;
    return total;
  };
  const tour = sequence(0, branches.length);
  for (let done = 1; done < tour.length; done++) {
    let [nearest, least] = [done, Infinity];
    for (let k = done; k < tour.length; k++) {
      const gap = distance(tour[done - 1], tour[k]);
      if (gap < least) [nearest, least] = [k, gap];
    }
    [tour[done], tour[nearest]] = [tour[nearest], tour[done]];
  }
  return tour;
}

/** For each future, those with the same branches under other probabilities, as in a Markov chain, and itself. */
export function twinFutures({ futures }: Graph): (readonly number[])[] {
  const byBranches = new Map<string, number[]>();
  return futures.map((fans, future) => {
    const key = fans.map(({ stage, from, to, next }) => `${stage} ${from} ${to} ${next}`).join();
    const twins = byBranches.get(key) ?? [];
    byBranches.set(key, twins);
    twins.push(future);
    return twins;
  });
}
