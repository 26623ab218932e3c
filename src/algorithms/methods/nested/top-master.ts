import type { ExtensiveForm } from '../../../model/extensive-form.js';
import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors, treeForm, type TreeForm } from '../../../model/graph/tree-form.js';
import { splitTree, type TreeSplit } from '../../../model/graph/tree.js';
import type { Graph, Problem } from '../../../model/problem.js';
import { concatenate, dot, filled, gather } from '../../../model/vectors.js';
import { resultOfLp, SolverError, type MipResult } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { FEASIBILITY } from '../../contracts/fields.js';
import type { TopQuery, TopSolution } from '../../contracts/queries.js';
import type { HostSettings } from '../../contracts/settings.js';
import { MasterLp, type SolveMode, type Theta } from '../../cuts/master-lp.js';
import { masterModel } from '../../cuts/master-model.js';
import { CUT_KINDS } from '../../cuts/pool.js';
import { CutStore } from './cut-store.js';
import { NodeSolvers } from './node-solvers.js';

/** A part below the top is one theta's, and is swept as one task. */
export function topSplit(problem: Problem, { layout }: HostSettings): TreeSplit {
  return splitTree(graphOf(problem), Math.min(layout.groups, layout.batches));
}

/** The master of nested Benders: the extensive form of the tree's top, with a theta for each part below it. */
export class TopMaster {
  private readonly form: TreeForm;
  private readonly lp: MasterLp;

  constructor(
    private readonly nodes: NodeSolvers,
    split: TreeSplit,
  ) {
    const form = (this.form = treeForm(nodes.cursors, split.top));
    this.lp = new MasterLp(form.model, thetasOf(form, split, nodes.store), nodes.solvers);
  }

  solve({ costless, gap }: TopQuery): TopSolution {
    const { lp, form } = this;
    const mode = { receding: false, costless };
    lp.place(costless);
    const status = lp.solve(mode);
    if (status === 'infeasible') return { kind: 'top', bound: Infinity };
    if (status === 'unbounded') return { ...this.solutionAt(lp.ray ?? lp.lp.primal, -Infinity, 0), ray: true };
    const { bound, solution } = gap === undefined ? resultOfLp(lp.lp, status) : this.solveWithIntegers(mode, gap);
    if (!solution) return { kind: 'top', bound: Infinity };
    return this.solutionAt(solution, costless || !lp.isBound ? -Infinity : form.constant + bound, form.constant);
  }

  private solveWithIntegers(mode: SolveMode, gap: number): MipResult {
    const { lp, form } = this;
    lp.includeAll(mode);
    const integer = Uint8Array.from(lp.model.cost, (_, j) => form.model.integer?.[j] ?? 0);
    const constant = mode.costless ? 0 : form.constant;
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

function thetasOf({ states }: TreeForm, { top, parts }: TreeSplit, store: CutStore): Theta[] {
  return parts.map(({ parent, from, to }) => ({
    cuts: store.pool({ future: top[parent].next, from, to }, states[parent].length),
    columns: states[parent],
    weight: top[parent].weight,
  }));
}

/** The master with all its cuts, for a look at it. */
export function topModel(graph: Graph, split: TreeSplit, store: CutStore): ExtensiveForm {
  const form = treeForm(new StageCursors(graph), split.top);
  const thetas = thetasOf(form, split, store);
  const cuts = thetas.flatMap(({ cuts: own, columns }, theta) =>
    CUT_KINDS.flatMap((kind) =>
      own[kind].cuts.map((cut) => {
        const row = own[kind].row(cut);
        return {
          group: kind === 'optimality' ? theta : FEASIBILITY,
          constant: row[0],
          gradient: row.subarray(1),
          columns,
        };
      }),
    ),
  );
  const model = {
    ...masterModel(form.model, thetas.length, cuts),
    integer: form.model.integer && Uint8Array.from(concatenate(form.model.integer, filled(thetas.length, 0))),
  };
  model.cost.set(
    thetas.map(({ weight }) => weight),
    form.model.cost.length,
  );
  return { model, constant: form.constant };
}
