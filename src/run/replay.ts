import { isDeepStrictEqual } from 'node:util';
import { checkOptions } from '../io/check-options.js';
import { readLog } from '../io/log/reader.js';
import type { Result } from '../protocol/results.js';
import { RUN_OPTIONS, type RunOptions } from './options.js';
import { Replayer, type ReplayWatcher } from './replayer.js';
import { Deployment } from './venue.js';

export type ReplayOptions = Pick<RunOptions, 'nats' | 'onNotice'>;

export async function replayWith(
  log: string,
  options: ReplayOptions,
  watcher?: ReplayWatcher,
): Promise<{ replayer: Replayer; result: Result }> {
  const { visitor: replayer } = await Deployment.use(options, log, async (deployment) =>
    readLog(await deployment.readLog(log), (header) => new Replayer(header, watcher)),
  );
  const result = replayer.finish();
  if (!replayer.state)
    options.onNotice?.('this log is from another revision of the algorithms, and is shown as recorded');
  const { recordedResult } = replayer;
  if (recordedResult && !isDeepStrictEqual(result, recordedResult)) {
    options.onNotice?.('the replay does not reach the result in the log, which is shown as recorded');
    return { replayer, result: recordedResult };
  }
  return { replayer, result };
}

/** Recomputes a run's result from its log, without calling a solver. */
export async function replay(log: string, options: ReplayOptions = {}): Promise<Result> {
  checkOptions(options, { nats: RUN_OPTIONS.nats, onNotice: RUN_OPTIONS.onNotice });
  return (await replayWith(log, options)).result;
}
