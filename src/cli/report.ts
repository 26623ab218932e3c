import type { Command } from 'commander';
import { isNatsUrl } from '../io/transport/nats/options.js';
import { writeReport } from '../report/write.js';
import { logCommand } from './arguments.js';
import { takeNats, type NatsFlags } from './cluster-flags.js';
import { requireWritable } from './output-files.js';
import { notice, print } from './output.js';

export function addReport(program: Command): void {
  logCommand(program, 'report', "draw a run's log as one HTML file that works offline")
    .option('-o, --output <file>', "default: the log's name, with .html added")
    .action(async (log: string, flags: NatsFlags & { output?: string }) => {
      const [nats, { output = `${isNatsUrl(log) ? log.slice(log.lastIndexOf('/') + 1) : log}.html` }] = takeNats(
        flags,
        log,
      );
      await requireWritable(output);
      await writeReport(log, output, { ...nats, onNotice: notice });
      print(output);
    });
}
