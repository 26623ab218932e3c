import { independentBlocks, type Block } from '../../model/blocks.js';
import { scenarioCount } from '../../model/distribution.js';
import { square } from '../../model/exact.js';
import { hasIntegers, modelSize } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { feltColumns } from '../../model/recourse-parts.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../../model/stages.js';
import { clamp, sum } from '../../model/vectors.js';
import { createLayout, type Layout } from '../contracts/layout.js';
import type { Settings } from '../contracts/settings.js';
import { isNarrow } from '../cuts/tall-master.js';
import { hasFewPoints } from '../recourse/scenarios/structure.js';
import { TUNING } from '../tuning.js';
import type { MethodOptions } from './options.js';

/** A box suits columns of one kind. Beside switches there are usually amounts, and a tree needs the bound anyway. */
export function defaultStabilization(problem: Problem): Settings['stabilization'] {
  return hasFewPoints(firstStage(problem)) ? 'adaptive' : 'in-out';
}

export function cutLayout(problem: Problem, options: MethodOptions, batches: number): Layout {
  const cursor = new ScenarioCursor(problem);
  const scenarios = cursor.count;
  if (options.cuts !== undefined) return createLayout(scenarios, groupCount(options.cuts, scenarios), batches);
  const blocks = options.paretoCuts ? [] : independentBlocks(cursor.recourse.matrix);
  const [groups, parts] = hasIntegers(firstStage(problem))
    ? treeThetas(scenarios, blocks.length)
    : continuousThetas(cursor, hasIntegers(problem.core) || options.coveringCuts ? [] : blocks);
  const layout = createLayout(scenarios, Math.min(groups, scenarios), batches);
  return parts > 1 ? { ...layout, blocks: parts } : layout;
}

function treeThetas(scenarios: number, blocks: number): [groups: number, parts: number] {
  const parts = clamp(blocks, 1, TUNING.treeThetas);
  const groups = scenarios <= TUNING.treeThetas ? scenarios : TUNING.groups.fewest;
  return [Math.min(groups, Math.floor(TUNING.treeThetas / parts)), parts];
}

function continuousThetas(cursor: ScenarioCursor, blocks: readonly Block[]): [groups: number, parts: number] {
  const { count: scenarios, recourse, technologyMatrix, problem } = cursor;
  const size = modelSize(recourse.matrix);
  // A pass costs about the size of all recourse problems, and each theta adds about the square of its cuts' width.
  const affordable = (width: number): number => Math.ceil((scenarios * size) / (2 * square(width)));
  if (blocks.length > 1 && blocks.every(({ rows }) => rows.length <= TUNING.largestPart * recourse.matrix.rows)) {
    const widths = blocks.map(({ rows }) => feltColumns(technologyMatrix, rows).length);
    const thetas = clamp(affordable(sum(widths) / blocks.length), TUNING.groups.most, TUNING.partThetas.most);
    const parts = Math.min(blocks.length, thetas, TUNING.partThetas.parts);
    return [Math.min(Math.floor(thetas / parts), TUNING.groups.most), parts];
  }
  if (scenarios <= TUNING.multiCutScenarios.continuous) return [scenarios, 1];
  const balanced = clamp(affordable(problem.firstColumns), TUNING.groups.fewest, TUNING.groups.most);
  // Without estimates all cuts come from passes, and a vertex of the master takes a cut for each column.
  const needsVertex = size < TUNING.sizeWorthRemembering && isNarrow(firstStage(problem));
  return [needsVertex ? Math.max(balanced, problem.firstColumns) : balanced, 1];
}

export function groupCount(cuts: NonNullable<MethodOptions['cuts']>, scenarios: number): number {
  return Math.min(scenarios, cuts === 'single' ? 1 : cuts === 'multi' ? scenarios : cuts);
}

/** `auto` stays only where such cuts may be needed, since they take a theta for each scenario. */
export function chooseLagrangianCuts(
  problem: Problem,
  { lagrangianCuts = 'auto', cuts }: MethodOptions,
): Settings['lagrangianCuts'] {
  const suits =
    hasIntegerRecourse(problem) &&
    !hasFewPoints(firstStage(problem)) &&
    scenarioCount(problem.distribution) <= TUNING.multiCutScenarios.lagrangian;
  return lagrangianCuts === 'auto' && !(suits && cuts === undefined) ? 'none' : lagrangianCuts;
}
