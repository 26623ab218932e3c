import { Option, type Command } from 'commander';
import { extensiveFormLines } from '../io/smps/write-extensive-form.js';
import { writeLines } from '../io/write-lines.js';
import type { Nonanticipativity } from '../model/extensive-form.js';
import { loadProblem, problemCommand, type ProblemFlags } from './arguments.js';

interface Flags extends ProblemFlags {
  readonly output?: string;
  readonly nonanticipativity?: Nonanticipativity;
}

export function addExport(program: Command): void {
  problemCommand(program, 'export', 'write the extensive form as MPS')
    .option('-o, --output <file>', 'write to this file, not to standard output')
    .addOption(
      new Option('--nonanticipativity <form>', 'shared first-stage columns, or explicit rows').choices([
        'shared',
        'explicit',
      ]),
    )
    .action(async (paths: string[], flags: Flags) => {
      const [problem, { output, nonanticipativity = 'shared' }] = await loadProblem(paths, flags);
      await writeLines(extensiveFormLines(problem, nonanticipativity), output ?? process.stdout);
    });
}
