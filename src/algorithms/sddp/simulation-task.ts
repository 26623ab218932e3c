import * as z from 'zod';
import { END } from '../../model/graph/graph.js';
import { sequence, sum, type Span } from '../../model/vectors.js';
import { count, extended, vector } from '../messages/fields.js';
import type { TaskKind } from '../messages/task-kind.js';
import { drawPath, STREAMS, type PathStep } from './paths.js';
import { Simulator, type PolicyStep } from './simulator.js';

/** A task has this many paths, whatever the hosts, since each task starts its LPs afresh. */
export const PATHS_PER_TASK = 125;

const givenStep = z.strictObject({
  stage: count,
  outcome: z.union([count, vector]),
  next: z.int().min(END),
  discount: z.number(),
});

/** A path that is not drawn, from the root on. */
export type GivenStep = z.infer<typeof givenStep>;

const simulationWork = z.strictObject({
  kind: z.literal('simulation'),
  /** Paths of the simulation's stream, or given ones. */
  paths: z.union([z.strictObject({ seed: count, from: count, to: count }), z.array(z.array(givenStep))]),
  /** For each path, the future and the state that it begins in, if not at the root. */
  starts: z.array(z.strictObject({ future: count, state: vector })).optional(),
  /** What to tell of each node: its cost and state, or also its columns and prices. */
  details: z.enum(['states', 'all']).optional(),
  margins: z.array(vector).readonly().optional(),
});

export type SimulationWork = z.infer<typeof simulationWork>;

const simulatedStep = givenStep.extend({
  cost: z.number(),
  future: extended,
  state: vector,
  columns: vector.optional(),
  duals: vector.optional(),
  slopes: vector.optional(),
});

export type SimulatedStep = z.infer<typeof simulatedStep>;

const simulated = z.strictObject({
  kind: z.literal('simulated'),
  /** Each path's discounted cost, or Infinity where the policy meets a node without a decision. */
  costs: vector,
  /** What the cuts say of each start. */
  byCuts: z.array(extended).optional(),
  /** If asked for. A path ends before such a node. */
  steps: z.array(z.array(simulatedStep)).optional(),
});

type Simulated = z.infer<typeof simulated>;

/** Asks what the policy of the host's cuts does along some paths. */
export const SIMULATION_TASK: TaskKind<SimulationWork, Simulated> = {
  work: simulationWork,
  answer: simulated,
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
