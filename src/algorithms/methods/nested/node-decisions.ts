import { END, ROOT } from '../../../model/graph/graph.js';
import { treeForm } from '../../../model/graph/tree-form.js';
import { childrenOf, discountAt, pathTo, ROOT_NODE, unfold, type TreeNode } from '../../../model/graph/tree.js';
import { hasIntegerRecourse } from '../../../model/stages.js';
import { dot, filled, gather, joined, maxNorm } from '../../../model/vectors.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import { SolverError } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Decisions, DecisionsWork } from '../../contracts/node-tasks.js';
import { solveTreeForm, statesInForm, subtreeForm } from '../../recourse/scenarios/subtrees.js';
import { NestedPass } from './nested-pass.js';
import { NodeSolvers, type NodeTaskKind } from './node-solvers.js';
import { statesOf } from './visits.js';

/** Answers node by node, where the methods only ever need sums. */
export class DecisionOracle {
  private readonly nested: NestedPass;
  private readonly byStage: ReusableMip[] = [];
  private readonly alone: ReusableMip;

  constructor(
    private readonly nodes: NodeSolvers,
    private readonly integral: boolean,
  ) {
    this.nested = new NestedPass(nodes);
    this.alone = new ReusableMip(nodes.solvers);
  }

  answer({ from, to, point, states, withColumns }: DecisionsWork): Decisions {
    const { graph } = this.nodes;
    const tops = childrenOf(graph, ROOT_NODE, from, to);
    const costs: number[] = [];
    const columns: Float64Array[] = [];
    if (!point) {
      for (const node of unfold(graph, tops)) if (node.next === END) costs.push(this.withForesight(node));
      return { kind: 'decisions', costs: Float64Array.from(costs), columns: joined(columns) };
    }
    const rootState = gather(point, graph.stages[ROOT.stage].outgoing);
    let taken = 0;
    for (const top of tops) {
      const own = states ?? this.bestStates(top, rootState);
      if (!states) taken = 0;
      const onPath = [rootState];
      for (const node of unfold(graph, [top])) {
        const width = node.next === END ? 0 : graph.stages[node.stage].outgoing.length;
        if (typeof own === 'number') costs.push(own);
        else {
          onPath[node.depth] = own.subarray(taken, (taken += width));
          const { cost, solution } = this.between(node, onPath[node.depth - 1], onPath[node.depth]);
          costs.push(cost);
          if (withColumns) columns.push(solution);
        }
      }
    }
    return { kind: 'decisions', costs: Float64Array.from(costs), columns: joined(columns) };
  }

  /** The states of a subtree's best policy, or its infinite cost. */
  private bestStates(top: TreeNode, state: Float64Array): Float64Array | number {
    const { cursors, solvers, store } = this.nodes;
    if (this.integral) {
      const { form, nodes } = subtreeForm(cursors, top, state);
      if (top.weight === 0) form.model.cost.fill(0);
      const { objective, solution } = solveTreeForm(form, nodes, { relativeGap: TOLERANCES.reportedGap }, solvers);
      return solution ? statesInForm(form, nodes, solution) : objective;
    }
    const pool = this.nodes.poolFor({ future: ROOT.next, from: top.place, to: top.place + 1 });
    const visit = this.nested.solve(
      pool,
      state,
      { receding: false, costless: false, leniency: 1, tolerance: 0 },
      TOLERANCES.reportedGap,
    );
    store.takeLearnt();
    return typeof visit !== 'string' ? statesOf([visit]) : visit === 'infeasible' ? Infinity : -Infinity;
  }

  /** A node's cheapest decision that leads from one state to another. */
  between(node: TreeNode, incoming: Float64Array, outgoing: Float64Array): { cost: number; solution: Float64Array } {
    const { cursors, solvers } = this.nodes;
    const { model, constant, states } = treeForm(cursors, [node], () => 1);
    const fix = (column: number, value: number): void => {
      model.columnLower[column] = model.columnUpper[column] = model.integer?.[column] ? Math.round(value) : value;
    };
    incoming.forEach((value, column) => fix(column, value));
    outgoing.forEach((value, k) => fix(states[0][k], value));
    const mip = (this.byStage[node.stage] ??= new ReusableMip(solvers));
    const size = Math.max(1, maxNorm(incoming), maxNorm(outgoing));
    solvers.solves++;
    for (const give of TOLERANCES.rebuiltNodeGive) {
      const sides = {
        rowLower: model.rowLower.map((side) => side - give * size),
        rowUpper: model.rowUpper.map((side) => side + give * size),
      };
      let result = mip.solve({ ...model, ...sides }, { relativeGap: TOLERANCES.reportedGap });
      // Only a node of probability zero can be unbounded here.
      if (result.objective === -Infinity)
        result = mip.solve({ ...model, ...sides, cost: filled(model.cost.length, 0) }, { relativeGap: 0 });
      if (result.solution)
        return { cost: constant + dot(model.cost, result.solution), solution: result.solution.slice(incoming.length) };
    }
    throw new SolverError(
      `HiGHS cannot rebuild the decision of a node in ${cursors.graph.stages[node.stage].name}`,
      model,
    );
  }

  private withForesight(leaf: TreeNode): number {
    const { cursors, graph, solvers } = this.nodes;
    const { model, constant } = treeForm(cursors, pathTo(leaf), (node) => discountAt(graph, node));
    solvers.solves++;
    return constant + this.alone.solve(model, { relativeGap: TOLERANCES.reportedGap }).objective;
  }
}

/** Asks for the decision of every node below some of the root's branches, or for each scenario's cost with foresight. */
export const DECISIONS_TASK: NodeTaskKind<DecisionsWork, Decisions> = {
  serve({ cursor, nodes }) {
    const oracle = new DecisionOracle(nodes(), hasIntegerRecourse(cursor.problem));
    return (work) => oracle.answer(work);
  },
};
