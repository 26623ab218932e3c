/** What crosses a process boundary or comes from disk is checked against these. The compiler holds them to the types. */
import * as z from 'zod';
import type { Solution } from '../algorithms/messages/queries.js';
import type { Answer, Reply, Task, Work } from '../algorithms/messages/tasks.js';
import { decode } from './encoding.js';
import type { Failure, ReplyEnvelope, RunEvent, TaskEnvelope } from './messages.js';
import { count, extended, indexVector, linearModel, vector } from './problem-schema.js';

/** Safe as part of a subject or a stream's name. */
export const runName = z.string().regex(/^[\w-]{1,64}$/);

const box = z.strictObject({ lower: vector, upper: vector });
const cut = z.strictObject({ group: z.int(), constant: z.number(), gradient: vector });

const work: z.ZodType<Work> = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('cuts'),
    point: vector,
    oracle: z.enum(['exact', 'estimate', 'ray', 'feasibility']),
    integral: z.boolean().optional(),
    sample: count.optional(),
    corePoint: vector.optional(),
  }),
  z.strictObject({
    kind: z.literal('cost'),
    point: vector,
    absoluteGap: z.number(),
    feasibilityOnly: z.boolean(),
    withIntegers: z.boolean(),
    relaxed: z.boolean(),
  }),
  z.strictObject({
    kind: z.literal('bundles'),
    bundles: indexVector,
    multipliers: vector,
    cutoffs: vector.optional(),
    box,
    cuts: z.array(cut),
    absoluteGap: z.number(),
    relativeGap: z.number(),
    feasibilityOnly: z.boolean(),
    proximal: z.strictObject({ center: vector, penalties: vector }).optional(),
  }),
  z.strictObject({
    kind: z.literal('corners'),
    corners: z.array(z.strictObject({ block: count, capacities: vector })),
  }),
  z.strictObject({ kind: z.literal('outcomes'), point: vector.optional(), withRecourse: z.boolean().optional() }),
  z.strictObject({ kind: z.literal('repair'), point: vector, cuts: z.array(cut) }),
  z.strictObject({ kind: z.literal('polish'), integers: indexVector }),
]);

const column = z.strictObject({ point: vector, cost: z.number(), ray: z.boolean() });

const answer: z.ZodType<Answer> = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('cuts'), values: vector, constants: vector, gradients: vector }),
  z.strictObject({ kind: z.literal('cost'), value: z.number(), bound: extended, integers: indexVector.optional() }),
  z.strictObject({
    kind: z.literal('bundles'),
    solutions: z.array(z.strictObject({ bundle: count, bound: extended, columns: z.array(column) })),
  }),
  z.strictObject({
    kind: z.literal('corners'),
    costs: z.array(z.strictObject({ value: extended, bound: extended, needs: vector })),
  }),
  z.strictObject({ kind: z.literal('outcomes'), costs: vector, recourse: vector.optional() }),
  z.strictObject({ kind: z.literal('suggestion'), point: vector.optional() }),
  z.strictObject({ kind: z.literal('infeasible'), scenario: count, cut: cut.optional() }),
  z.strictObject({ kind: z.literal('unbounded'), scenario: count }),
]);

const task: z.ZodType<Task> = z.strictObject({ request: count, batch: count, work });
const reply: z.ZodType<Reply> = z.strictObject({ request: count, batch: count, answer, solves: count });

const solution: z.ZodType<Solution> = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('benders'),
    bound: extended,
    point: vector.optional(),
    thetas: vector.optional(),
    ray: vector.optional(),
    dropped: indexVector,
  }),
  z.strictObject({
    kind: z.literal('supply'),
    supplies: z.array(z.strictObject({ cost: extended, point: vector.optional() })),
    range: box.optional(),
  }),
  z.strictObject({ kind: z.literal('diagnosis'), message: z.string().optional(), final: z.boolean() }),
  z.strictObject({ kind: z.literal('dual'), multipliers: vector, mixture: vector, unbounded: z.boolean() }),
  z.strictObject({
    kind: z.literal('whole'),
    objective: extended,
    bound: extended,
    point: vector.optional(),
    final: z.boolean(),
  }),
]);

export const taskEnvelope: z.ZodType<TaskEnvelope> = z.strictObject({
  type: z.literal('tasks'),
  envelope: count,
  tasks: z.array(task),
});

export const answerToTasks: z.ZodType<ReplyEnvelope | Failure> = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('replies'), envelope: count, replies: z.array(reply), seconds: z.number() }),
  z.strictObject({ type: z.literal('failure'), message: z.string(), model: linearModel.optional() }),
]);

const time = z.number();

export const runEvent: z.ZodType<RunEvent> = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('start'), time }),
  z.strictObject({ type: z.literal('replies'), time, host: z.string(), seconds: z.number(), replies: z.array(reply) }),
  z.strictObject({ type: z.literal('solution'), time, request: count, solution }),
  z.strictObject({
    type: z.literal('host'),
    time,
    host: z.string(),
    change: z.enum(['joined', 'left', 'lost']),
    cause: z.string().optional(),
  }),
  z.strictObject({
    type: z.literal('stop'),
    time,
    status: z.enum(['converged', 'limit', 'interrupted']),
    message: z.string(),
  }),
  z.strictObject({ type: z.literal('candidate'), time, point: vector, source: z.string() }),
  z.strictObject({ type: z.literal('advice'), time, penalties: vector.optional(), fixings: vector.optional() }),
  z.strictObject({ type: z.literal('hurry'), time }),
  z.strictObject({ type: z.literal('resumed'), time }),
]);

/** Decodes and checks bytes from outside, and says in one line what is wrong with them. */
export function decodeAs<Value>(schema: z.ZodType<Value>, bytes: Uint8Array): Value {
  const parsed = schema.safeParse(decode(bytes));
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new Error(path.length > 0 ? `${path.join('.')}: ${message}` : message);
}
