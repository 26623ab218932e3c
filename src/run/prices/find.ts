import { scatterGather } from '../../actors/scatter-gather.js';
import type { Prices, Route } from '../../algorithms/contracts/evidence-tasks.js';
import type { Answer, Work } from '../../algorithms/contracts/tasks.js';
import { routesFor } from '../../algorithms/planning/routes.js';
import { riskBeyond } from '../../algorithms/risk/measures.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { pathCounts, ROOT, runsOf } from '../../model/graph/graph.js';
import { unfold } from '../../model/graph/tree.js';
import { riskNeutral, type Problem } from '../../model/problem.js';
import { hasIntegerRecourse } from '../../model/stages.js';
import { concatenate, joined } from '../../model/vectors.js';
import type { HostSetup, Setup } from '../../protocol/messages.js';
import type { Transport } from '../../protocol/transport.js';
import { localTransport } from '../hosts.js';
import type { HostOptions } from '../options.js';

const BATCHES = 64;

/** A root's decision, and if known the states of the policy that goes with it. */
export interface TreeDecision {
  readonly point: Float64Array;
  readonly states?: Float64Array;
}

/** Where prices are found, and by which routes. */
export interface Means {
  readonly transportFor: (setup: HostSetup) => Transport | Promise<Transport>;
  readonly routes: Route[];
}

/** This machine's threads. One host holds all the cuts and their proofs, so a cluster would be of little use. */
export function localMeans(problem: Problem, { workers, solver }: HostOptions): Means {
  return {
    transportFor: (setup) => localTransport(setup, { workers: workers === 0 ? undefined : workers, solver }),
    routes: routesFor(problem),
  };
}

type Hosts = Means & Pick<HostOptions, 'signal'>;

/** Does each piece of work once. */
async function perform(problem: Problem, work: readonly Work[], { transportFor, signal }: Hosts): Promise<Answer[]> {
  const layout = { scenarios: pathCounts(graphOf(problem))[ROOT.next], groups: work.length, batches: work.length };
  const transport = await transportFor({ problem, settings: { layout } });
  try {
    return await scatterGather(transport, layout, (batch) => work[batch], { signal });
  } finally {
    await transport.close();
  }
}

/** The values of all nodes' integer columns, in tree order. A run keeps only the root's, so the others are solved for. */
async function integersOf(problem: Problem, { point, states }: TreeDecision, hosts: Hosts): Promise<Float64Array> {
  const graph = graphOf(problem);
  const runs = hasIntegerRecourse(problem) ? runsOf(graph, ROOT.next, states?.length ? 1 : BATCHES) : [];
  const work = runs.map(({ from, to }): Work => {
    return { kind: 'decisions', from, to, point, states, withColumns: true };
  });
  const answers = work.length > 0 ? await perform(problem, work, hosts) : [];
  const parts = answers.filter((answer) => answer.kind === 'decisions');
  if (parts.some(({ costs }) => !costs.every(Number.isFinite)))
    throw new Error('the first stage leaves a later stage without an optimum');
  const columns = concatenate(point, joined(parts.map((part) => part.columns)));
  const flags = graph.stages.map(({ problem: { core, firstColumns } }) => core.integer.subarray(firstColumns));
  const values: number[] = [];
  let column = 0;
  for (const { stage } of unfold(graph)) {
    flags[stage].forEach((isInteger, j) => isInteger && values.push(Math.round(columns[column + j])));
    column += flags[stage].length;
  }
  return Float64Array.from(values);
}

/** An exact optimum with a decision's integers held, and duals that support it. Aborting rejects with the signal's reason. */
export async function findPrices({ problem, settings }: Setup, decision: TreeDecision, hosts: Hosts): Promise<Prices> {
  const neutral = riskNeutral(problem);
  const { point } = decision;
  const own = problem.neutral ? point.slice(0, neutral.firstColumns) : point;
  const integers = await integersOf(neutral, { ...decision, point: own }, hosts);
  const work: Work = { kind: 'prices', point, integers, routes: hosts.routes, risk: riskBeyond(problem, settings) };
  const [answer] = await perform(problem, [work], hosts);
  if (answer.kind === 'prices') return answer;
  throw new Error('cause' in answer ? answer.cause : `a host has answered with ${answer.kind}`);
}
