import type { Command } from 'commander';
import { replay } from '../io/run/replay.js';
import { notice, printResult } from './output.js';

export function addReplay(program: Command): void {
  program
    .command('replay')
    .description("recompute a run's result from its log, without a solver")
    .argument('<log>', 'a file written with --log')
    .option('--json', 'print the result as one JSON object')
    .action(async (log: string, { json }: { json?: boolean }) =>
      printResult(await replay(log, { onNotice: notice }), json),
    );
}
