import { requireEnumerable, scenarioCount } from './distribution.js';
import { InputError } from './errors.js';
import { graphOf } from './graph/build-graph.js';
import { sumOverTree } from './graph/graph.js';
import { nodeSize } from './graph/tree.js';
import { hasIntegers, modelSize, type LinearModel } from './linear-model.js';
import { MatrixBuilder } from './matrix.js';
import type { Problem } from './problem.js';
import { isMultistage } from './problem.js';
import { firstStage, fixedConstant, ScenarioCursor } from './stages.js';
import { sequence } from './vectors.js';
import { countOf } from './words.js';

/** Whether scenarios share the first-stage columns, or each has a copy that rows tie to the original. */
export type Nonanticipativity = 'shared' | 'explicit';

export interface ExtensiveForm {
  /** The first stage's columns and rows, then for each scenario its recourse and, if explicit, its copy and ties. */
  readonly model: LinearModel;
  readonly constant: number;
}

/** The whole problem as one minimisation, with its scenarios as the cursor has them. */
export function extensiveForm(
  problem: Problem,
  nonanticipativity: Nonanticipativity = 'shared',
  cursor = new ScenarioCursor(problem),
): ExtensiveForm {
  const { model, constant } = joinScenarios(
    firstStage(problem),
    cursor,
    cursor.count,
    (scenario) => {
      cursor.moveTo(scenario);
      return cursor.probability;
    },
    nonanticipativity,
  );
  return { model, constant: constant + fixedConstant(problem) };
}

/** The first stage with `count` second stages. `visit` moves the cursor to each in turn, and returns its weight. */
export function joinScenarios(
  first: LinearModel,
  cursor: ScenarioCursor,
  count: number,
  visit: (position: number) => number,
  nonanticipativity: Nonanticipativity = 'shared',
): ExtensiveForm {
  const { recourse, technologyMatrix } = cursor;
  const copies = nonanticipativity === 'explicit' ? first.cost.length : 0;
  const columns = first.cost.length + count * (recourse.cost.length + copies);
  const rows = first.rowLower.length + count * (recourse.rowLower.length + copies);
  const [cost, columnLower, columnUpper] = sequence(0, 3).map(() => new Float64Array(columns));
  const [rowLower, rowUpper] = sequence(0, 2).map(() => new Float64Array(rows));
  const integer = new Uint8Array(columns);
  const matrix = new MatrixBuilder();
  let column = 0;
  let row = 0;
  let constant = 0;

  const addColumns = (stage: LinearModel, weight: number): void => {
    for (let j = 0; j < stage.cost.length; j++) cost[column + j] = weight * stage.cost[j];
    columnLower.set(stage.columnLower, column);
    columnUpper.set(stage.columnUpper, column);
    if (stage.integer) integer.set(stage.integer, column);
    column += stage.cost.length;
  };
  const endRow = (lower: number, upper: number): void => {
    rowLower[row] = lower;
    rowUpper[row++] = upper;
    matrix.endRow();
  };

  addColumns(first, 1);
  for (let i = 0; i < first.matrix.rows; i++) {
    matrix.addRowOf(first.matrix, i);
    endRow(first.rowLower[i], first.rowUpper[i]);
  }
  for (let position = 0; position < count; position++) {
    const weight = visit(position);
    const recourseStart = column;
    constant += weight * cursor.constant;
    addColumns(recourse, weight);
    const decisionStart = copies > 0 ? column : 0;
    if (copies > 0) addColumns(first, 0);
    for (let i = 0; i < recourse.matrix.rows; i++) {
      matrix.addRowOf(technologyMatrix, i, decisionStart);
      matrix.addRowOf(recourse.matrix, i, recourseStart);
      endRow(recourse.rowLower[i], recourse.rowUpper[i]);
    }
    for (let j = 0; j < copies; j++) {
      matrix.add(j, -1);
      matrix.add(decisionStart + j, 1);
      endRow(0, 0);
    }
  }
  const bounds = { columnLower, columnUpper, rowLower, rowUpper };
  return {
    model: { cost, ...bounds, matrix: matrix.build(columns), integer: hasIntegers({ integer }) ? integer : undefined },
    constant,
  };
}

/** Rows, columns and nonzeros of the first stage with `count` second stages, without building that. */
export function joinedSize(problem: Problem, count: number, nonanticipativity: Nonanticipativity = 'shared'): number {
  const { core, firstRows, firstColumns } = problem;
  const first = firstRows + firstColumns + core.matrix.starts[firstRows];
  const ties = nonanticipativity === 'explicit' ? 4 * firstColumns : 0;
  return first + count * (modelSize(core.matrix) - first + ties);
}

/** The most scenarios that can be joined within a size. */
export function scenariosWithin(problem: Problem, size: number): number {
  const first = joinedSize(problem, 0);
  return size < first ? 0 : Math.floor((size - first) / Math.max(1, joinedSize(problem, 1) - first));
}

export function extensiveFormSize(problem: Problem, nonanticipativity: Nonanticipativity = 'shared'): number {
  if (!isMultistage(problem)) return joinedSize(problem, scenarioCount(problem.distribution), nonanticipativity);
  const graph = graphOf(problem);
  return sumOverTree(graph, ({ stage }) => nodeSize(graph, stage));
}

/** `added` is the size of what the caller will add to the form. */
export function requireFormFits(
  problem: Problem,
  form: Nonanticipativity,
  limit: number,
  advice: string,
  added = 0,
): void {
  if (!isMultistage(problem)) requireEnumerable(problem.distribution);
  const size = extensiveFormSize(problem, form) + added;
  if (size <= limit) return;
  throw new InputError(
    `the extensive form would have ${countOf(size, 'rows, columns and nonzeros')}, ` +
      `above the limit of ${limit.toLocaleString('en')}; ${advice}`,
  );
}
