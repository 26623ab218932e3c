import { InvalidArgumentError, type Command } from 'commander';
import { readSmps } from '../io/smps/read.js';
import type { Problem } from '../model/problem.js';
import { warn } from './output.js';

export function number(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new InvalidArgumentError('It is not a number.');
  return Number(text);
}

export function numberOrWord(text: string): number | string {
  return Number.isNaN(Number(text)) ? text : number(text);
}

export interface ProblemFlags {
  readonly maximize?: boolean;
  readonly normalizeProbabilities?: boolean;
}

/** A command that takes a problem. */
export function problemCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<problem...>', 'the core, time and stoch files; or their stem, one of them, a folder or a .smps list')
    .option('--maximize', 'maximise, whatever the core file says')
    .option('--normalize-probabilities', 'rescale probabilities to sum to one');
}

/** Reads the problem, and hands back the flags that are about something else. */
export async function loadProblem<Flags extends ProblemFlags>(
  paths: readonly string[],
  { maximize, normalizeProbabilities, ...rest }: Flags,
): Promise<[Problem, Omit<Flags, keyof ProblemFlags>]> {
  return [await readSmps(paths, { maximize, normalizeProbabilities, onWarning: warn }), rest];
}
