import type { Sense } from '../problem.js';
import type { Stage } from '../stage-draft.js';

/** One scenario's data. Either all scenarios have a probability, or none has and they are equally likely. */
export interface Scenario<Data> {
  readonly data: Data;
  readonly probability?: number;
  readonly name?: string;
}

/** A node of a tree of data. Its probability is conditional on its parent. */
export interface ScenarioNode<Data> extends Scenario<Data> {
  readonly children?: readonly ScenarioNode<Data>[];
}

export interface CommonDefinition<Decisions> {
  readonly name?: string;
  /** By default `minimize`. */
  readonly sense?: Sense;
  /** Declares the first stage. Whatever it returns is handed to `recourse`. */
  readonly firstStage: (stage: Stage) => Decisions;
}

export interface TwoStageDefinition<Decisions, Data> extends CommonDefinition<Decisions> {
  /** Declares the second stage for one scenario. Scenarios may differ in their numbers, but not in their names. */
  readonly recourse: (stage: Stage, decisions: Decisions, data: Data) => void;
  readonly scenarios: Iterable<Scenario<Data>>;
}

/** The ways to say what may happen after the first stage. A model gives one, which also sets the number of stages. */
export interface Uncertainty<Data> {
  /** The nodes of the second stage, each with its children. */
  readonly tree: readonly ScenarioNode<Data>[];
  /** Whole paths, with data for each stage after the first. Those that agree so far share their nodes. */
  readonly paths: Iterable<Scenario<readonly Data[]>>;
  /** For each stage after the first, its outcomes, whatever came before. */
  readonly independent: readonly (readonly Scenario<Data>[])[];
}

export interface StagesDefinition<State, Data> extends CommonDefinition<State>, Partial<Uncertainty<Data>> {
  /**
   * Declares stage `t`, counted from the first stage's 0, for one node or outcome. It gets what the stage before
   * returned, and returns what the next one needs.
   */
  readonly recourse: (stage: Stage, state: State, data: Data, t: number) => NoInfer<State> | void;
  /** One for each stage, with the first. By default their numbers. */
  readonly stageNames?: readonly string[];
}

/** A node of a Markov chain or a cyclic graph. */
export interface GraphNode<Data> {
  readonly name: string;
  /** One of them is drawn at each visit, whatever came before. */
  readonly outcomes: readonly Scenario<Data>[];
  /** The probability of each next node, by its name. What they lack of one is a discount. Without any, the path ends. */
  readonly next?: Readonly<Record<string, number>>;
}

export interface GraphDefinition<State, Data> extends CommonDefinition<State> {
  /**
   * Declares one outcome of the node named `node`, to which no path comes before stage `t`. It gets stand-ins for the
   * variables that `firstStage` returned, and returns variables in the same shape unless the node ends the path.
   */
  readonly recourse: (stage: Stage, state: State, data: Data, t: number, node: string) => NoInfer<State> | void;
  readonly nodes: {
    /** What `next` is to a node, for the first stage. */
    readonly first: Readonly<Record<string, number>>;
    readonly list: readonly GraphNode<Data>[];
  };
}
