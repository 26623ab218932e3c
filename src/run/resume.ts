import { checkOptions } from '../io/check-options.js';
import { readLog } from '../io/log/reader.js';
import { LogWriter } from '../io/log/writer.js';
import { InputError } from '../model/errors.js';
import { drive, solving, type Solving } from './drive.js';
import { RUN_OPTIONS, type RunOptions } from './options.js';
import { checkPlugins } from './plugin-host.js';
import { Replayer } from './replayer.js';
import { Deployment } from './venue.js';

export type ResumeOptions = RunOptions;

/** Goes on with a run from its log, which it extends. Limits count afresh. A run that has its verdict is only replayed. */
export function resume(log: string, options: ResumeOptions = {}): Solving {
  return solving(async (progress) => {
    checkOptions(options, RUN_OPTIONS);
    return Deployment.use(options, log, async (deployment) => {
      const claimed = await deployment.claimLog(log);
      try {
        const { source } = claimed;
        const { visitor: replayer, end } = await readLog(source, (header) => new Replayer(header));
        const { state, header, recordedResult } = replayer;
        const { settings } = header.setup;
        checkOptions(options, RUN_OPTIONS, [settings.method]);
        if (checkPlugins(options.plugins).some(({ penalty, fix }) => penalty ?? fix) && !settings.consults) {
          throw new InputError('a penalty or fixing rule can join a run only if it began with one');
        }
        const settled = ['optimal', 'infeasible', 'unbounded'].includes(recordedResult?.status ?? '');
        if (state ? state.coordinator.ledger.verdict : settled) return replayer.finish();
        if (!state) {
          const cure = 'save its decision with "hedgerow replay --json", and solve again with --start';
          throw new InputError(`the log is from another revision of the algorithms; ${cure}`, { file: source.name });
        }
        const writer = new LogWriter(await claimed.extendFrom(end));
        const transport = await deployment.transport(header.run, header.setup);
        return await drive({ state, transport, options, progress, log: writer });
      } finally {
        await claimed.close();
      }
    });
  });
}
