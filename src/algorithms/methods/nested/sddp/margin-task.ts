import * as z from 'zod';
import { square } from '../../../../model/exact.js';
import { END } from '../../../../model/graph/graph.js';
import { stateNames } from '../../../../model/graph/stage-names.js';
import { sequence, sum } from '../../../../model/vectors.js';
import { TOLERANCES } from '../../../../solver/tolerances.js';
import { marginWork, type GivenStep, type TriedMargins } from '../../../contracts/node-tasks.js';
import { NodeSolvers, type NodeTaskKind } from '../node-solvers.js';
import { drawPath, STREAMS } from './paths.js';
import { costOfPath, stepsOf } from './simulation-task.js';
import { Simulator } from './simulator.js';

/** Rounding is measured on so many paths, and a policy is tried on so many. */
const PATHS = { measured: 4, tried: 24 };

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
          squares.get(names[path[t].next][j])?.push(square(shift));
      });
    });
  }
  simulator.dispose();
  const typical = (own: readonly number[] = []): number => Math.sqrt(sum(own) / (own.length || 1));
  return names.map((own) => Float64Array.from(own, (name) => typical(squares.get(name))));
}

/** Asks what the policy costs with margins of some multiple of what rounding moves each state by. */
export const MARGIN_TASK: NodeTaskKind<z.infer<typeof marginWork>, TriedMargins> = {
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
