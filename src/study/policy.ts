import * as z from 'zod';
import { NodeSolvers } from '../algorithms/methods/nested/node-solvers.js';
import { wholeFrom } from '../algorithms/contracts/option.js';
import { Simulator, type GivenNode } from '../algorithms/methods/nested/sddp/simulator.js';
import { checkOptions } from '../io/check-options.js';
import { listOfNames, quote, unknownName } from '../io/names.js';
import type { TrainedPolicy } from '../io/policy/format.js';
import type { StageRecord } from '../io/policy/write-simulation.js';
import { InputError } from '../model/errors.js';
import { graphOf } from '../model/graph/build-graph.js';
import { depthsOfStages, END, ROOT } from '../model/graph/graph.js';
import { byName, stageNames, stateNames, type Names } from '../model/graph/stage-names.js';
import { senseSign, type Fan, type Graph, type Problem } from '../model/problem.js';
import { sequence } from '../model/vectors.js';
import { openPolicy } from '../run/trained-policy.js';
import type { Solvers } from '../solver/solver.js';
import { loadSolvers } from '../solver/solvers.js';
import { valuesByName } from './policies/by-names.js';
import { stageRecord } from './policies/records.js';
import { Router } from './policies/router.js';
import { valueAt } from './policies/value-function.js';

type Values = Readonly<Record<string, number>>;

export interface Situation {
  /** Its name, or its number from 0. In a graph with several nodes in a stage, a node's name. */
  readonly stage: string | number;
  /** What the stage before has handed on. The first stage has none. */
  readonly state?: Values;
  /** The stage's random values. */
  readonly seen?: Values;
  /** The `future` of the action before. Needed only in a tree whose earlier outcomes change the later chances. */
  readonly future?: number;
}

/** What to do, in the problem's sense. */
export interface Action extends StageRecord {
  /** How `objective + futureValue` changes with the incoming state. */
  readonly slopes: Record<string, number>;
  /** The place in the policy file of the future that follows, if any does. */
  readonly future?: number;
}

export interface StateValue {
  /** Of all later stages. The true one is no better. */
  readonly value: number;
  readonly slopes: Record<string, number>;
}

export interface Policy {
  /** The names that each stage goes by, and takes in `state` and `seen`. */
  readonly stages: readonly { readonly name: string; readonly state: string[]; readonly seen: string[] }[];
  /** In this state, having seen this, what do I do? `undefined` if no decision is feasible. */
  decide(situation: Situation): Action | undefined;
  /** What it is worth to leave a stage in a state. `undefined` where the cuts rule that out, or there are none. */
  valueAfter(situation: Omit<Situation, 'seen'>): StateValue | undefined;
}

/** Opens the policy that `solve` has saved for a problem. One that does not fit it is an `InputError`. */
export async function readPolicy(problem: Problem, file: string): Promise<Policy> {
  return new CutPolicy(await openPolicy(problem, file), await loadSolvers());
}

const VALUES = { schema: z.custom<Values>((value) => value instanceof Object), expected: 'an object of numbers' };
const PLACE = {
  stage: { schema: z.union([z.string(), z.number()]), expected: 'a name or a number' },
  state: VALUES,
  future: wholeFrom(0),
};

class CutPolicy implements Policy {
  readonly stages: Policy['stages'];
  private readonly problem: Problem;
  private readonly graph: Graph;
  private readonly depths: ReadonlyMap<number, number>;
  private readonly router: Router;
  private readonly nodes: NodeSolvers;
  private readonly simulator: Simulator;

  constructor({ problem, training: { thetas }, cuts, margins }: TrainedPolicy, solvers: Solvers) {
    this.problem = problem;
    const graph = (this.graph = graphOf(problem));
    this.nodes = new NodeSolvers(graph, { thetas }, solvers);
    this.nodes.store.absorb(cuts);
    this.simulator = new Simulator(this.nodes, margins);
    this.router = new Router(graph);
    this.depths = depthsOfStages(graph);
    this.stages = stageNames(graph).map(({ states, inputs }, stage) => ({
      name: graph.stages[stage].name,
      state: [...states.short],
      seen: [...inputs.short],
    }));
  }

  decide(situation: Situation): Action | undefined {
    checkOptions(situation, { ...PLACE, seen: VALUES });
    const { state = {}, seen = {}, future } = situation;
    // A cycle that returns to the first node has its name twice, and only the later one takes a state.
    const named = this.stagesCalled(situation.stage);
    const stage = Object.keys(state).length === 0 ? named[0] : named[named.length - 1];
    const { states } = stageNames(this.graph)[stage];
    const incoming = stateFrom(states, state, `stage ${quote(this.stages[stage].name)}`);
    const sighting = { values: new Map(Object.entries(seen)) };
    const nodes = this.fansOf([stage], future).map((fans) => this.router.place(fans, sighting));
    const node = nodes[0] as GivenNode | undefined;
    if (!node) throw new InputError(`future ${future} does not begin with stage ${quote(this.stages[stage].name)}`);
    if (nodes.some(({ next }) => next !== node.next)) throw this.futureNeeded(stage);
    try {
      const step = this.simulator.decide(node, incoming, true);
      return (
        step && {
          ...stageRecord(this.problem, { ...node, ...step }),
          slopes: byName(states.short, step.slopes, senseSign(this.problem.sense)),
          ...(node.next !== END && { future: node.next }),
        }
      );
    } finally {
      // With no LP kept, an answer does not depend on the questions before it, and there is nothing to close.
      this.simulator.dispose();
    }
  }

  valueAfter(situation: Omit<Situation, 'seen'>): StateValue | undefined {
    checkOptions(situation, PLACE);
    const stages = this.stagesCalled(situation.stage);
    const where = `stage ${quote(this.stages[stages[0]].name)}`;
    const futures = new Set(this.fansOf(stages).flatMap((fans) => fans.map(({ next }) => next)));
    if (situation.future === undefined && futures.size > 1) throw this.futureNeeded(stages[0]);
    const future = situation.future ?? [...futures][0];
    if (!futures.has(future)) throw new InputError(`future ${future} does not follow ${where}`);
    if (future === END) return { value: 0, slopes: {} };
    const names = stateNames(this.graph, future);
    const state = stateFrom(names, situation.state ?? {}, `what follows ${where}`);
    const found = valueAt(this.nodes.poolsOf(future), state);
    const sign = senseSign(this.problem.sense);
    return found && { value: sign * found.value + 0, slopes: byName(names.short, found.slopes, sign) };
  }

  /** A number counts the steps from the first stage, which in a graph may lead to several nodes. */
  private stagesCalled(stage: Situation['stage']): number[] {
    const names = this.stages.map(({ name }) => name);
    const { depths } = this;
    const found = sequence(0, names.length).filter((place) => depths.get(place) === stage || names[place] === stage);
    if (found.length === 0) {
      const last = [...depths.values()].reduce((most, depth) => Math.max(most, depth), 0);
      throw new InputError(
        typeof stage === 'string'
          ? unknownName('stage', stage, names)
          : `the stage must be a name, or from 0 to ${last}`,
      );
    }
    if (typeof stage === 'string' || found.length === 1) return found;
    throw new InputError(
      `stage ${stage} has the nodes ${listOfNames(found.map((place) => names[place]))}; give the name of one as "stage"`,
    );
  }

  /** The fans of some stages, for each future that has any, or only for one. */
  private fansOf(stages: readonly number[], future?: number): Fan[][] {
    const { futures } = this.graph;
    const root = [{ stage: ROOT.stage, from: 0, to: 1, weight: 1, next: ROOT.next }];
    return (future === undefined ? [root, ...futures] : [futures[future] ?? []])
      .map((fans) => fans.filter(({ stage }) => stages.includes(stage)))
      .filter((fans) => fans.length > 0);
  }

  private futureNeeded(stage: number): InputError {
    return new InputError(
      `what follows stage ${quote(this.stages[stage].name)} depends on the path so far; pass the "future" of the last action`,
    );
  }
}

function stateFrom(names: Names, state: Values, where: string): Float64Array {
  const values = valuesByName(names, Object.entries(state), 'state', where);
  if (typeof values === 'string') throw new InputError(values);
  return values;
}
