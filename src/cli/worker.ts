import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { InputError } from '../model/errors.js';
import { wholeNumberFrom } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { notice } from './output.js';
import { interruption } from './running.js';

export function addWorker(program: Command): void {
  withNatsFlags(program.command('worker').description('solve scenarios for every run on a NATS server, until SIGTERM'))
    .option('--workers <n>', 'solver threads (default: the cores)', wholeNumberFrom(1))
    .action(async (flags: NatsFlags & { workers?: number }) => {
      const [{ nats }, { workers: threads = availableParallelism() }] = takeNats(flags);
      if (!nats) throw new InputError('a worker needs --nats URL');
      const signal = interruption();
      const { runWorker } = await import('../io/transport/nats/worker.js');
      await runWorker({ nats, threads, signal, onNotice: notice });
    });
}
