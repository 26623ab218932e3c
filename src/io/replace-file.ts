import { randomUUID } from 'node:crypto';
import { constants, createWriteStream } from 'node:fs';
import { access, copyFile, open, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { InputError } from '../model/errors.js';
import { errorCode, fileError } from './text-file.js';

/** A file, and what it is to hold. */
export type Content = readonly [file: string, open: () => Readable];

/** Names of open files, which stand for a place in a stream even where that leads to a plain file. */
const DESCRIPTOR = /^\/(dev\/(stdout$|stderr$|fd\/)|proc\/)/;

/** Fails before the work, and not after it, if `replaceFiles` would. Returns the bytes that the file has now. */
export async function requireReplaceable(file: string): Promise<number> {
  const target = await targetOf(file);
  const draft = draftFor(target);
  try {
    const entry = await stat(target).catch(() => undefined);
    if (entry && !entry.isFile())
      throw new InputError(`is ${entry.isDirectory() ? 'a folder' : 'not a plain file'}; choose another name`, {
        file,
      });
    if (entry) await access(target, constants.W_OK);
    await writeFile(draft, '', { flag: 'wx' });
    return entry?.size ?? 0;
  } catch (error) {
    throw fileError(error, file);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}

/**
 * Whenever the process or the machine stops, each file has all that it had or all that is new, and none is replaced
 * until all are written. Only what cannot be replaced is written in place: a pipe, or a file in a folder that is not ours.
 */
export async function replaceFiles(contents: readonly Content[]): Promise<void> {
  const drafts: { file: string; target: string; draft: string }[] = [];
  let file = '';
  try {
    for (const content of contents) {
      [file] = content;
      const target = await targetOf(file);
      const old = await stat(target).catch(() => undefined);
      if (old && (!old.isFile() || DESCRIPTOR.test(file) || !(await isWritable(dirname(target))))) {
        await pipeline(content[1](), createWriteStream(file));
        continue;
      }
      if (old) await access(target, constants.W_OK);
      const draft = draftFor(target);
      drafts.push({ file, target, draft });
      await writeDraft(draft, content[1], old?.mode);
    }
    for (const own of drafts) {
      ({ file } = own);
      // A file that is mounted by itself, as into a container, cannot be renamed over.
      await rename(own.draft, own.target).catch((error: unknown) => {
        if (errorCode(error) !== 'EBUSY') throw error;
        return copyFile(own.draft, own.target);
      });
    }
  } catch (error) {
    throw fileError(error, file);
  } finally {
    for (const { draft } of drafts) await rm(draft, { force: true }).catch(() => {});
  }
}

async function writeDraft(draft: string, source: () => Readable, mode: number | undefined): Promise<void> {
  const handle = await open(draft, 'wx');
  try {
    if (mode !== undefined) await handle.chmod(mode);
    await writeFile(handle, source());
    await handle.sync();
  } finally {
    await handle.close();
  }
}

const isWritable = (path: string): Promise<boolean> =>
  access(path, constants.W_OK).then(
    () => true,
    () => false,
  );

/** What a link leads to, even if that does not exist yet, since a rename neither follows links nor leaves its file system. */
function targetOf(file: string): Promise<string> {
  return realpath(file)
    .catch(async () => (DESCRIPTOR.test(file) ? file : resolve(dirname(file), await readlink(file))))
    .catch(() => file);
}

const draftFor = (target: string): string => join(dirname(target), `.hedgerow-${randomUUID()}`);
