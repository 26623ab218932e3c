import type { SweepWork, Swept } from '../../contracts/node-tasks.js';
import type { NodeTaskKind } from './node-solvers.js';
import { SweepAbandoned, NestedPass, type Obstruction } from './nested-pass.js';
import { statesOf, type Visit } from './visits.js';

/** Asks for one pass, forward and back, over some of a future's branches and all below them. */
export const SWEEP_TASK: NodeTaskKind<SweepWork, Swept> = {
  serve({ nodes }) {
    const { store, solvers } = nodes();
    const nested = new NestedPass(nodes());
    return (work) => {
      const before = store.size;
      let visit: Visit | Obstruction | undefined;
      try {
        visit = nested.visit(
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
