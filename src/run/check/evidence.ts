/** The ways to the decisions of later nodes. Each gives them in tree order and in the user's units, a part at a time. */
import { scenariosOfBatch } from '../../algorithms/contracts/layout.js';
import { isPresolved } from '../../algorithms/contracts/origin.js';
import type { Answer, Work } from '../../algorithms/contracts/tasks.js';
import type { Witness } from '../../algorithms/methods/extensive/whole-models.js';
import { countsOnlyTails } from '../../algorithms/risk/measures.js';
import { restoredDuals, restoredTreeDuals } from '../../algorithms/transforms/presolve/postsolve-duals.js';
import { placeOf } from '../../algorithms/verify/faults.js';
import { graphOf } from '../../model/graph/build-graph.js';
import { branchCount, END, ROOT, runsOf } from '../../model/graph/graph.js';
import { childrenOf, ownColumns, ROOT_NODE, stateCounts, unfold, type TreeNode } from '../../model/graph/tree.js';
import { isMultistage, type Graph } from '../../model/problem.js';
import { gather, joined, sum } from '../../model/vectors.js';
import type { Inquiry } from './inquiry.js';
import type { KnownScenario } from './known-recourse.js';

export interface NodeEvidence {
  readonly node: TreeNode;
  readonly columns: Float64Array;
  /** Of the extensive form. */
  readonly duals?: Float64Array;
}

/** With its outgoing state in the engine's units. */
export interface SimulatedNode extends NodeEvidence {
  readonly state: Float64Array;
}

export interface EvidencePart {
  readonly nodes: Iterable<NodeEvidence>;
  /** The most by which its expected cost may be above the best. */
  readonly slack?: number;
}

export type Evidence = AsyncIterable<EvidencePart> | Iterable<EvidencePart>;

/** Thrown where a decision leaves a later node without an optimum. */
export class NoRecourse extends Error {
  constructor(
    place: string,
    readonly verdict: string,
  ) {
    super(`the decision leaves ${place} ${verdict}`);
  }
}

/** A risk that looks at the tail alone has a value although a scenario is unbounded, and there is then no policy to check. */
export function faultOf({ risk, setup }: Inquiry, { message, verdict }: NoRecourse): string | undefined {
  const isTailAlone = countsOnlyTails(risk);
  return verdict === 'unbounded' && isTailAlone && !setup.origin?.relaxed && !setup.origin?.mildPenalties
    ? undefined
    : message;
}

/** So many numbers are asked for at once, and so many branches are unfolded. */
const PART = { numbers: 2e6, branches: 10_000 };

/** All nodes after the root, in tree order, without holding the root's branches all at once. */
export function* laterNodes(graph: Graph): Generator<TreeNode> {
  for (let from = 0; from < branchCount(graph, ROOT.next); from += PART.branches)
    yield* unfold(graph, childrenOf(graph, ROOT_NODE, from, from + PART.branches));
}

function* inParts(graph: Graph, nodes: Iterable<TreeNode>): Generator<TreeNode[]> {
  let [part, numbers] = [[] as TreeNode[], 0];
  for (const node of nodes) {
    part.push(node);
    const { rows, columns } = graph.stages[node.stage].problem.core.matrix;
    if ((numbers += rows + columns + 10) < PART.numbers) continue;
    yield part;
    [part, numbers] = [[], 0];
  }
  if (part.length > 0) yield part;
}

interface Packed {
  readonly columns: Float64Array;
  readonly duals?: Float64Array;
  /** The engine's decision, unless the root is among the nodes. */
  readonly point?: Float64Array;
  /** What each node's cost counts for in the duals, if not its probability. */
  readonly weights?: Float64Array;
}

/** Hands out values that lie node after node, as `source` has its stages, which may end in rows and columns of its own. */
export function* unpack(
  inquiry: Inquiry,
  nodes: readonly TreeNode[],
  { columns, duals, point, weights }: Packed,
  source = inquiry.engineGraph,
): Generator<NodeEvidence> {
  const { problem, engineGraph, toUser, setup } = inquiry;
  const rowsOf = (graph: Graph, stage: number): number => graph.stages[stage].problem.core.matrix.rows;
  let [column, row] = [0, 0];
  let byNode =
    duals &&
    nodes.map(({ stage }) => {
      const own = toUser.duals(stage, duals.subarray(row, row + rowsOf(engineGraph, stage)));
      row += rowsOf(source, stage);
      return own;
    });
  const { reduction, stageReductions } = setup.origin ?? {};
  const counts = (): number[] => nodes.map(({ weight }, n) => weights?.[n] ?? weight);
  // After presolve they can be restored only all together.
  if (point && isPresolved(setup.origin)) byNode = undefined;
  if (byNode && reduction) byNode = restoredDuals(problem, reduction, byNode, counts().slice(1));
  if (byNode && stageReductions) byNode = restoredTreeDuals(inquiry.graph, stageReductions, nodes, byNode, counts());
  const decision = point ?? columns.subarray(0, ownColumns(engineGraph, ROOT.stage));
  for (const [n, node] of nodes.entries()) {
    const own = columns.subarray(column, column + ownColumns(engineGraph, node.stage));
    column += ownColumns(source, node.stage);
    const restored = node.depth === 0 ? inquiry.decisionOf(own) : toUser.recourse(decision, node, own);
    yield { node, columns: restored, duals: byNode?.[n] };
  }
}

/** From the engine's extensive form. Its first node is the root. */
export function witnessed(inquiry: Inquiry, { columns, duals }: Witness): Iterable<NodeEvidence> {
  const own = { columns, duals: inquiry.risk ? undefined : duals };
  return unpack(inquiry, [...unfold(inquiry.graph)], own, graphOf(inquiry.setup.problem));
}

/** From the run's own recourse MIPs, of which there is one for each scenario. */
export function ofKnown(
  inquiry: Inquiry,
  point: Float64Array,
  known: ReadonlyMap<number, KnownScenario>,
): EvidencePart {
  const found = inquiry.enginePointOf(point);
  const all = childrenOf(inquiry.graph, ROOT_NODE).flatMap((node) => {
    const own = known.get(node.outcome);
    return own ? [{ node, columns: inquiry.toUser.recourse(found, node, own.columns), gap: own.gap }] : [];
  });
  return { nodes: all, slack: sum(all.map(({ node, gap }) => node.weight * gap)) };
}

function requireSolved(inquiry: Inquiry, answer: Answer): Extract<Answer, { kind: 'solved' }> {
  if (answer.kind === 'solved') return answer;
  const scenario = 'scenario' in answer ? answer.scenario : 0;
  const [node] = childrenOf(inquiry.graph, ROOT_NODE, scenario, scenario + 1);
  throw new NoRecourse(placeOf(inquiry.problem, node), answer.kind);
}

/** With two stages: the best recourse of some scenarios. */
export async function* ofScenarios(
  inquiry: Inquiry,
  point: Float64Array,
  nodes: Iterable<TreeNode>,
  asked: { readonly absoluteGap: number; readonly withDuals: boolean },
): AsyncGenerator<EvidencePart> {
  const { layout } = inquiry.setup.settings;
  const endOf = (batch: number): number => scenariosOfBatch(layout, batch)[1];
  let [batch, end] = [0, endOf(0)];
  for (const part of inParts(inquiry.graph, nodes)) {
    const groups = new Map<number, TreeNode[]>();
    for (const node of part) {
      while (node.outcome >= end) end = endOf(++batch);
      if (!groups.has(batch)) groups.set(batch, []);
      groups.get(batch)?.push(node);
    }
    const common = { kind: 'recourse', point: inquiry.enginePointOf(point), ...asked } as const;
    const work = [...groups].map(([own, group]): [number, Work] => [
      own,
      { ...common, scenarios: Int32Array.from(group, ({ outcome }) => outcome) },
    ]);
    const answers = await inquiry.ask(new Map(work));
    for (const [k, group] of [...groups.values()].entries()) {
      const { columns, duals, slack } = requireSolved(inquiry, answers[k]);
      const rows = (duals?.length ?? 0) / group.length;
      const weighted = duals?.map((dual, i) => dual * group[Math.floor(i / rows)].weight);
      yield { nodes: unpack(inquiry, group, { columns, duals: weighted, point: common.point }), slack };
    }
  }
}

/** Finds the outgoing state of any inner node among a policy's states. Its parent's must have been found last. */
function stateFinder(graph: Graph, point: Float64Array, states: Float64Array): (node: TreeNode) => Float64Array {
  const counts = stateCounts(graph);
  const widthOf = (stage: number): number => graph.stages[stage].outgoing.length;
  /** By depth: where the states below the latest node start. */
  const starts = [0];
  return ({ parent, place, depth, stage }) => {
    if (!parent) return gather(point, graph.stages[ROOT.stage].outgoing);
    let [at, before] = [starts[depth - 1], place];
    for (const fan of graph.futures[parent.next]) {
      const passed = Math.min(before, fan.to - fan.from);
      if (fan.next !== END) at += passed * (widthOf(fan.stage) + counts[fan.next]);
      if ((before -= passed) === 0) break;
    }
    return states.subarray(at, (starts[depth] = at + widthOf(stage)));
  };
}

/** In a tree: how some nodes get from each state of a policy to the next. The states are the engine's. */
export async function* alongStates(
  inquiry: Inquiry,
  point: Float64Array,
  states: Float64Array,
  nodes: Iterable<TreeNode>,
): AsyncGenerator<EvidencePart> {
  const { graph, engineGraph } = inquiry;
  const found = inquiry.enginePointOf(point);
  const stateOf = stateFinder(engineGraph, found, states);
  const onPath = [stateOf(ROOT_NODE)];
  const ends = (node: TreeNode): Float64Array[] =>
    node.next === END ? [onPath[node.depth - 1]] : [onPath[node.depth - 1], (onPath[node.depth] = stateOf(node))];
  for (const part of inParts(graph, nodes)) {
    const size = Math.ceil(part.length / inquiry.setup.settings.layout.batches);
    const groups = Array.from({ length: Math.ceil(part.length / size) }, (_, k) =>
      part.slice(k * size, (k + 1) * size),
    );
    const work = groups.map((group): Work => ({
      kind: 'nodes',
      nodes: Int32Array.from(group.flatMap(({ stage, outcome, next }) => [stage, outcome, next])),
      states: joined(group.flatMap(ends)),
    }));
    const answers = await inquiry.ask(new Map(work.entries()));
    for (const [k, group] of groups.entries())
      yield { nodes: unpack(inquiry, group, { ...requireSolved(inquiry, answers[k]), point: found }) };
  }
}

/** In a tree: the best policy after a root's decision, which takes a solve of each subtree. */
async function* ofSubtrees(inquiry: Inquiry, point: Float64Array): AsyncGenerator<EvidencePart> {
  const { graph, problem } = inquiry;
  const runs = runsOf(graph, ROOT.next, inquiry.setup.settings.layout.batches);
  const common = { kind: 'decisions', point: inquiry.enginePointOf(point), withColumns: true } as const;
  const answers = await inquiry.ask(new Map(runs.map(({ from, to }, batch) => [batch, { ...common, from, to }])));
  for (const [k, { from, to }] of runs.entries()) {
    const [answer, nodes] = [answers[k], [...unfold(graph, childrenOf(graph, ROOT_NODE, from, to))]];
    if (answer.kind !== 'decisions') throw new Error(`a host has answered with ${answer.kind}`);
    const lost = answer.costs.findIndex((cost) => !Number.isFinite(cost));
    if (lost < 0) yield { nodes: unpack(inquiry, nodes, { ...answer, point: common.point }) };
    else {
      const verdict = answer.costs[lost] > 0 ? 'infeasible' : 'unbounded';
      throw new NoRecourse(`the subtree of ${placeOf(problem, nodes[lost])}`, verdict);
    }
  }
}

/** The best that can follow a decision, in all nodes. */
export function bestAfter(inquiry: Inquiry, point: Float64Array, absoluteGap: number): Evidence {
  if (isMultistage(inquiry.problem)) return ofSubtrees(inquiry, point);
  return ofScenarios(inquiry, point, laterNodes(inquiry.graph), { absoluteGap, withDuals: false });
}

/** What the hosts' cuts decide along drawn paths. Each starts at the root, and its nodes count as sure. */
export async function simulatedPaths(inquiry: Inquiry, paths: number): Promise<SimulatedNode[][]> {
  const answer = await inquiry.askOnce({ kind: 'simulation', paths: { seed: 0, from: 0, to: paths }, details: 'all' });
  const { graph, toUser } = inquiry;
  return (answer.kind === 'simulated' ? (answer.steps ?? []) : []).map((steps) => {
    let parent: TreeNode | undefined;
    return steps.map(({ stage, outcome, next, state, columns = new Float64Array(0) }, depth) => {
      const own = Number(outcome);
      let place = 0;
      for (const fan of parent ? graph.futures[parent.next] : []) {
        const holds = fan.stage === stage && fan.next === next && own >= fan.from && own < fan.to;
        place += (holds ? own : fan.to) - fan.from;
        if (holds) break;
      }
      parent = { ...ROOT_NODE, stage, outcome: own, next, depth, place, parent };
      const restored =
        depth === 0 ? toUser.point(columns) : toUser.recourse(steps[0].columns ?? columns, parent, columns);
      return { node: parent, columns: restored, state };
    });
  });
}
