import type { Command } from 'commander';
import type { Result } from '../protocol/results.js';
import { LIMIT_START } from '../run/clock-events.js';
import type { Solving } from '../run/drive.js';
import type { RunOptions } from '../run/options.js';
import { SolveError } from '../run/result.js';
import { EXIT_CODES, notice, printResult } from './output.js';
import { loadPlugins } from './plugins.js';
import { activityNotices, ProgressTable } from './progress.js';

const STARTED = performance.now();
/** A command that was started again hears a signal to its group twice: by itself, and from the one that started it. */
const ECHO_MS = 500;

export interface RunFlags {
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly plugin?: readonly string[];
}

export function withOutputFlags(command: Command): Command {
  return command.option('--json', 'print the result as one JSON object').option('--quiet', 'show no progress');
}

export function withPluginFlag(command: Command): Command {
  return command.option(
    '--plugin <file>',
    'load the plug-in that this module exports; may be repeated',
    (file, files: string[] = []) => [...files, file],
  );
}

export function hostOptions(
  quiet: boolean | undefined,
): Pick<RunOptions, 'signal' | 'onNotice' | 'onActivity'> & { [LIMIT_START]: number } {
  return {
    [LIMIT_START]: STARTED,
    signal: interruption(),
    ...(!quiet && { onNotice: notice, onActivity: activityNotices() }),
  };
}

/** The first Ctrl-C or SIGTERM aborts the signal; a second one ends the process. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const interrupt = (): void => {
    if (firstAt === undefined) controller.abort();
    else if (!process.channel || performance.now() > firstAt + ECHO_MS) process.exit(EXIT_CODES.interrupted);
    firstAt ??= performance.now();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}

/** Shows a run's progress and prints its result, which is the best so far if the run fails. */
export async function runAndPrint(
  { json, quiet, plugin = [] }: RunFlags,
  start: (options: RunOptions) => Solving,
): Promise<Result> {
  const plugins = (await Promise.all(plugin.map(loadPlugins))).flat();
  const table = quiet ? undefined : new ProgressTable(process.stderr);
  const solving = start({ plugins, ...hostOptions(quiet), onActivity: table?.fillSilence });
  if (table) solving.progress.subscribe(table);
  try {
    const result = await solving;
    printResult(result, json);
    return result;
  } catch (error) {
    if (error instanceof SolveError) printResult(error.result, json);
    throw error;
  }
}
