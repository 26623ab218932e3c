import { InvalidArgumentError, type Command } from 'commander';
import type { Options } from '../algorithms/planning/option.js';
import { locateFiles } from '../io/smps/locate.js';
import { READ_OPTIONS, readSmps, type ReadOptions } from '../io/smps/read.js';
import { isSofPath, readSof } from '../io/sof/read.js';
import { InputError } from '../model/errors.js';
import type { Problem } from '../model/problem.js';
import { withNatsFlags } from './cluster-flags.js';
import { withFlags } from './flags.js';
import { warn } from './output.js';

export type ProblemFlags = Omit<ReadOptions, 'onWarning'>;

/** A command that takes a problem, and these options. */
export function problemCommand(program: Command, name: string, description: string, options: Options = {}): Command {
  const command = program
    .command(name)
    .description(description)
    .argument(
      '<problem...>',
      'the core, time and stoch files; or their stem, one of them, a folder or a .smps list; or a .sof.json file',
    );
  return withFlags(command, { ...READ_OPTIONS, ...options });
}

/** The StochOptFormat file, if that is what the arguments name. */
export function sofPathOf(paths: readonly string[]): string | undefined {
  const file = paths.find(isSofPath);
  if (file === undefined || paths.length === 1) return file;
  throw new InputError('a StochOptFormat file holds a whole problem; name no other file with it', { file });
}

export async function filesOf(paths: readonly string[]): Promise<string[]> {
  return sofPathOf(paths) === undefined ? Object.values(await locateFiles(paths)) : [...paths];
}

/** Reads the problem, and hands back the flags that are about something else. */
export async function loadProblem<Flags extends ProblemFlags>(
  paths: readonly string[],
  { maximize, normalizeProbabilities, ...rest }: Flags,
): Promise<[Problem, Omit<Flags, keyof ProblemFlags>]> {
  const [file, options] = [sofPathOf(paths), { maximize, normalizeProbabilities, onWarning: warn }];
  return [await (file === undefined ? readSmps(paths, options) : readSof(file, options)), rest];
}

export function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least}.`);
  };
}

/** A command that takes a log. */
export function logCommand(program: Command, name: string, description: string): Command {
  const command = program.command(name).description(description);
  return withNatsFlags(command.argument('<log>', 'a file written with --log, or a run on NATS: nats://host:port/RUN'));
}
