import { sum } from '../../../../model/vectors.js';
import type { Passed, PassWork } from '../../../contracts/node-tasks.js';
import { countsOnlyTails } from '../../../risk/measures.js';
import { NodeSolvers, type NodeTaskKind } from '../node-solvers.js';
import { Leniency } from '../leniency.js';
import { StageLp } from '../stage-lp.js';
import { NestedPass, NO_STATE, type Sweep } from '../nested-pass.js';
import { addFloors } from './floors.js';
import { drawPath, type PathStep } from './paths.js';

interface Outcome {
  readonly cost: number;
  /** The last, unless the pass has not got that far. */
  readonly state?: Float64Array;
}

/** SDDP's pass: forward along one path under the cuts so far, and back with a cut at each state on it. */
class PathPass {
  private readonly nested: NestedPass;

  constructor(private readonly nodes: NodeSolvers) {
    this.nested = new NestedPass(nodes);
    if (nodes.isCyclic) addFloors(nodes);
  }

  /** Along a path, or a leg of one that begins at this state. */
  run(path: readonly PathStep[], start: Float64Array, { costless, family, selective }: PassWork): Outcome {
    const sweep: Sweep = { receding: false, costless, family, leniency: 1, round: 0, tolerance: 0, shallow: true };
    const forward = this.forward(path, start, sweep);
    if (typeof forward === 'number') return { cost: forward };
    const backward = { ...sweep, selective };
    for (let t = forward.states.length - 1; t >= 0; t--) {
      const isRoot = !path[t].pool;
      for (const pool of this.nodes.poolsOf(path[t].branch.next)) {
        if (
          this.nested.visit(pool, forward.states[t], backward, isRoot) === 'unbounded' &&
          (isRoot || !countsOnlyTails(this.nodes.settings.risk))
        )
          return { cost: -Infinity };
      }
    }
    return {
      cost: forward.cost,
      state: forward.states.length === path.length ? (forward.states.at(-1) ?? start) : undefined,
    };
  }

  /** A node that is infeasible gives its parent a cut, and the parent decides again. */
  private forward(
    path: readonly PathStep[],
    start: Float64Array,
    sweep: Sweep,
  ): { states: Float64Array[]; cost: number } | number {
    const states: Float64Array[] = [];
    const costs: number[] = [];
    const leniencies = path.map(() => new Leniency(sweep.leniency));
    for (let t = 0; t < path.length;) {
      const { branch, pool, discount } = path[t];
      const state = states[t - 1] ?? start;
      const lp = this.nested.decideInFull(branch, pool?.future, state, {
        ...sweep,
        leniency: leniencies[t].at(state),
      });
      // Whether that branch counts is for its parent's backward step to say.
      if (lp === 'unbounded')
        return pool && countsOnlyTails(this.nodes.settings.risk)
          ? { states: states.slice(0, t), cost: sum(costs.slice(0, t)) }
          : -Infinity;
      if (lp instanceof StageLp) {
        costs[t] = discount * lp.ownCost;
        states[t++] = lp.state();
      } else if (!pool) return Infinity;
      else {
        leniencies[t].noteRefusal(state, lp.infeasible);
        this.nodes.store.learn(pool, 'feasibility', lp.infeasible.cut.slice(), t === 1 && !path[0].pool);
        if (t-- === 0) return { states: [], cost: 0 };
      }
    }
    return { states, cost: sum(costs) };
  }
}

/** Asks for passes along some sampled paths. */
export const PASS_TASK: NodeTaskKind<PassWork, Passed> = {
  isSeated: ({ leg }) => leg !== undefined,
  serve({ nodes, now }) {
    const pass = new PathPass(nodes());
    return (work) => {
      const started = now();
      const { from = 0, to, states } = work.leg ?? {};
      const outcomes = Array.from(work.paths, (number, k) =>
        pass.run(drawPath(nodes(), { ...work, number }, to).slice(from), states?.[k] ?? NO_STATE, work),
      );
      const reached = outcomes.flatMap(({ state }) => (state ? [state] : []));
      return {
        kind: 'passed',
        costs: Float64Array.from(outcomes, ({ cost }) => cost),
        states: states && reached.length === states.length ? reached : undefined,
        nodeCuts: nodes().store.takeLearnt(),
        seconds: now() - started,
      };
    };
  },
};
