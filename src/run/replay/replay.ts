import { isDeepStrictEqual } from 'node:util';
import { checkOptions } from '../../io/check-options.js';
import { readLog } from '../../io/log/reader.js';
import type { Result } from '../../protocol/results.js';
import { Deployment } from '../deployment.js';
import { RUN_OPTIONS, type RunOptions } from '../options.js';
import { Replayer, type ReplayWatcher } from './replayer.js';

export type ReplayOptions = Pick<RunOptions, 'nats' | 'onNotice'>;

export async function replayWith(
  log: string,
  options: ReplayOptions,
  watcher?: ReplayWatcher,
): Promise<{ replayer: Replayer; result: Result }> {
  const { visitor: replayer } = await Deployment.use(options, log, async (deployment) =>
    readLog(await deployment.readLog(log), (header) => new Replayer(header, watcher)),
  );
  if (replayer.drift) options.onNotice?.(`${replayer.drift}; what follows is shown as recorded`);
  return { replayer, result: finalResult(replayer, options) };
}

/** What the replay arrives at, unless the log's own result says otherwise. */
export function finalResult(replayer: Replayer, { onNotice }: ReplayOptions): Result {
  const replayed = replayer.finish();
  const { result = replayed } = replayer.recorded;
  // Earlier releases gave only hedging's reason to stop, which today's message holds.
  const isReworded = replayed.status === 'converged' && replayed.message.includes(`: ${result.message}`);
  if (!isDeepStrictEqual(result, isReworded ? { ...replayed, message: result.message } : replayed))
    onNotice?.('the replay does not reach the result in the log, which is shown as recorded');
  return result;
}

/** Recomputes a run's result from its log, without calling a solver. */
export async function replay(log: string, options: ReplayOptions = {}): Promise<Result> {
  checkOptions(options, { nats: RUN_OPTIONS.nats, onNotice: RUN_OPTIONS.onNotice });
  return (await replayWith(log, options)).result;
}
