import { graphOf } from '../../model/graph/build-graph.js';
import { StageCursors } from '../../model/graph/tree-form.js';
import { nodeName, ROOT_NODE } from '../../model/graph/tree.js';
import { isMultistage, type Graph, type Problem } from '../../model/problem.js';
import { firstStage } from '../../model/stages.js';
import { sequence } from '../../model/vectors.js';
import type { Box } from '../messages/fields.js';
import type { Layout } from '../shared/layout.js';
import { bundleProbabilities } from './probabilities.js';
import { Sharing } from './sharing.js';
import { Directions } from './tenders.js';
import { bundleTree } from './tree-bundles.js';

/** The columns that the bundles must agree on, in the order of a consensus. Costs are those of a minimisation. */
export interface SharedColumns {
  readonly sharing: Sharing;
  /** Unique. After the root they end in the node's name, as in `stock@ROOT_2`. */
  readonly names: readonly string[];
  readonly nodeNames: readonly string[];
  readonly cost: Float64Array;
  readonly integer?: Uint8Array;
  /** Their bounds, and with two stages then those of the tenders. */
  readonly whole: Box;
}

/** What fills a slot for which a node has no column. */
const UNUSED = { cost: 0, lower: 0, upper: 0, integer: 0 };

export function sharedColumns(problem: Problem, layout: Layout): SharedColumns {
  if (isMultistage(problem)) return sharedInTree(graphOf(problem), layout.groups);
  const { cost, integer } = firstStage(problem);
  return {
    sharing: Sharing.ofRoot(bundleProbabilities(problem.distribution, layout), cost.length),
    names: problem.core.columnNames.slice(0, cost.length),
    nodeNames: [nodeName(ROOT_NODE)],
    cost,
    integer,
    whole: new Directions(problem).whole,
  };
}

function sharedInTree(graph: Graph, bundles: number): SharedColumns {
  const { top, columns, sharing } = bundleTree(graph, bundles);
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
      return { name, cost: cost[j], lower: columnLower[j], upper: columnUpper[j], integer: integer?.[j] ?? 0 };
    });
  });
  const field = (key: 'cost' | 'lower' | 'upper'): Float64Array => Float64Array.from(all, (column) => column[key]);
  return {
    sharing,
    names: all.map(({ name }) => name),
    nodeNames,
    cost: field('cost'),
    integer: Uint8Array.from(all, ({ integer }) => integer),
    whole: { lower: field('lower'), upper: field('upper') },
  };
}
