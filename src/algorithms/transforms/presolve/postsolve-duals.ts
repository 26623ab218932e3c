/** From the duals of a presolved extensive form to those of the user's, by undoing the steps from last to first. */
import type { SparseMatrix } from '../../../model/matrix.js';
import type { TreeNode } from '../../../model/graph/tree.js';
import type { Graph, Problem } from '../../../model/problem.js';
import { filled, sum } from '../../../model/vectors.js';
import { STEP, type Reduction } from '../../contracts/origin.js';
import { definitions, stepsOf, wholeCursor, type Step } from './postsolve.js';

/** Duals and reduced costs on the user's core, which follow the duals of a problem in which some columns are substituted. */
class Undoing {
  readonly duals: Float64Array;
  private readonly substituted: Map<number, Step>;

  constructor(
    private readonly matrix: SparseMatrix,
    readonly reducedCosts: Float64Array,
    definitions: readonly Step[],
  ) {
    this.duals = new Float64Array(matrix.rows);
    this.substituted = new Map(definitions.map((step) => [step.column, step]));
    const costs = definitions.map(({ column }) => reducedCosts[column]);
    definitions.forEach(({ row, coefficient }, k) => this.shift(row, costs[k] / coefficient));
  }

  /** What this does to the reduced cost of a substituted column is taken back by the dual of the row that defines it. */
  shift(row: number, amount: number): void {
    const { starts, indices, values } = this.matrix;
    for (let open = [[row, amount]], next; (next = open.pop());) {
      const [own, change] = next;
      this.duals[own] += change;
      for (let k = starts[own]; change !== 0 && k < starts[own + 1]; k++) {
        this.reducedCosts[indices[k]] -= change * values[k];
        const step = this.substituted.get(indices[k]);
        if (step && step.row !== own) open.push([step.row, (-change * values[k]) / step.coefficient]);
      }
    }
  }

  /** Returns what it has added to the row's dual: a bound's reduced cost belongs to the row that it came from. */
  undo({ kind, row, column, coefficient }: Step): number {
    if (kind === STEP.defines) this.substituted.delete(column);
    const cost = this.reducedCosts[column];
    const binds = kind === STEP.lower ? cost > 0 : kind === STEP.upper && cost < 0;
    if (binds) this.shift(row, cost / coefficient);
    return binds ? cost / coefficient : 0;
  }
}

/**
 * `duals` are by node, the root first, and so is the answer. `weights` are what each scenario's cost counts for. A row
 * that was moved to the first stage shares its dual among the scenarios by those.
 */
export function restoredDuals(
  problem: Problem,
  reduction: Reduction,
  [root, ...scenarios]: readonly Float64Array[],
  weights: readonly number[],
): Float64Array[] {
  const { rows, firstRows } = reduction;
  const cursor = wholeCursor(problem);
  const { matrix, cost } = cursor.recourse;
  const steps = stepsOf(reduction).reverse();
  const [first, second] = [true, false].map((isFirst) =>
    steps.filter(({ column }) => column < problem.firstColumns === isFirst),
  );
  const total = sum(weights);
  const moved = new Map<number, number>();
  root.forEach((dual, i) => rows[i] >= problem.firstRows && moved.set(rows[i], dual));

  const inScenario = (duals: Float64Array, scenario: number): Undoing => {
    cursor.moveTo(scenario);
    const weight = weights[scenario];
    const costs = cost.map((own, j) => (j < problem.firstColumns ? 0 : weight * own));
    const undoing = new Undoing(matrix, costs, definitions(second));
    duals.forEach((dual, i) => undoing.shift(rows[firstRows + i], dual));
    for (const [row, dual] of moved) undoing.shift(row, (dual * weight) / total);
    for (const step of second) undoing.undo(step);
    return undoing;
  };

  const firstCosts = cost.slice().fill(0, problem.firstColumns);
  scenarios.forEach((duals, scenario) => {
    const { reducedCosts } = inScenario(duals, scenario);
    for (let j = 0; j < problem.firstColumns; j++) firstCosts[j] += reducedCosts[j];
  });
  const atRoot = new Undoing(matrix, firstCosts, definitions(steps));
  root.forEach((dual, i) => rows[i] < problem.firstRows && atRoot.shift(rows[i], dual));
  for (const step of first) {
    const added = atRoot.undo(step);
    if (step.row >= problem.firstRows) moved.set(step.row, (moved.get(step.row) ?? 0) + added);
  }
  return [
    atRoot.duals.subarray(0, problem.firstRows),
    ...scenarios.map((duals, scenario) => inScenario(duals, scenario).duals.subarray(problem.firstRows)),
  ];
}

/** The same for all nodes of a tree, in tree order. A state's reduced cost has a share from each node that it goes into. */
export function restoredTreeDuals(
  { stages }: Graph,
  reductions: readonly Reduction[],
  nodes: readonly TreeNode[],
  duals: readonly Float64Array[],
  weights: readonly number[],
): Float64Array[] {
  const cursors = stages.map(({ problem }) => wholeCursor(problem));
  const steps = reductions.map((own) => stepsOf(own).reverse());
  const shares = new Map<TreeNode | undefined, Float64Array>();
  const restored: Float64Array[] = [];
  for (let n = nodes.length - 1; n >= 0; n--) {
    const { stage, outcome, parent } = nodes[n];
    const { problem, outgoing } = stages[stage];
    cursors[stage].moveTo(outcome);
    const { matrix, cost } = cursors[stage].recourse;
    const costs = cost.map((own, j) => (j < problem.firstColumns ? 0 : weights[n] * own));
    shares.get(nodes[n])?.forEach((share, k) => (costs[outgoing[k]] += share));
    const undoing = new Undoing(matrix, costs, definitions(steps[stage]));
    duals[n].forEach((dual, i) => undoing.shift(reductions[stage].rows[i], dual));
    for (const step of steps[stage]) undoing.undo(step);
    const before = shares.get(parent) ?? filled(problem.firstColumns, 0);
    shares.set(
      parent,
      before.map((share, j) => share + costs[j]),
    );
    restored[n] = undoing.duals;
  }
  return restored;
}
