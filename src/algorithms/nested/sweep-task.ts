import * as z from 'zod';
import { count, extended, vector } from '../messages/fields.js';
import { nodeCuts } from '../messages/node-cuts.js';
import type { TaskKind } from '../messages/task-kind.js';
import { CUT_FAMILIES } from './integer-node.js';
import { SweepAbandoned, Sweeper, type Obstruction } from './sweeper.js';
import { statesOf, type Visit } from './visits.js';

const sweepWork = z.strictObject({
  kind: z.literal('sweep'),
  future: count,
  from: count,
  to: count,
  state: vector,
  receding: z.boolean(),
  costless: z.boolean(),
  leniency: z.number(),
  round: count,
  tolerance: z.number(),
  withStates: z.boolean(),
  family: z.enum(CUT_FAMILIES).optional(),
  /** The most solves. */
  budget: count.optional(),
});

export type SweepWork = z.infer<typeof sweepWork>;

const swept = z.strictObject({
  kind: z.literal('swept'),
  /** As in a visit. Both are Infinity if the state is infeasible, and -Infinity if the future is unbounded. */
  upper: extended,
  lower: extended,
  /** It has used up its budget, and the bounds mean nothing. */
  abandoned: z.literal(true).optional(),
  /** Whether any node has got a cut that the host did not have. */
  learnt: z.boolean(),
  nodeCuts,
  /** If asked for: those of the inner nodes, in tree order. */
  states: vector.optional(),
});

export type Swept = z.infer<typeof swept>;

/** Asks for one pass, forward and back, over some of a future's branches and all below them. */
export const SWEEP_TASK: TaskKind<SweepWork, Swept> = {
  work: sweepWork,
  answer: swept,
  serve({ nodes }) {
    const { store, solvers } = nodes();
    const sweeper = new Sweeper(nodes());
    return (work) => {
      const before = store.size;
      let visit: Visit | Obstruction | undefined;
      try {
        visit = sweeper.visit(
          nodes().poolFor(work),
          work.state,
          { ...work, lastSolve: solvers.solves + (work.budget ?? Infinity) },
          true,
        );
      } catch (error) {
        if (!(error instanceof SweepAbandoned)) throw error;
      }
      const found = { kind: 'swept', learnt: store.size > before, nodeCuts: store.takeLearnt() } as const;
      if (!visit) return { ...found, upper: Infinity, lower: -Infinity, abandoned: true };
      if (typeof visit !== 'string')
        return {
          ...found,
          upper: visit.upper,
          lower: visit.lower,
          states: work.withStates ? statesOf([visit]) : undefined,
        };
      const value = visit === 'infeasible' ? Infinity : -Infinity;
      return { ...found, upper: value, lower: value };
    };
  },
};
