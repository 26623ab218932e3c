import * as z from 'zod';
import type { Problem } from '../../model/problem.js';
import type { ScenarioCursor } from '../../model/stages.js';
import type { Solvers } from '../../solver/solver.js';
import { NodeSolvers } from '../nested/node-solvers.js';
import type { LinearRecourse } from '../recourse/linear-recourse.js';
import type { MemoryOf } from '../recourse/scenario-memory.js';
import type { Layout, Slice } from '../shared/layout.js';
import type { TightenedScenarios } from '../strengthening/tightened-scenarios.js';
import { count, cut, vector } from './fields.js';

/** The recourse of some neighbouring scenarios at a decision, side by side, and the gap that each was solved to. */
export interface FoundRecourse {
  readonly point: Float64Array;
  readonly from: number;
  readonly columns: Float64Array;
  readonly gaps: Float64Array;
}

/** What a host lends to every kind of task. */
export interface ScenarioTools {
  readonly cursor: ScenarioCursor;
  readonly layout: Layout;
  readonly solvers: Solvers;
  readonly memoryOf: MemoryOf;
  /** Duals that each scenario may keep. */
  readonly storedDuals: number;
  /** A cursor over the scenarios with their implied rows, which leave the cost of each decision as it is. */
  readonly strengthened: () => ScenarioCursor;
  /** The one model on which the host solves recourse LPs. */
  readonly linear: () => LinearRecourse;
  /** The scenarios that have rounding cuts, and a model of their own. */
  readonly tightened: () => TightenedScenarios;
  /** For more than two stages: the graph's LPs and cuts. */
  readonly nodes: () => NodeSolvers;
  /** Passes it to the final check, and past the coordinator. */
  readonly noteRecourse: (found: FoundRecourse) => void;
  /** The host's clock in seconds, for a task that reports how long it took. */
  readonly now: () => number;
  /** The same for a part of the recourse, as a problem of its own. */
  readonly forPart: (part: Problem) => ScenarioTools;
}

/** Any task may be answered with the scenario that has kept it from an answer. */
export const OBSTACLES = [
  z.strictObject({ kind: z.literal('infeasible'), scenario: count, cut: cut.optional() }),
  z.strictObject({ kind: z.literal('unbounded'), scenario: count }),
] as const;
export type Obstacle = z.infer<(typeof OBSTACLES)[number]>;

/** The answer of a task that looks for a decision. */
export const suggestion = z.strictObject({ kind: z.literal('suggestion'), point: vector.optional() });

/** Something that a coordinator can ask of a batch of scenarios. `task-kinds.ts` lists them. */
export interface TaskKind<Work, Answer> {
  readonly work: z.ZodType<Work> & z.core.$ZodTypeDiscriminable;
  readonly answer: z.ZodType<Answer> & z.core.$ZodTypeDiscriminable;
  /** Called once on each host that gets such a task. */
  serve(tools: ScenarioTools): (work: Work, batch: number, slice?: Slice) => Answer | Obstacle;
  /** Present if several hosts may share a task: into how many slices at most, and how their answers, in order, make its own. */
  readonly slicing?: {
    most(layout: Layout, batch: number, work: Work): number;
    join(answers: readonly Answer[], layout: Layout, batch: number): Answer;
  };
  /** Tells apart tasks of this kind that take very different times. */
  variant?(work: Work): string;
  /** Whether the task needs what its batch's actors remember, and so must not move to another host. */
  needsMemory?(work: Work): boolean;
}
