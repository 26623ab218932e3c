/** What coordinators ask of scenarios, and what they get back. */
import * as z from 'zod';
import type { Slice } from '../shared/layout.js';
import type { Obstacle, TaskKind } from './task-kind.js';
import * as KINDS from './task-kinds.js';

type AnyKind = (typeof KINDS)[keyof typeof KINDS];
export type Work = z.infer<AnyKind['work']>;
export type Answer = z.infer<AnyKind['answer']> | Obstacle;

export interface Task {
  readonly request: number;
  readonly batch: number;
  readonly work: Work;
  /** Only between the supervisor and a host. */
  readonly slice?: Slice;
}

export interface Reply {
  readonly request: number;
  readonly batch: number;
  readonly answer: Answer;
  /** Subproblems solved for it. */
  readonly solves: number;
}

export const TASK_KINDS: readonly AnyKind[] = Object.values(KINDS);

export function kindOf(work: Work): TaskKind<Work, Answer> {
  return KINDS[work.kind] as TaskKind<Work, Answer>;
}
