import { randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { access, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../model/errors.js';
import { fileError } from './text-file.js';
import { inChunks } from './write-lines.js';

/** Fails before the work, and not after it, if `replaceFile` would. Returns the bytes that the file has now. */
export function requireReplaceable(file: string): Promise<number> {
  return withDraft(file, async (draft, target) => {
    const entry = await stat(target).catch(() => undefined);
    if (entry && !entry.isFile())
      throw new InputError(`is ${entry.isDirectory() ? 'a folder' : 'not a plain file'}; choose another name`, {
        file,
      });
    if (entry) await access(target, constants.W_OK);
    await writeFile(draft, '', { flag: 'wx' });
    return entry?.size ?? 0;
  });
}

/** Whenever the process or the machine stops, the file has all of its old lines or all of the new. */
export function replaceFile(lines: Iterable<string>, file: string): Promise<void> {
  return withDraft(file, async (draft, target) => {
    const handle = await open(draft, 'wx');
    try {
      const old = await stat(target).catch(() => undefined);
      if (old) await handle.chmod(old.mode);
      await writeFile(handle, inChunks(lines));
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(draft, target);
  });
}

/** The draft lies beside what a link leads to, since a rename neither follows links nor leaves its file system. */
async function withDraft<Value>(file: string, work: (draft: string, target: string) => Promise<Value>): Promise<Value> {
  const target = await realpath(file).catch(() => file);
  const draft = join(dirname(target), `.hedgerow-${randomUUID()}`);
  try {
    return await work(draft, target);
  } catch (error) {
    throw fileError(error, file);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}
