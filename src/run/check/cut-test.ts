/**
 * The test of a bound whose policy is only simulated. Cuts bound the future if nowhere they lie above the expected cost
 * of one more step with the cuts after it (the Bellman inequality). That is tried at states that the policy reaches.
 */
import { cutFault } from '../../algorithms/verify/faults.js';
import { riskOf } from '../../algorithms/verify/risk.js';
import { branchCount, END } from '../../model/graph/graph.js';
import { childrenOf } from '../../model/graph/tree.js';
import { sum } from '../../model/vectors.js';
import type { SimulatedNode } from './evidence.js';
import type { Inquiry } from './inquiry.js';

/** Spreads the nodes that are tried over the stages, whatever their number. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

export interface CutFindings {
  readonly states: number;
  readonly fault?: string;
}

/** Tries as many of the nodes as so many solves allow. */
export async function testCuts(
  inquiry: Inquiry,
  nodes: readonly SimulatedNode[],
  solves: number,
): Promise<CutFindings> {
  const { graph, problem, risk } = inquiry;
  const inner = nodes.filter(({ node, future }) => node.next !== END && Number.isFinite(future));
  const tried = [...new Set(inner.map((_, k) => inner[Math.floor(((k * GOLDEN_STEP) % 1) * inner.length)]))]
    .filter(({ node }) => (solves -= branchCount(graph, node.next)) >= 0)
    .map((own) => ({ ...own, branches: childrenOf(graph, own.node) }));
  if (tried.length === 0) return { states: 0 };
  const answer = await inquiry.askOnce({
    kind: 'simulation',
    paths: tried.flatMap(({ branches }) =>
      branches.map(({ stage, outcome, next }) => [{ stage, outcome, next, discount: 1 }]),
    ),
    starts: tried.flatMap(({ branches, state }) => branches.map(() => state)),
    details: 'states',
  });
  const steps = (answer.kind === 'simulated' && answer.steps) || [];
  let at = 0;
  const faults = tried.map(({ node, future, branches }) => {
    const outcomes = branches.map(({ probability }) => {
      const [step] = steps[at++] ?? [];
      return { probability, cost: probability > 0 ? step?.cost + step?.future : 0 };
    });
    // A branch without a decision or without cuts says nothing.
    if (!outcomes.every(({ cost }) => Number.isFinite(cost))) return undefined;
    const terms = outcomes.map(({ probability, cost }) => probability * cost);
    return cutFault(problem, node, future, risk ? riskOf(outcomes, risk) : sum(terms), sum(terms.map(Math.abs)));
  });
  return { states: tried.length, fault: faults.find((fault) => fault !== undefined) };
}
