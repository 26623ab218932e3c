import { treeForm, type TreeForm } from '../../model/graph/tree-form.js';
import type { TreeSplit } from '../../model/graph/tree.js';
import { dot, gather } from '../../model/vectors.js';
import { resultOfLp, SolverError, type MipResult } from '../../solver/solver.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import type { TopQuery, TopSolution } from '../messages/queries.js';
import { NodeSolvers } from './node-solvers.js';
import { OutletLp, type Reading } from './outlet-lp.js';

/** The master of nested Benders: the extensive form of the tree's top, with a theta for each part below it. */
export class TopMaster {
  private readonly form: TreeForm;
  private readonly lp: OutletLp;

  constructor(
    private readonly nodes: NodeSolvers,
    { top, parts }: TreeSplit,
  ) {
    const form = (this.form = treeForm(nodes.cursors, top));
    const outlets = parts.map(({ parent, from, to }) => ({
      pool: nodes.poolFor({ future: top[parent].next, from, to }),
      columns: form.states[parent],
      weight: top[parent].weight,
    }));
    this.lp = new OutletLp(form.model, outlets, nodes.solvers);
  }

  solve({ costless, gap }: TopQuery): TopSolution {
    const { lp, form } = this;
    const reading = { receding: false, costless };
    lp.model.cost.set(costless ? form.model.cost.map(() => 0) : form.model.cost);
    const status = lp.solve(reading);
    if (status === 'infeasible') return { kind: 'top', bound: Infinity };
    if (status === 'unbounded') return { ...this.solutionAt(lp.ray ?? lp.lp.primal, -Infinity, 0), ray: true };
    const { bound, solution } = gap === undefined ? resultOfLp(lp.lp, status) : this.solveWithIntegers(reading, gap);
    if (!solution) return { kind: 'top', bound: Infinity };
    return this.solutionAt(solution, costless || !lp.isBound ? -Infinity : form.constant + bound, form.constant);
  }

  private solveWithIntegers(reading: Reading, gap: number): MipResult {
    const { lp, form } = this;
    lp.includeAll(reading);
    const integer = Uint8Array.from(lp.model.cost, (_, j) => form.model.integer?.[j] ?? 0);
    const constant = reading.costless ? 0 : form.constant;
    const options = { constant, relativeGap: gap, absoluteGap: gap * TOLERANCES.gapFloor };
    const { objective, bound, solution } = this.nodes.solvers.solveOnce({ ...lp.model, integer }, options);
    if (objective === -Infinity)
      throw new SolverError('HiGHS calls a master unbounded whose relaxation is not', lp.model);
    return {
      objective,
      bound: bound - constant,
      solution: solution?.map((value, j) => (integer[j] ? Math.round(value) : value)),
    };
  }

  private solutionAt(point: Float64Array, bound: number, constant: number): TopSolution {
    const { model, columnStarts, states } = this.form;
    return {
      kind: 'top',
      bound,
      found: {
        point: point.slice(0, columnStarts[1]),
        cost: constant + dot(model.cost, point),
        states: states.map((columns) => gather(point, columns)),
      },
    };
  }
}
