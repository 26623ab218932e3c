import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import { describeValue } from '../model/words.js';

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'is a folder, not a file',
  EEXIST: 'exists already, and is not overwritten; choose another name',
  EROFS: 'the file system is read-only',
};

const SPACE_FAULTS: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is above the limit on its size',
};

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Words a file system's error for the user: as bad input where the path is to blame. */
export function fileError(error: unknown, file: string): Error {
  if (error instanceof InputError) return error;
  if (typeof file !== 'string') return new InputError(`expected a path, not ${describeValue(file)}`);
  const code = errorCode(error) ?? '';
  if (code in FILE_FAULTS) return new InputError(FILE_FAULTS[code], { file });
  return new Error(`${file}: ${SPACE_FAULTS[code] ?? messageOf(error)}`, { cause: error });
}

/** A file's text, whether gzipped or not, in UTF-8, UTF-16 or a one-byte code page. */
export async function readTextFile(file: string): Promise<string> {
  return textOfBytes(await readBytes(file), file);
}

export async function readBytes(file: string): Promise<Buffer> {
  try {
    const entry = await stat(file);
    if (entry.size > LIMITS.fileBytes) throw tooLarge(file);
    // A pipe does not tell its size, and may have no end.
    const bytes = await (entry.isFile() ? readFile(file) : buffer(createReadStream(file, { end: LIMITS.fileBytes })));
    if (bytes.length > LIMITS.fileBytes) throw tooLarge(file);
    return bytes;
  } catch (error) {
    throw fileError(error, file);
  }
}

export function unzipped(bytes: Buffer, file: string): Buffer {
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? decompress(bytes, file) : bytes;
}

export function textOfBytes(bytes: Buffer, file: string): string {
  const text = decode(unzipped(bytes, file));
  const endOfFile = text.indexOf('\x1a');
  return endOfFile >= 0 && text.slice(endOfFile).replaceAll('\x1a', '').trim() === '' ? text.slice(0, endOfFile) : text;
}

function tooLarge(file: string): InputError {
  const limit = `${LIMITS.fileBytes / 2 ** 20} MiB`;
  const advice = 'write independent parts as INDEP or BLOCKS, or list fewer scenarios';
  return new InputError(`the file holds more than the limit of ${limit}; ${advice}`, { file });
}

function decompress(bytes: Buffer, file: string): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes });
  } catch (error) {
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(file);
    throw new InputError(`damaged gzip data (${messageOf(error)})`, { file });
  }
}

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  const body = first === 0xef && second === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  const text = body.toString('utf8');
  if (!text.includes('\ufffd')) return text;
  // Line by line, so that a comment in a code page does not garble a name in UTF-8.
  return body.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    const asUtf8 = Buffer.from(line, 'latin1').toString('utf8');
    return asUtf8.includes('\ufffd') ? line : asUtf8;
  });
}
