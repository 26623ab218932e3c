/** Long scenarios are cut in time as a flat model is: their extensive form is split, and the answer is told in stages again. */
import type { Flat, Split } from '../../algorithms/contracts/origin.js';
import { isLong } from '../../algorithms/transforms/structure/long-blocks.js';
import { splitModel } from '../../algorithms/transforms/structure/split.js';
import { TUNING } from '../../algorithms/tuning.js';
import { PolicyCheck, type Findings } from '../../algorithms/verify/policy-check.js';
import { rowBetween } from '../../io/row-between.js';
import { scenarioCount, scenarioName } from '../../model/distribution.js';
import { extensiveForm, extensiveFormSize } from '../../model/extensive-form.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { ownColumns, unfold } from '../../model/graph/tree.js';
import { LIMITS } from '../../model/limits.js';
import { flatProblem, isMultistage, senseSign, type Core, type Problem, type RowType } from '../../model/problem.js';
import { hasIntegerRecourse } from '../../model/stages.js';
import { UniqueNames } from '../../model/unique-names.js';
import { filled, gather, sequence } from '../../model/vectors.js';

function hasLongScenarios(problem: Problem): boolean {
  const { core, firstRows, firstColumns, distribution } = problem;
  if (isMultistage(problem) || hasIntegerRecourse(problem) || distribution.continuous.length > 0) return false;
  const { rows, columns, starts } = core.matrix;
  const [count, size] = [scenarioCount(distribution), columns - firstColumns + starts[rows] - starts[firstRows]];
  return (
    count <= TUNING.fewScenarios && isLong(size, count * size) && extensiveFormSize(problem) <= LIMITS.solvedFormSize
  );
}

function flatCore(problem: Problem): Core {
  const { core, firstRows, firstColumns, distribution, sense } = problem;
  const { model, constant } = extensiveForm(problem);
  const scenarios = sequence(0, scenarioCount(distribution)).map((s) => scenarioName(distribution, s));
  const named = (names: readonly string[], first: number): string[] => {
    const own = names.slice(0, first);
    const taken = new UniqueNames(own);
    return own.concat(
      ...scenarios.map((scenario) => names.slice(first).map((name) => taken.claim(`${name}@${scenario}`))),
    );
  };
  const { rows, columns } = model.matrix;
  const [rowTypes, rhs, range] = [[] as RowType[], filled(rows, 0), filled(rows, 0)];
  for (let i = 0; i < rows; i++) [rowTypes[i], rhs[i], range[i]] = rowBetween(model.rowLower[i], model.rowUpper[i]);
  return {
    objectiveName: core.objectiveName,
    columnNames: named(core.columnNames, firstColumns),
    rowNames: named(core.rowNames, firstRows),
    cost: model.cost.map((cost) => senseSign(sense) * cost),
    constant: senseSign(sense) * constant,
    columnLower: model.columnLower,
    columnUpper: model.columnUpper,
    integer: model.integer ?? new Uint8Array(columns),
    rowTypes,
    rhs,
    range,
    matrix: model.matrix,
  };
}

/** Nothing, unless the scenarios are long chains. */
export function withScenariosCut(stated: Problem): { problem: Problem; flat: Flat } | undefined {
  if (!hasLongScenarios(stated)) return undefined;
  const model = flatProblem(stated.name, stated.sense, flatCore(stated), sequence(0, stated.firstColumns));
  const { problem, flat } = splitModel(model, true);
  return flat.split && { problem, flat: { ...flat, stated } };
}

/** The user's first stage, from that of the pieces. */
export function statedDecision({ firstColumns }: Problem, { columns }: Split, point: Float64Array): Float64Array {
  return gather(point, columns.subarray(0, firstColumns));
}

/** What the values of the extensive form come to in the user's own scenarios. */
export function examineScenarios(stated: Problem, values: Float64Array): Findings {
  const [graph, check] = [graphOf(stated), new PolicyCheck(stated)];
  let at = 0;
  for (const node of unfold(graph)) check.visit(node, values.subarray(at, (at += ownColumns(graph, node.stage))));
  return check.finish();
}
