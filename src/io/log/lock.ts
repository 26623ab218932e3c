import { readFile, rm, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../model/errors.js';
import { errorCode } from '../text-file.js';

const WRITE_MS = 200;

/**
 * Claims a log by writing this process's id beside it, and returns the way to release it. A lock whose process has
 * died is taken over at once, which a lock that expires by age could not be.
 */
export async function lockLog(file: string): Promise<() => Promise<void>> {
  const lock = `${file}.lock`;
  for (;;) {
    try {
      await writeFile(lock, `${process.pid} ${hostname()}`, { flag: 'wx' });
      return () => rm(lock, { force: true });
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
    const read = (): Promise<string> => readFile(lock, 'utf8').catch(() => '');
    // An empty lock may be one that is just being written.
    const [pid, host] = ((await read()) || (await sleep(WRITE_MS).then(read))).split(' ');
    if (host !== undefined && (host !== hostname() || (await isAlive(Number(pid))))) {
      throw new InputError(`process ${pid} on ${host} is writing this log; if it is not, delete ${lock}`, { file });
    }
    await rm(lock, { force: true });
  }
}

async function isAlive(pid: number): Promise<boolean> {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
  // A killed process that its parent has not yet collected still takes signals.
  return !/\) Z /.test(await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => ''));
}
