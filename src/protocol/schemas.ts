/** What crosses a process boundary or comes from disk is checked against these. The compiler holds them to the types. */
import * as z from 'zod';
import { box, count, extended, indexVector, vector } from '../algorithms/contracts/fields.js';
import { nodeCuts } from '../algorithms/contracts/node-cuts.js';
import type { Solution } from '../algorithms/contracts/queries.js';
import { ANSWERS, WORK, type Answer, type Reply, type Task, type Work } from '../algorithms/contracts/tasks.js';
import { decode } from './encoding.js';
import type { Failure, ReplyEnvelope, RunEvent, TaskEnvelope } from './messages.js';
import { linearModel } from './problem-schema.js';

/** Safe as part of a subject or a stream's name. */
export const runName = z.string().regex(/^[\w-]{1,64}$/);

const work: z.ZodType<Work> = z.discriminatedUnion('kind', WORK);
const answer: z.ZodType<Answer> = z.discriminatedUnion('kind', ANSWERS);
const slice = z.tuple([count, count]).refine(([index, slices]) => index < slices, 'there is no such slice');
const task: z.ZodType<Task> = z.strictObject({ request: count, batch: count, work, slice: slice.optional() });
const reply: z.ZodType<Reply> = z.strictObject({ request: count, batch: count, answer, solves: count });

const treeNode = z.strictObject({ ranges: z.array(extended), bound: extended });

export const conflictRows = z.array(
  z.strictObject({ name: z.string(), scenario: z.string().optional(), node: z.string().optional() }),
);

const solution: z.ZodType<Solution> = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('benders'),
    bound: extended,
    point: vector.optional(),
    thetas: vector.optional(),
    floor: z.number().optional(),
    slopes: vector.optional(),
    ray: vector.optional(),
    dropped: indexVector,
  }),
  z.strictObject({
    kind: z.literal('search'),
    open: z.array(treeNode),
    closed: extended,
    last: treeNode.extend({ point: vector.optional(), thetas: vector.optional() }).optional(),
    fractional: z.strictObject({ point: vector, thetas: vector }).optional(),
    nodes: count,
    dropped: indexVector,
  }),
  z.strictObject({
    kind: z.literal('supply'),
    supplies: z.array(z.strictObject({ cost: extended, point: vector.optional() })),
    range: box.optional(),
  }),
  z.strictObject({
    kind: z.literal('diagnosis'),
    message: z.string().optional(),
    conflict: z
      .strictObject({
        rows: indexVector.optional(),
        named: conflictRows.optional(),
        column: count.optional(),
        integral: z.boolean(),
      })
      .optional(),
    final: z.boolean(),
  }),
  z.strictObject({ kind: z.literal('dual'), multipliers: vector, mixture: vector, unbounded: z.boolean() }),
  z.strictObject({
    kind: z.literal('whole'),
    objective: extended,
    bound: extended,
    point: vector.optional(),
    states: vector.optional(),
    final: z.boolean(),
  }),
  z.strictObject({
    kind: z.literal('top'),
    bound: extended,
    found: z.strictObject({ point: vector, cost: z.number(), states: z.array(vector) }).optional(),
    ray: z.boolean().optional(),
  }),
]);

export const taskEnvelope: z.ZodType<TaskEnvelope> = z.strictObject({
  type: z.literal('tasks'),
  envelope: count,
  tasks: z.array(task),
  nodeCuts: z.array(nodeCuts).optional(),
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
    aside: z.literal(true).optional(),
  }),
  z.strictObject({
    type: z.literal('stop'),
    time,
    status: z.enum(['converged', 'limit', 'interrupted']),
    message: z.string(),
  }),
  z.strictObject({ type: z.literal('candidate'), time, point: vector, source: z.string() }),
  z.strictObject({ type: z.literal('advice'), time, penalties: vector.optional(), fixings: vector.optional() }),
  z.strictObject({ type: z.literal('decision-due'), time }),
  z.strictObject({ type: z.literal('tick'), time }),
  z.strictObject({ type: z.literal('estimate-due'), time, brief: z.boolean(), seconds: z.number().optional() }),
  z.strictObject({ type: z.literal('resumed'), time }),
]);

/** Decodes and checks bytes from outside, and says in one line what is wrong with them. */
export function decodeAs<Value>(schema: z.ZodType<Value>, bytes: Uint8Array): Value {
  const parsed = schema.safeParse(decode(bytes));
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new Error(path.length > 0 ? `${path.join('.')}: ${message}` : message);
}
