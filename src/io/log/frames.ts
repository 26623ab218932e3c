import { crc32 } from 'node:zlib';
import { InputError } from '../../model/errors.js';

/** A log's first bytes. The high bit and the line ends reveal a transfer that has treated it as text. */
export const MAGIC = Buffer.from('\x89HEDGEROW\r\n\x1a', 'latin1');

/** The payload's length, its CRC-32, and the CRC-32 of those eight bytes, all little-endian. */
const PREFIX_BYTES = 12;

export function frame(payload: Uint8Array): Uint8Array[] {
  const prefix = Buffer.allocUnsafe(PREFIX_BYTES);
  prefix.writeUInt32LE(payload.length, 0);
  prefix.writeUInt32LE(crc32(payload), 4);
  prefix.writeUInt32LE(crc32(prefix.subarray(0, 8)), 8);
  return [prefix, payload];
}

export interface Frame {
  readonly payload: Uint8Array;
  /** The byte offsets at which the frame starts and ends. */
  readonly start: number;
  readonly end: number;
}

/**
 * The whole frames in a stream of bytes. A last frame that is cut short, or only zeros from some point on, is what
 * a crash leaves, and is dropped. Since the length has a checksum of its own, damage cannot pass for that.
 */
export async function* readFrames(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  file: string,
): AsyncGenerator<Frame[]> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  let needed = MAGIC.length;
  let offset = 0;
  let damagedAt: number | undefined;
  const damage = (): InputError =>
    new InputError(`the record at byte ${damagedAt} is damaged; cutting the file there keeps the run up to it`, {
      file,
    });

  for await (const chunk of chunks) {
    if (damagedAt !== undefined) {
      if (chunk.some(Boolean)) throw damage();
      continue;
    }
    held.push(chunk);
    if ((heldBytes += chunk.length) < needed) continue;
    const bytes = Buffer.concat(held);
    let at = 0;
    if (offset === 0) {
      if (!bytes.subarray(0, (at = MAGIC.length)).equals(MAGIC)) throw new InputError('not a Hedgerow log', { file });
    }
    const frames: Frame[] = [];
    while (bytes.length - at >= (needed = PREFIX_BYTES)) {
      const prefixIsSound = crc32(bytes.subarray(at, at + 8)) === bytes.readUInt32LE(at + 8);
      if (prefixIsSound && bytes.length - at < (needed += bytes.readUInt32LE(at))) break;
      const payload = bytes.subarray(at + PREFIX_BYTES, at + needed);
      if (!prefixIsSound || crc32(payload) !== bytes.readUInt32LE(at + 4)) {
        damagedAt = offset + at;
        break;
      }
      frames.push({ payload, start: offset + at, end: offset + at + needed });
      at += needed;
    }
    yield frames;
    if (damagedAt !== undefined && bytes.subarray(at + needed - 1).some(Boolean)) throw damage();
    offset += at;
    held = [bytes.subarray(at)];
    heldBytes = bytes.length - at;
  }
  if (offset === 0 && !Buffer.concat(held).equals(MAGIC.subarray(0, heldBytes)))
    throw new InputError('not a Hedgerow log', { file });
}
