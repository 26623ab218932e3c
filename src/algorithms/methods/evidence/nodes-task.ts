import * as z from 'zod';
import { END } from '../../../model/graph/graph.js';
import { ROOT_NODE } from '../../../model/graph/tree.js';
import { joined } from '../../../model/vectors.js';
import { nodesWork, type SolvedNodes } from '../../contracts/evidence-tasks.js';
import { DecisionOracle } from '../nested/node-decisions.js';
import type { NodeTaskKind } from '../nested/node-solvers.js';

/** Asks for the decisions by which some nodes of a tree get from one state of a policy to the next. */
export const NODES_TASK: NodeTaskKind<z.infer<typeof nodesWork>, SolvedNodes> = {
  serve(tools) {
    const { stages } = tools.nodes().graph;
    const oracle = new DecisionOracle(tools.nodes(), false);
    return ({ nodes, states }) => {
      const columns: Float64Array[] = [];
      for (let k = 0, at = 0; k < nodes.length; k += 3) {
        const [stage, outcome, next] = nodes.subarray(k, k + 3);
        const incoming = states.subarray(at, (at += stages[stage].problem.firstColumns));
        const outgoing = states.subarray(at, (at += next === END ? 0 : stages[stage].outgoing.length));
        columns.push(oracle.between({ ...ROOT_NODE, stage, outcome, next }, incoming, outgoing).solution);
      }
      return { kind: 'solved', columns: joined(columns), slack: 0 };
    };
  },
};
