import { extendModel } from '../../../model/extend-model.js';
import type { ExtensiveForm } from '../../../model/extensive-form.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors, treeForm, type TreeForm } from '../../../model/graph/tree-form.js';
import type { TreeSplit } from '../../../model/graph/tree.js';
import { splitTree } from '../../../model/graph/tree.js';
import type { Graph } from '../../../model/problem.js';
import type { Problem } from '../../../model/problem.js';
import { dot, gather, sequence } from '../../../model/vectors.js';
import { resultOfLp, SolverError, type MipResult } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { TopQuery, TopSolution } from '../../contracts/queries.js';
import type { HostSettings } from '../../contracts/settings.js';
import { CUT_KINDS, CutStore } from '../../cuts/cut-store.js';
import { NodeSolvers } from './node-solvers.js';
import { cutAsRow, OutletLp, type Outlet, type Reading } from '../../cuts/outlet-lp.js';

/** A part below the top is one theta's, and is swept as one task. */
export function topSplit(problem: Problem, { layout }: HostSettings): TreeSplit {
  return splitTree(graphOf(problem), Math.min(layout.groups, layout.batches));
}

/** The master of nested Benders: the extensive form of the tree's top, with a theta for each part below it. */
export class TopMaster {
  private readonly form: TreeForm;
  private readonly lp: OutletLp;

  constructor(
    private readonly nodes: NodeSolvers,
    split: TreeSplit,
  ) {
    const form = (this.form = treeForm(nodes.cursors, split.top));
    this.lp = new OutletLp(form.model, outletsOf(form, split, nodes.store), nodes.solvers);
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

function outletsOf({ states }: TreeForm, { top, parts }: TreeSplit, store: CutStore): Outlet[] {
  return parts.map(({ parent, from, to }) => ({
    pool: store.pool({ future: top[parent].next, from, to }, states[parent].length),
    columns: states[parent],
    weight: top[parent].weight,
  }));
}

/** The master with all its cuts, for a look at it. */
export function topModel(graph: Graph, split: TreeSplit, store: CutStore): ExtensiveForm {
  const form = treeForm(new StageCursors(graph), split.top);
  const outlets = outletsOf(form, split, store);
  const thetas = outlets.map(({ pool, weight }) => {
    const reach = pool.optimality.count > 0 ? Infinity : 0;
    return { cost: weight, lower: 0 - reach, upper: reach };
  });
  const rows = outlets.flatMap((outlet, k) =>
    CUT_KINDS.flatMap((kind) =>
      sequence(0, outlet.pool[kind].count).map((cut) => cutAsRow(outlet, kind, cut, form.model.cost.length + k)),
    ),
  );
  return { model: extendModel(form.model, thetas, rows), constant: form.constant };
}
