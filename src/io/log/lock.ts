import { readFile, realpath, rm, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../model/errors.js';
import { errorCode } from '../text-file.js';

const WRITE_MS = 200;
/** The places of a process's state and of its start time in its line in /proc, after its name. */
const [STATE, START_TIME] = [0, 19];

/** The locks that this thread holds. */
const held = new Set<string>();

/**
 * Claims a log by writing this process's id beside it, and returns the way to release it. A lock whose process has
 * died is taken over at once, which a lock that expires by age could not be. Ids are used again, and in a container
 * always the same one, so the lock also tells when its process began.
 */
export async function lockLog(file: string): Promise<() => Promise<void>> {
  const lock = `${file}.lock`;
  const key = join(await realpath(dirname(lock)), basename(lock));
  const own = [process.pid, hostname(), (await statusOf(process.pid)).at(START_TIME) ?? []].flat().join(' ');
  for (;;) {
    try {
      await writeFile(lock, own, { flag: 'wx' });
      held.add(key);
      return () => rm(lock, { force: true }).finally(() => held.delete(key));
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
    const read = (): Promise<string> => readFile(lock, 'utf8').catch(() => '');
    // An empty lock may be one that is just being written.
    const [pid, host, began] = ((await read()) || (await sleep(WRITE_MS).then(read))).trim().split(' ');
    if (host !== undefined && (host !== hostname() || held.has(key) || (await isAlive(Number(pid), began)))) {
      throw new InputError(`process ${pid} on ${host} is writing this log; if it is not, delete ${lock}`, { file });
    }
    await rm(lock, { force: true });
  }
}

/** Empty where the system does not tell. */
async function statusOf(pid: number): Promise<string[]> {
  const line = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '');
  return line ? line.slice(line.lastIndexOf(')') + 2).split(' ') : [];
}

async function isAlive(pid: number, began: string | undefined): Promise<boolean> {
  const status = await statusOf(pid);
  // A killed process that its parent has not yet collected still takes signals.
  if (status[STATE] === 'Z') return false;
  if (began !== undefined && status.length > 0) return status[START_TIME] === began;
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
