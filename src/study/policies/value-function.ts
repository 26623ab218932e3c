import { CutStore, type RunCuts } from '../../algorithms/methods/nested/cut-store.js';
import type { TrainedPolicy } from '../../io/policy/format.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { runsOf } from '../../model/graph/graph.js';
import { stateNames } from '../../model/graph/stage-names.js';
import { addScaled } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';

/** A future's cost at a state by its cuts, as minimised, with its gradient. Nothing where they rule the state out, or are lacking. */
export function valueAt(
  pools: readonly RunCuts[],
  state: Float64Array,
): { value: number; slopes: Float64Array } | undefined {
  const slopes = new Float64Array(state.length);
  let value = 0;
  for (const { optimality, feasibility } of pools) {
    if (optimality.count === 0 || feasibility.highestAt(state, false) > TOLERANCES.feasibility) return undefined;
    value += optimality.highestAt(state, false);
    addScaled(slopes, 1, optimality.highestRow(state).subarray(1));
  }
  return { value, slopes };
}

/** For each future, its cuts by group. */
export function poolsOf({ problem, training, cuts }: TrainedPolicy): RunCuts[][] {
  const graph = graphOf(problem);
  const store = new CutStore();
  store.absorb(cuts);
  return graph.futures.map((_, future) =>
    runsOf(graph, future, training.thetas).map((run) => store.pool(run, stateNames(graph, future).full.length)),
  );
}
