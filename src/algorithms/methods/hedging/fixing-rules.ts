/** Watson and Woodruff's heuristics, for integer columns. */
import { TOLERANCES } from '../../../solver/tolerances.js';
import type { Decision, FixingRule, HedgedColumn, HedgingView } from '../../contracts/plugins.js';
import type { Settings } from '../../contracts/settings.js';

/** Slamming starts once the scenarios disagree by less than this, on average, and takes a column every other iteration. */
const SLAM_DEVIATION = 0.1;
const SLAM_PERIOD = 2;

function open({ columns }: HedgingView): HedgedColumn[] {
  return columns.filter(({ integer, fixed }) => integer && !fixed);
}

/** More of a resource keeps every scenario feasible in the usual, one-sided case. */
function highest({ values }: HedgedColumn): number {
  return values.reduce((a, b) => Math.max(a, b));
}

function atHighest(columns: readonly HedgedColumn[]): Decision {
  return Object.fromEntries(columns.map((column) => [column.name, highest(column)]));
}

function afterLag(lag: number): FixingRule {
  return (view) => atHighest(open(view).filter(({ agreedFor }) => agreedFor >= lag));
}

const slam: FixingRule = (view) => {
  const deviation = view.columns.reduce((total, column) => total + column.deviation, 0) / view.columns.length;
  if (deviation > SLAM_DEVIATION || view.iteration === 0 || view.iteration % SLAM_PERIOD !== 0) return undefined;
  const price = (column: HedgedColumn): number => Math.abs(column.cost) * (highest(column) - column.consensus);
  const disputed = open(view).filter(({ agreedFor }) => agreedFor === 0);
  return atHighest(disputed.sort((left, right) => price(left) - price(right)).slice(0, 1));
};

/** Weights that come back to where they were, while the scenarios still disagree, are going round in a cycle. */
const breakCycles: FixingRule = (view) =>
  atHighest(
    open(view).filter(({ agreedFor, weightHashes }) => {
      const latest = weightHashes[weightHashes.length - 1];
      return (
        agreedFor === 0 &&
        weightHashes.slice(0, -1).some((hash) => Math.abs(hash - latest) <= TOLERANCES.sameHash * Math.abs(latest))
      );
    }),
  );

export function fixingRules({ fixLag, watsonWoodruff }: Settings): FixingRule[] {
  return [...(fixLag === undefined ? [] : [afterLag(fixLag)]), ...(watsonWoodruff ? [slam, breakCycles] : [])];
}
