import type { LinearModel } from '../../../model/linear-model.js';
import { findEntry } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { ScenarioCursor } from '../../../model/stages.js';
import { clamp } from '../../../model/vectors.js';
import { STEP, type Reduction } from '../../contracts/origin.js';

export interface Step {
  readonly kind: number;
  readonly row: number;
  readonly column: number;
  readonly coefficient: number;
}

export function stepsOf({ steps, coefficients }: Reduction): Step[] {
  return Array.from(coefficients, (coefficient, k) => ({
    kind: steps[3 * k],
    row: steps[3 * k + 1],
    column: steps[3 * k + 2],
    coefficient,
  }));
}

export const definitions = (steps: readonly Step[]): Step[] => steps.filter(({ kind }) => kind === STEP.defines);

/** Both stages as one model, scenario by scenario. */
export function wholeCursor(problem: Problem): ScenarioCursor {
  const cursor = new ScenarioCursor({ ...problem, firstRows: 0, firstColumns: 0 });
  cursor.moveTo(0);
  return cursor;
}

/** Each comes after those whose columns its row has. */
function inOrderOfNeed(definitions: readonly Step[], { matrix: { starts, indices } }: LinearModel): Step[] {
  const open = new Map(definitions.map((step) => [step.column, step]));
  const ordered: Step[] = [];
  const stack: { step: Step; at: number }[] = [];
  const begin = (step: Step | undefined): void => {
    if (step && open.delete(step.column)) stack.push({ step, at: starts[step.row] });
  };
  for (const definition of definitions) {
    begin(definition);
    for (let top; (top = stack.at(-1));) {
      if (top.at < starts[top.step.row + 1]) begin(open.get(indices[top.at++]));
      else ordered.push(stack.splice(-1)[0].step);
    }
  }
  return ordered;
}

const known = new WeakMap<Reduction, Postsolve>();

/** From the values of a presolved problem to the user's. A defined column gets what its own row leaves it. */
export class Postsolve {
  private readonly cursor: ScenarioCursor;
  /** By stage. */
  private readonly definitions: Step[][];

  static of(problem: Problem, reduction: Reduction): Postsolve {
    const own = known.get(reduction) ?? new Postsolve(problem, reduction);
    known.set(reduction, own);
    return own;
  }

  private constructor(
    private readonly problem: Problem,
    private readonly reduction: Reduction,
  ) {
    this.cursor = wholeCursor(problem);
    const ordered = inOrderOfNeed(definitions(stepsOf(reduction)), this.cursor.recourse);
    this.definitions = [true, false].map((isFirst) =>
      ordered.filter(({ column }) => column < problem.firstColumns === isFirst),
    );
  }

  decision(point: Float64Array): Float64Array {
    return this.withDecision(point).slice(0, this.problem.firstColumns);
  }

  recourse(point: Float64Array, scenario: number, recourse: Float64Array): Float64Array {
    const { columns, firstColumns } = this.reduction;
    const values = this.withDecision(point);
    for (let j = firstColumns; j < columns.length; j++) values[columns[j]] = recourse[j - firstColumns];
    this.cursor.moveTo(scenario);
    this.define(1, values);
    return values.subarray(this.problem.firstColumns);
  }

  private withDecision(point: Float64Array): Float64Array {
    const { columns, firstColumns, fixed } = this.reduction;
    const values = fixed.slice();
    for (let j = 0; j < firstColumns; j++) values[columns[j]] = point[j];
    this.define(0, values);
    return values;
  }

  private define(stage: number, values: Float64Array): void {
    const { matrix, rowLower, columnLower, columnUpper, integer } = this.cursor.recourse;
    const { starts, indices } = matrix;
    for (const { row, column } of this.definitions[stage]) {
      let rest = rowLower[row];
      for (let k = starts[row]; k < starts[row + 1]; k++)
        if (indices[k] !== column) rest -= matrix.values[k] * values[indices[k]];
      const value = rest / matrix.values[findEntry(matrix, row, column)];
      // What rounding puts a hair outside the bounds would be refused as a decision.
      values[column] = clamp(integer?.[column] ? Math.round(value) : value, columnLower[column], columnUpper[column]);
    }
  }
}
