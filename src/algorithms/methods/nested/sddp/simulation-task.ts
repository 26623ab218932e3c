import { sequence, sum, type Span } from '../../../../model/vectors.js';
import type { GivenStep, SimulatedPaths, SimulatedStep, SimulationWork } from '../../../contracts/node-tasks.js';
import type { NodeTaskKind } from '../node-solvers.js';
import { drawPath, STREAMS, type PathStep } from './paths.js';
import { Simulator, type PolicyStep } from './simulator.js';

/** A task has this many paths, whatever the hosts, since each task starts its LPs afresh. */
export const PATHS_PER_TASK = 125;

/** Asks what the policy of the host's cuts does along some paths. */
export const SIMULATION_TASK: NodeTaskKind<SimulationWork, SimulatedPaths> = {
  serve:
    ({ nodes }) =>
    ({ paths, starts, details, margins }) => {
      const given = Array.isArray(paths)
        ? paths
        : sequence(paths.from, paths.to).map((number) =>
            stepsOf(drawPath(nodes(), { seed: paths.seed, stream: STREAMS.simulation, number })),
          );
      const simulator = new Simulator(nodes(), margins);
      try {
        const steps: SimulatedStep[][] = [];
        const costs = Float64Array.from(given, (path, k) => {
          const taken = simulator.follow(path, details === 'all', starts?.[k].state);
          if (details)
            steps.push(
              taken.map(({ cost, future, state, columns, duals, slopes }, t) => ({
                ...path[t],
                cost,
                future,
                state,
                ...(details === 'all' && { columns, duals, slopes }),
              })),
            );
          return costOfPath(path, taken);
        });
        const byCuts = starts?.map(({ future, state }) => simulator.byCuts(future, state));
        return { kind: 'simulated', costs, byCuts, steps: details && steps };
      } finally {
        simulator.dispose();
      }
    },
};

export function costOfPath(path: readonly GivenStep[], taken: readonly PolicyStep[]): number {
  return taken.length < path.length ? Infinity : sum(taken.map(({ cost }, t) => path[t].discount * cost));
}

export function stepsOf(path: readonly PathStep[]): GivenStep[] {
  return path.map(({ branch: { stage, outcome, next }, discount }) => ({ stage, outcome, next, discount }));
}

/** The tasks' shares of so many paths. */
export function pathSpans(paths: number): Span[] {
  return sequence(0, Math.ceil(paths / PATHS_PER_TASK)).map((k) => [
    k * PATHS_PER_TASK,
    Math.min(paths, (k + 1) * PATHS_PER_TASK),
  ]);
}
