import { branchCount, ROOT, type BranchRun } from '../../../model/graph/graph.js';
import { ScenarioNames } from '../../../model/graph/scenario-names.js';
import { childrenOf, ROOT_NODE } from '../../../model/graph/tree.js';
import type { Problem } from '../../../model/problem.js';
import { hasIntegerRecourse } from '../../../model/stages.js';
import { gather, joined } from '../../../model/vectors.js';
import { wholeGradient } from '../../contracts/cuts.js';
import { FEASIBILITY } from '../../contracts/fields.js';
import type { Guide, PolicyCost, PolicyWork } from '../../contracts/node-tasks.js';
import type { Obstacle } from '../../contracts/scenario-tasks.js';
import { evaluationRuns } from '../../recourse/evaluator.js';
import { solveTreeForm, statesInForm, subtreeForm } from '../../recourse/scenarios/subtrees.js';
import { Dive } from './dive.js';
import { NodeSolvers, type NodeTaskKind } from './node-solvers.js';
import { NestedPass } from './nested-pass.js';
import { statesOf } from './visits.js';

/** Completes a decision at the root with one for every later node. */
export class PolicyOracle {
  private readonly nested: NestedPass;
  private readonly names: ScenarioNames;
  private readonly integral: boolean;
  private dive?: Dive;

  constructor(
    problem: Problem,
    private readonly nodes: NodeSolvers,
    private readonly bundles = 1,
  ) {
    this.nested = new NestedPass(nodes);
    this.names = new ScenarioNames(problem);
    this.integral = hasIntegerRecourse(problem);
  }

  answer(run: BranchRun, work: PolicyWork): PolicyCost | Obstacle {
    const state = gather(work.point, this.nodes.graph.stages[ROOT.stage].outgoing);
    if (work.guide) return this.byDive(run, state, { ...work, guide: work.guide });
    const answer = this.integral ? this.bySubtrees(run, state, work) : this.bySweeps(run, state, work);
    // The cuts of an evaluation only serve the next one here.
    this.nodes.store.takeLearnt();
    return answer;
  }

  private bySweeps(
    run: BranchRun,
    state: Float64Array,
    { point, absoluteGap, feasibilityOnly, withStates }: PolicyWork,
  ): PolicyCost | Obstacle {
    const { graph } = this.nodes;
    const pool = this.nodes.poolFor(run);
    const tolerance = (absoluteGap * (run.to - run.from)) / branchCount(graph, run.future);
    const visit = this.nested.solve(pool, state, {
      receding: false,
      costless: feasibilityOnly,
      leniency: 1,
      tolerance,
    });
    const scenario = this.names.firstThrough(childrenOf(graph, ROOT_NODE, run.from, run.from + 1)[0]);
    if (visit === 'unbounded') return { kind: visit, scenario };
    if (visit !== 'infeasible')
      return {
        kind: 'policy',
        value: visit.upper,
        bound: feasibilityOnly ? 0 : visit.lower,
        states: withStates ? statesOf([visit]) : undefined,
      };
    const row = pool.feasibility.highestRow(state);
    const gradient = wholeGradient(
      { gradient: row.subarray(1), columns: graph.stages[ROOT.stage].outgoing },
      point.length,
    );
    return { kind: visit, scenario, cut: { group: FEASIBILITY, constant: row[0], gradient } };
  }

  private byDive(run: BranchRun, state: Float64Array, work: PolicyWork & { guide: Guide }): PolicyCost {
    this.dive ??= new Dive(this.nodes.cursors, this.bundles, this.nodes.solvers);
    const found = this.dive.complete(run, state, work);
    const states = found && work.withStates ? joined(found.states) : undefined;
    return { kind: 'policy', value: found?.value ?? Infinity, bound: -Infinity, states };
  }

  private bySubtrees(
    { from, to }: BranchRun,
    state: Float64Array,
    { absoluteGap, feasibilityOnly, withStates }: PolicyWork,
  ): PolicyCost | Obstacle {
    const { graph, cursors, solvers } = this.nodes;
    const states: Float64Array[] = [];
    let [value, bound] = [0, 0];
    let unbounded: number | undefined;
    for (const child of childrenOf(graph, ROOT_NODE, from, to)) {
      const { form, nodes } = subtreeForm(cursors, child, state);
      if (feasibilityOnly || child.probability === 0) form.model.cost.fill(0);
      solvers.solves++;
      const result = solveTreeForm(form, nodes, { relativeGap: 0, absoluteGap }, solvers);
      if (result.bound === Infinity) return { kind: 'infeasible', scenario: this.names.firstThrough(child) };
      if (!result.solution) unbounded ??= this.names.firstThrough(child);
      else states.push(statesInForm(form, nodes, result.solution));
      value += child.probability * result.objective;
      bound += child.probability * result.bound;
    }
    if (unbounded !== undefined) return { kind: 'unbounded', scenario: unbounded };
    return { kind: 'policy', value, bound, states: withStates ? joined(states) : undefined };
  }
}

/** Asks what a decision at a tree's root truly costs. */
export const POLICY_TASK: NodeTaskKind<PolicyWork, PolicyCost> = {
  serve({ cursor, layout, nodes }) {
    const oracle = new PolicyOracle(cursor.problem, nodes(), layout.groups);
    const runs = evaluationRuns(nodes().graph, layout);
    return (work, batch) => oracle.answer(runs[batch], work);
  },
};
