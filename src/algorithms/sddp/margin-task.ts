import * as z from 'zod';
import { END } from '../../model/graph/graph.js';
import { stateNames } from '../../model/graph/stage-names.js';
import { sequence, sum } from '../../model/vectors.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { count, vector } from '../messages/fields.js';
import type { TaskKind } from '../messages/task-kind.js';
import { NodeSolvers } from '../nested/node-solvers.js';
import { drawPath, STREAMS } from './paths.js';
import { costOfPath, stepsOf, type GivenStep } from './simulation-task.js';
import { Simulator } from './simulator.js';

/** Rounding is measured on so many paths, and a policy is tried on so many. */
const PATHS = { measured: 4, tried: 24 };

const marginWork = z.strictObject({ kind: z.literal('margins'), seed: count, factor: z.number() });

const triedMargins = z.strictObject({
  kind: z.literal('margins'),
  margins: z.array(vector),
  /** Of the same paths for any factor. */
  costs: vector,
  /** The root's decision. */
  point: vector.optional(),
});
export type TriedMargins = z.infer<typeof triedMargins>;

/**
 * For each future and state: how far the integers move that state from where the relaxation would put it, as the root
 * mean square over the nodes in which they move it. States of one name are taken together, whatever their stage.
 */
function roundingShifts(nodes: NodeSolvers, paths: readonly GivenStep[][]): Float64Array[] {
  const names = nodes.graph.futures.map((_, future) => stateNames(nodes.graph, future).short);
  const squares = new Map(names.flat().map((name) => [name, [] as number[]]));
  const simulator = new Simulator(nodes);
  for (const path of paths) {
    simulator.follow(path).forEach(({ state, relaxedState }, t) => {
      if (path[t].next === END) return;
      state.forEach((value, j) => {
        const shift = Math.abs(value - relaxedState[j]);
        if (shift > TOLERANCES.feasibility * (1 + Math.abs(value)))
          squares.get(names[path[t].next][j])?.push(shift ** 2);
      });
    });
  }
  simulator.dispose();
  const typical = (own: readonly number[] = []): number => Math.sqrt(sum(own) / (own.length || 1));
  return names.map((own) => Float64Array.from(own, (name) => typical(squares.get(name))));
}

/** Asks what the policy costs with margins of some multiple of what rounding moves each state by. */
export const MARGIN_TASK: TaskKind<z.infer<typeof marginWork>, TriedMargins> = {
  work: marginWork,
  answer: triedMargins,
  serve:
    ({ nodes }) =>
    ({ seed, factor }) => {
      const paths = sequence(0, PATHS.tried).map((number) =>
        stepsOf(drawPath(nodes(), { seed, stream: STREAMS.margins, number })),
      );
      const shifts = roundingShifts(nodes(), paths.slice(0, PATHS.measured));
      const margins = shifts.map((own) => own.map((shift) => factor * shift));
      const simulator = new Simulator(nodes(), margins);
      const followed = paths.map((path) => simulator.follow(path));
      simulator.dispose();
      const costs = Float64Array.from(paths, (path, k) => costOfPath(path, followed[k]));
      return { kind: 'margins', margins, costs, point: followed[0].at(0)?.columns };
    },
};
