/** What coordinators and remote workers say to each other. It is data only: no message carries code. */
import * as z from 'zod';
import { count } from '../algorithms/contracts/fields.js';
import { encode } from './encoding.js';
import { answerToTasks, decodeAs, runName, taskEnvelope } from './schemas.js';

/** Goes up with any change to the messages, or to what a host does with them. Both ends must have the same. */
const PROTOCOL_VERSION = 3;

/** To all workers. A run that is resumed keeps its name, and gets a new session. */
export const toWorkers = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('running'), run: runName, session: runName, period: count }),
  z.strictObject({ type: z.literal('ended'), session: runName }),
]);

export const toWorker = z.strictObject({ session: runName, host: runName, message: taskEnvelope });

/** What a worker says once a period. */
const heartbeat = z.strictObject({
  type: z.literal('heartbeat'),
  worker: runName,
  /** It changes when the worker opens the run anew, and so has lost all that its hosts were told. */
  opening: count,
  /** The period of the last `running` that has reached it. */
  heard: count,
  /** Each with the envelopes that it has and has not answered. */
  hosts: z.array(z.strictObject({ host: runName, held: z.array(count) })),
  /** The envelopes whose answers are still to be sent, in whole or in part. */
  answering: z.array(count),
});

export const toCoordinator = z.discriminatedUnion('type', [
  heartbeat,
  z.strictObject({ type: z.literal('answer'), host: runName, message: answerToTasks }),
  z.strictObject({ type: z.literal('loading'), worker: runName }),
  z.strictObject({ type: z.literal('leaving'), worker: runName }),
  z.strictObject({ type: z.literal('refusal'), worker: runName, reason: z.string() }),
]);

export type ToWorkers = z.infer<typeof toWorkers>;
export type ToWorker = z.infer<typeof toWorker>;
export type ToCoordinator = z.infer<typeof toCoordinator>;
export type Heartbeat = z.infer<typeof heartbeat>;

const MARK = 0x48;

/** A mark and the version come first, so that any version can tell why it cannot read another. */
export function pack(message: unknown): Uint8Array {
  const body = encode(message);
  const bytes = new Uint8Array(2 + body.length);
  bytes.set([MARK, PROTOCOL_VERSION]);
  bytes.set(body, 2);
  return bytes;
}

export function unpack<Message>(schema: z.ZodType<Message>, bytes: Uint8Array): Message {
  if (bytes[0] !== MARK || bytes.length < 3) throw new Error('it is not a Hedgerow message');
  if (bytes[1] !== PROTOCOL_VERSION) {
    throw new Error(
      `it has protocol version ${bytes[1]}, and this is ${PROTOCOL_VERSION}; run the same Hedgerow everywhere`,
    );
  }
  return decodeAs(schema, bytes.subarray(2));
}
