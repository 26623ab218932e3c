import { pipeline as join, Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { replaceFiles } from './replace-file.js';

const CHUNK_LENGTH = 65_536;

function* inChunks(lines: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

export const streamOf = (lines: Iterable<string>): Readable => Readable.from(inChunks(lines));

/** Streams lines to a file by its name, which is replaced whole or not at all, or to a stream, which stays open. */
export function writeLines(lines: Iterable<string>, target: string | Writable, { gzip = false } = {}): Promise<void> {
  if (typeof target !== 'string') return pipeline(streamOf(lines), target, { end: false });
  // A fault reaches whoever reads the last stream.
  return replaceFiles([[target, () => (gzip ? join(streamOf(lines), createGzip(), () => {}) : streamOf(lines))]]);
}
