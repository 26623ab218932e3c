import { incomingBoxes } from '../../model/graph/state-boxes.js';
import { StageIndex } from '../../model/periods.js';
import type { Graph, Problem } from '../../model/problem.js';
import { hullOf, isCertain, largestOf, partsOf, type Hull, type Spread } from '../../model/sizes/hull.js';
import type { Box } from '../contracts/fields.js';
import type { Transform } from '../contracts/policies.js';
import { rewritten, withParts } from './rewrite.js';
import { sideOf } from './strengthening/activity.js';
import { UsefulBounds, type Timing } from './useful-bounds.js';

/** A coefficient counts as a big M if it is this many times what its row can use. Less is the solvers' business. */
const BIG = 10;

/** What a row's big Ms shrink to. */
interface Tightening {
  readonly most: number;
  readonly columns: ReadonlySet<number>;
  /** The right-hand side loses the Ms that hold the row when their column is one, and gets back as many of `most`. */
  readonly taken: number;
  readonly given: number;
}

/**
 * Coefficient tightening (Savelsbergh). As f(x) + a z <= b, a row is void once z has moved a step the easing way, if
 * that step is more than the most by which the row can be broken. So the step can shrink to that, and the closed row
 * stays exactly as it is.
 */
function tighteningOf(row: number, { core }: Problem, hull: Hull, bounds: UsefulBounds): Tightening | undefined {
  if (core.rowTypes[row] === 'E' || !Number.isNaN(core.range[row])) return undefined;
  const sign = core.rowTypes[row] === 'L' ? 1 : -1;
  const { starts, indices } = hull.pattern;
  const switches: number[] = [];
  let [rest, side] = [0, sideOf(bounds.model, row, sign)];
  for (let k = starts[row]; k < starts[row + 1]; k++) {
    const j = indices[k];
    const [least, most] = [hull.matrix.least[k], hull.matrix.most[k]]
      .map((value) => sign * value)
      .sort((a, b) => a - b);
    const startsAtZero = core.integer[j] === 1 && hull.lower.least[j] === 0 && hull.lower.most[j] === 0;
    const closes = least > 0 && least === most && isCertain(hull.upper, j) && hull.upper.most[j] === 1;
    if (startsAtZero && (most <= 0 || closes)) switches.push(k);
    if (startsAtZero && closes) side -= most;
    else if (!startsAtZero || most > 0) rest += Math.max(bounds.mostOf(j, least) || 0, bounds.mostOf(j, most) || 0);
  }
  const sideShift = sign * core.rhs[row] - Math.min(sign * hull.rhs.least[row], sign * hull.rhs.most[row]);
  const most = Math.max(0, rest + sideShift - side);
  const big = switches.filter((k) => largestOf(hull.matrix, k) > BIG * most);
  if (big.length === 0) return undefined;
  const closing = big.map((k) => hull.matrix.most[k]).filter((value) => sign * value > 0);
  return {
    most,
    columns: new Set(big.map((k) => indices[k])),
    taken: closing.reduce((total, value) => total + value, 0),
    given: sign * closing.length * most,
  };
}

function withTightMsIn(part: Problem, setting: (hull: Hull) => [Spread, Timing]): Problem {
  const { core, distribution } = part;
  if (!core.integer.includes(1) || distribution.entries.some(({ kind }) => kind === 'range')) return part;
  const hull = hullOf(part);
  if (core.rhs.some((_, i) => !isCertain(hull.rhs, i) && largestOf(hull.rhs, i) === Infinity)) return part;
  const bounds = new UsefulBounds(part, hull, ...setting(hull));
  const rows = core.rowTypes.map((_, i) => tighteningOf(i, part, hull, bounds));
  if (!rows.some(Boolean)) return part;
  return rewritten(part, (value, kind, row, column) => {
    const own = rows[row];
    if (own && kind === 'rhs') return value - own.taken + own.given;
    return kind === 'matrix' && own?.columns.has(column)
      ? Math.sign(value) * Math.min(Math.abs(value), own.most)
      : value;
  });
}

/** A graph's stage knows of its incoming state only the box that it lies in, and nothing of what its own is worth. */
function settingOfStage({ stages }: Graph, stage: number, incoming: Box, hull: Hull): [Spread, Timing] {
  const { problem, outgoing } = stages[stage];
  const box = { least: hull.lower.least.slice(), most: hull.upper.most.slice() };
  const ofColumn = new Int32Array(box.least.length);
  for (const j of outgoing) ofColumn[j] = -1;
  ofColumn.fill(-1, 0, problem.firstColumns);
  box.least.set(incoming.lower);
  box.most.set(incoming.upper);
  return [box, { ofRow: new Int32Array(problem.core.matrix.rows), ofColumn, last: 0 }];
}

/** The problem with each big M no larger than an optimum needs. Every solution of it is one of the original. */
export function withTightMs(problem: Problem): Problem {
  const { graph } = problem;
  if (!graph) {
    return withTightMsIn(problem, ({ lower, upper }) => {
      const { ofRow, ofColumn, count } = new StageIndex(problem);
      return [
        { least: lower.least, most: upper.most },
        { ofRow, ofColumn, last: count - 1 },
      ];
    });
  }
  const boxes = incomingBoxes(graph);
  const parts = partsOf(problem).map((part, stage) =>
    withTightMsIn(part, (hull) => settingOfStage(graph, stage, boxes[stage], hull)),
  );
  return withParts(problem, parts);
}

export const TIGHT_MS: Transform = (problem, { choices }) => ({
  problem: choices.keepMs ? problem : withTightMs(problem),
});
