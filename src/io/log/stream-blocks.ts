/**
 * A log in a JetStream stream has the same bytes as in a file. It is stored in blocks of whole records, each cut into
 * messages labelled `block index count`. A block that is missing a piece is skipped, so no record is ever torn.
 */
import { randomUUID } from 'node:crypto';
import { InputError } from '../../model/errors.js';
import { SUBJECTS } from '../transport/nats/channel.js';
import type { StoreApi, StoredMessage } from '../transport/nats/store-api.js';
import { piecesOf, StoredStream, type Outgoing } from '../transport/nats/stored-stream.js';

export const LOG_STREAM_PREFIX = 'hedgerow-log-';
const PART_FIELD = 'Hedgerow-Part';
/** Where in the log the block starts. The first release did not write it. */
const OFFSET_FIELD = 'Hedgerow-Offset';

export function logStream(api: StoreApi, run: string): StoredStream {
  return new StoredStream(api, LOG_STREAM_PREFIX + run, { subjects: [SUBJECTS.log(run)] });
}

export function messagesOf(run: string, block: Uint8Array, offset: number, pieceBytes: number): Outgoing[] {
  const id = randomUUID();
  return piecesOf(block, pieceBytes).map((bytes, k, { length }) => ({
    subject: SUBJECTS.log(run),
    bytes,
    fields: { [OFFSET_FIELD]: String(offset), ...(length > 1 && { [PART_FIELD]: `${id} ${k} ${length}` }) },
  }));
}

function partOf(message: StoredMessage): { id: string; index: number; count: number } {
  const [id, index, count] = (message.field(PART_FIELD) ?? ' 0 1').split(' ');
  return { id, index: Number(index), count: Number(count) };
}

async function* wholeBlocks(
  messages: AsyncIterable<StoredMessage>,
): AsyncGenerator<{ bytes: Uint8Array; offset?: string }> {
  let open: { id: string; pieces: Uint8Array[] } | undefined;
  for await (const message of messages) {
    const { id, index, count } = partOf(message);
    if (index === 0) open = { id, pieces: [] };
    if (open?.id !== id || open.pieces.length !== index || open.pieces.push(message.bytes) < count) continue;
    yield { bytes: Buffer.concat(open.pieces), offset: message.field(OFFSET_FIELD) };
    open = undefined;
  }
}

/** The log's blocks, up to the message `last`. */
export async function* readBlocks(stream: StoredStream, last: number, file: string): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const { bytes, offset } of wholeBlocks(stream.read(1, last))) {
    if (offset !== undefined && Number(offset) !== size)
      throw new InputError(`the server has lost a part of the log, from byte ${size} on`, { file });
    size += bytes.length;
    yield bytes;
  }
}

/** The block that ends with the message `last`, if one does. */
export async function lastBlock(stream: StoredStream, last: number): Promise<Uint8Array | undefined> {
  for await (const message of stream.read(last, last)) {
    const { index, count } = partOf(message);
    if (count === 1) return message.bytes;
    if (index !== count - 1) return undefined;
    for await (const { bytes } of wholeBlocks(stream.read(Math.max(1, last - index), last))) return bytes;
  }
  return undefined;
}
