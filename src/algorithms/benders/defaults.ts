import { independentBlocks } from '../../model/blocks.js';
import { scenarioCount } from '../../model/distribution.js';
import { hasIntegers, type LinearModel, modelSize } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { firstStage, hasIntegerRecourse, ScenarioCursor } from '../../model/stages.js';
import { clamp, sum } from '../../model/vectors.js';
import type { MethodOptions } from '../planning/options.js';
import type { HostSettings, Settings } from '../planning/settings.js';
import { createLayout, type Layout } from '../shared/layout.js';
import { SlopeSpace } from './slope-space.js';

/** More groups mean fewer passes, but a larger master. */
const GROUPS = { fewest: 8, most: 48 };
/** A tree solves the master at every node, and so wants it small. */
const MULTI_CUT_SCENARIOS = { continuous: 100, tree: 24, lagrangian: 64 };

/** Where the recourse falls into blocks, these get their cuts first, and groups share what is left of this many. */
const THETAS = 24;
/** The most duals that a scenario keeps, and the memory for those of all scenarios. */
const STORED_DUALS = 12;
const BYTES_FOR_DUALS = 300e6;
/** Below this size a recourse problem is solved as fast as it is estimated. */
const SIZE_WORTH_ESTIMATING = 150;
/** Each sample is this many times smaller than the next, down to a smallest number of scenarios. */
const SAMPLE_RATIO = 12;
const SMALLEST_SAMPLE = 60;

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

export function cutLayout(problem: Problem, options: MethodOptions, batches: number): Layout {
  const { count: scenarios, recourse } = new ScenarioCursor(problem);
  // A pass costs about the size of all recourse problems, and each group adds about the square of the first stage.
  const balanced = Math.ceil((scenarios * modelSize(recourse.matrix)) / (2 * problem.firstColumns ** 2));
  const tree = hasIntegers(firstStage(problem));
  const few = scenarios <= MULTI_CUT_SCENARIOS[tree ? 'tree' : 'continuous'];
  const automatic = few ? scenarios : tree ? GROUPS.fewest : clamp(balanced, GROUPS.fewest, GROUPS.most);
  const blocks =
    tree && options.cuts === undefined && !options.paretoCuts
      ? Math.min(independentBlocks(recourse.matrix).length, THETAS)
      : 1;
  if (blocks > 1)
    return { ...createLayout(scenarios, Math.min(automatic, Math.floor(THETAS / blocks)), batches), blocks };
  return createLayout(scenarios, groupCount(options.cuts ?? automatic, scenarios), batches);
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
