import { graphOf } from '../../../model/graph/build-graph.js';
import { StageCursors } from '../../../model/graph/tree-form.js';
import { nodeName } from '../../../model/graph/tree.js';
import type { Problem } from '../../../model/problem.js';
import { concatenate, filled, sequence } from '../../../model/vectors.js';
import type { Box } from '../../contracts/fields.js';
import type { Layout } from '../../contracts/layout.js';
import type { Origin } from '../../contracts/origin.js';
import { Restorer } from '../../transforms/restore.js';
import { Directions } from './directions.js';
import { Sharing } from './sharing.js';
import { bundleTree } from './tree-bundles.js';

/** The columns that the bundles must agree on, in the order of a consensus. Costs are those of a minimisation. */
export interface SharedColumns {
  readonly sharing: Sharing;
  /** Unique. After the root they end in the node's name, as in `stock@ROOT_2`. */
  readonly names: readonly string[];
  readonly nodeNames: readonly string[];
  readonly cost: Float64Array;
  readonly integer?: Uint8Array;
  /** What one of each is in the user's units. */
  readonly units: Float64Array;
  /** Their bounds, and then those of the tenders. */
  readonly whole: Box;
}

/** What fills a slot for which a node has no column. */
const UNUSED = { cost: 0, lower: 0, upper: 0, integer: 0, unit: 1 };

export function sharedColumns(problem: Problem, layout: Layout, origin?: Origin): SharedColumns {
  const [graph, restorer] = [graphOf(problem), new Restorer(origin)];
  const { top, columns, sharing } = bundleTree(graph, layout.groups);
  const tenders = new Directions(problem).tenders.rows;
  const cursors = new StageCursors(graph);
  const nodeNames = top.map(nodeName);
  const all = top.flatMap(({ stage, outcome }, n) => {
    const { core, firstColumns } = graph.stages[stage].problem;
    const { cost, columnLower, columnUpper, integer } = cursors.at(stage, outcome).recourse;
    const suffix = n === 0 ? '' : `@${nodeNames[n]}`;
    return sequence(...sharing.nodes[n].slots).map((_, k) => {
      const j = columns[n].at(k);
      if (j === undefined) return { ...UNUSED, name: `unused ${k}${suffix}` };
      const name = core.columnNames[firstColumns + j] + suffix;
      const box = { lower: columnLower[j], upper: columnUpper[j] };
      return { name, cost: cost[j], ...box, integer: integer?.[j] ?? 0, unit: restorer.unitOf(stage, j) };
    });
  });
  const field = (key: 'cost' | 'lower' | 'upper' | 'unit'): Float64Array =>
    Float64Array.from(all, (column) => column[key]);
  return {
    sharing,
    names: all.map(({ name }) => name),
    nodeNames,
    cost: field('cost'),
    integer: Uint8Array.from(all, ({ integer }) => integer),
    units: field('unit'),
    whole: {
      lower: concatenate(field('lower'), filled(tenders, -Infinity)),
      upper: concatenate(field('upper'), filled(tenders, Infinity)),
    },
  };
}

/** Steps and penalties follow these scales, so a column that is almost free would hardly move without a floor. */
const MOST_BELOW_TYPICAL = 100;

/** The size of a unit of each first-stage column in money: its cost, or a typical one where it has none. */
export function costScales(cost: ArrayLike<number>): Float64Array {
  const sizes = Float64Array.from(cost, Math.abs);
  const nonzero = sizes.filter(Boolean).sort();
  const typical = nonzero[nonzero.length >> 1] ?? 1;
  return sizes.map((size) => (size === 0 ? typical : Math.max(size, typical / MOST_BELOW_TYPICAL)));
}
