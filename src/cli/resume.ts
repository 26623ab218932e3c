import type { Command } from 'commander';
import { resume, type ResumeOptions } from '../run/resume.js';
import { logCommand, number } from './arguments.js';
import { takeNats, type NatsFlags } from './cluster-flags.js';
import { runAndPrint, withPluginFlag, withRunFlags, type RunFlags } from './running.js';

export function addResume(program: Command): void {
  withPluginFlag(withRunFlags(logCommand(program, 'resume', 'go on with a run from its log, under new limits')))
    .option('--max-iterations <n>', 'stop after this many more iterations', number)
    .action(async (log: string, flags: RunFlags & NatsFlags & Omit<ResumeOptions, 'nats'>) => {
      const [nats, { json, quiet, plugin, ...options }] = takeNats(flags, log);
      await runAndPrint({ json, quiet, plugin }, (run) => resume(log, { ...options, ...nats, ...run }));
    });
}
