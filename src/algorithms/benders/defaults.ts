import { independentBlocks, type Block } from '../../model/blocks.js';
import { scenarioCount } from '../../model/distribution.js';
import { hasIntegers, modelSize, type LinearModel } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { feltColumns } from '../../model/recourse-parts.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../../model/stages.js';
import { clamp, sum } from '../../model/vectors.js';
import type { MethodOptions } from '../planning/options.js';
import type { HostSettings, Settings } from '../planning/settings.js';
import { createLayout, type Layout } from '../shared/layout.js';
import { SlopeSpace } from './slope-space.js';
import { isNarrow } from './tall-master.js';

/** More groups mean fewer passes, but a larger master. */
const GROUPS = { fewest: 8, most: 48 };
/** A tree solves the master at every node, and so wants it small. */
const MULTI_CUT_SCENARIOS = { continuous: 100, tree: 24, lagrangian: 64 };

/** Where the recourse falls into blocks, these get their thetas first, and groups share what is left. */
const TREE_THETAS = 24;
const PART_THETAS = { most: 1000, parts: 250 };
/** A recourse with more than this share of its rows in one block gains too little from being split. */
const LARGEST_PART = 0.6;
/** The most duals that a scenario keeps, and the memory for those of all scenarios. */
const STORED_DUALS = 12;
const BYTES_FOR_DUALS = 300e6;
/** Below this size a recourse problem is solved as fast as it is estimated. */
const SIZE_WORTH_ESTIMATING = 150;
/** Each sample is this many times smaller than the next, down to a smallest number of scenarios. */
const SAMPLE_RATIO = 12;
const SMALLEST_SAMPLE = 60;
/** From this many rows on, the time of a pass goes with the length of the step. */
const LONG_RECOURSE_ROWS = 1000;

/** A tree over no more integer points than two to this power stays small even under a weak relaxation. */
const FEW_BITS = 20;

/** Whether the first stage has so few integer points that work on its relaxation is better spent in the tree. */
export function hasFewPoints({ integer, columnLower, columnUpper }: LinearModel): boolean {
  return sum(columnLower.map((lower, j) => (integer?.[j] ? Math.log2(columnUpper[j] - lower + 1) : 0))) <= FEW_BITS;
}

/** A box suits columns of one kind. Beside switches there are usually amounts, and a tree needs the bound anyway. */
export function defaultStabilization(problem: Problem): Settings['stabilization'] {
  return hasFewPoints(firstStage(problem)) ? 'trust-region' : 'in-out';
}

/**
 * Narrow sides save pivots. They cost passes where estimates turn long steps down for nothing, and where an equation
 * lets one narrow side hold back other columns.
 */
export function shapesBox(problem: Problem, { groups, scenarios, blocks }: Layout): boolean {
  const { core, firstRows } = problem;
  const { rowLower, rowUpper } = firstStage(problem);
  const hasEstimates = groups < scenarios && !blocks;
  const hasEquations = rowLower.some((lower, i) => lower === rowUpper[i]);
  const isLong = core.matrix.rows - firstRows > LONG_RECOURSE_ROWS;
  return isLong && !hasEstimates && !hasEquations && !hasIntegers(core);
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
  const parts = clamp(blocks, 1, TREE_THETAS);
  const groups = scenarios <= MULTI_CUT_SCENARIOS.tree ? scenarios : GROUPS.fewest;
  return [Math.min(groups, Math.floor(TREE_THETAS / parts)), parts];
}

function continuousThetas(cursor: ScenarioCursor, blocks: readonly Block[]): [groups: number, parts: number] {
  const { count: scenarios, recourse, technologyMatrix, problem } = cursor;
  const size = modelSize(recourse.matrix);
  // A pass costs about the size of all recourse problems, and each theta adds about the square of its cuts' width.
  const affordable = (width: number): number => Math.ceil((scenarios * size) / (2 * width ** 2));
  if (blocks.length > 1 && blocks.every(({ rows }) => rows.length <= LARGEST_PART * recourse.matrix.rows)) {
    const widths = blocks.map(({ rows }) => feltColumns(technologyMatrix, rows).length);
    const thetas = clamp(affordable(sum(widths) / blocks.length), GROUPS.most, PART_THETAS.most);
    const parts = Math.min(blocks.length, thetas, PART_THETAS.parts);
    return [Math.min(Math.floor(thetas / parts), GROUPS.most), parts];
  }
  if (scenarios <= MULTI_CUT_SCENARIOS.continuous) return [scenarios, 1];
  const balanced = clamp(affordable(problem.firstColumns), GROUPS.fewest, GROUPS.most);
  // Without estimates all cuts come from passes, and a vertex of the master takes a cut for each column.
  const needsVertex = size < SIZE_WORTH_ESTIMATING && isNarrow(firstStage(problem));
  return [needsVertex ? Math.max(balanced, problem.firstColumns) : balanced, 1];
}

export function groupCount(cuts: NonNullable<MethodOptions['cuts']>, scenarios: number): number {
  return Math.min(scenarios, cuts === 'single' ? 1 : cuts === 'multi' ? scenarios : cuts);
}

/** Duals that each scenario keeps for estimates; none turns estimates off. */
export function storedDualCount(cursor: ScenarioCursor, { method, accuracy, layout }: HostSettings): number {
  if (method !== 'benders' || accuracy === 'exact' || layout.groups === layout.scenarios || layout.blocks) return 0;
  if (modelSize(cursor.recourse.matrix) < SIZE_WORTH_ESTIMATING) return 0;
  const bytesEach = Float64Array.BYTES_PER_ELEMENT * layout.scenarios * (new SlopeSpace(cursor).size + 1);
  const affordable = Math.floor(BYTES_FOR_DUALS / bytesEach);
  return affordable > 1 ? Math.min(STORED_DUALS, affordable) : 0;
}

/** Scenarios per batch in the samples that are solved first, smallest first. */
export function sampleSizes({ accuracy, layout: { scenarios, groups, batches } }: Settings): number[] {
  if (accuracy === 'exact') return [];
  const sizes: number[] = [];
  for (let size = scenarios / SAMPLE_RATIO; size >= Math.max(SMALLEST_SAMPLE, groups); size /= SAMPLE_RATIO) {
    sizes.unshift(Math.ceil(size / batches));
  }
  return sizes;
}

/** `auto` stays only where such cuts may be needed, since they take a theta for each scenario. */
export function chooseLagrangianCuts(
  problem: Problem,
  { lagrangianCuts = 'auto', cuts }: MethodOptions,
): Settings['lagrangianCuts'] {
  const suits =
    hasIntegerRecourse(problem) &&
    !hasFewPoints(firstStage(problem)) &&
    scenarioCount(problem.distribution) <= MULTI_CUT_SCENARIOS.lagrangian;
  return lagrangianCuts === 'auto' && !(suits && cuts === undefined) ? 'none' : lagrangianCuts;
}
