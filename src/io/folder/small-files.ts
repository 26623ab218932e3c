import { readFileSync, statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { fileError, readTextFile, textOfBytes } from '../text-file.js';

const SMALL_BYTES = 2 ** 20;
let bytesSincePause = 0;

/**
 * A file's text, where there may be thousands to read. Handing a small file to Node's threads takes as long as parsing
 * it, so it is read at once, and other work gets its turn after each mebibyte.
 */
export async function readOneOfMany(file: string): Promise<string> {
  try {
    const entry = statSync(file);
    if (!entry.isFile() || entry.size > SMALL_BYTES) return await readTextFile(file);
    if ((bytesSincePause += entry.size) > SMALL_BYTES) {
      bytesSincePause = 0;
      await setImmediate();
    }
    return textOfBytes(readFileSync(file), file);
  } catch (error) {
    throw fileError(error, file);
  }
}
