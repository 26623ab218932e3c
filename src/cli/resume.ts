import type { Command } from 'commander';
import { RUN_OPTIONS } from '../run/options.js';
import { resume, type ResumeOptions } from '../run/resume.js';
import { logCommand } from './arguments.js';
import { takeNats, type NatsFlags } from './cluster-flags.js';
import { withFlags } from './flags.js';
import { runAndPrint, withOutputFlags, withPluginFlag, type RunFlags } from './running.js';

export function addResume(program: Command): void {
  const command = logCommand(program, 'resume', 'go on with a run from its log, under new limits');
  withPluginFlag(withOutputFlags(withFlags(command, RUN_OPTIONS))).action(
    async (log: string, flags: RunFlags & NatsFlags & Omit<ResumeOptions, 'nats'>) => {
      const [nats, { json, quiet, plugin, ...options }] = takeNats(flags, log);
      await runAndPrint({ json, quiet, plugin }, (run) => resume(log, { ...options, ...nats, ...run }));
    },
  );
}
