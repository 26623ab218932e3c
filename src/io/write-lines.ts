import { createWriteStream } from 'node:fs';
import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileError } from './text-file.js';

const CHUNK_LENGTH = 65_536;

export function* inChunks(lines: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

/** Streams lines to a file by its name, or to a stream, which stays open. */
export async function writeLines(lines: Iterable<string>, target: string | Writable): Promise<void> {
  const source = Readable.from(inChunks(lines));
  if (typeof target !== 'string') return pipeline(source, target, { end: false });
  await pipeline(source, createWriteStream(target)).catch((error: unknown) => {
    throw fileError(error, target);
  });
}
