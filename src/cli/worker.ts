import type { Command } from 'commander';
import { InputError } from '../model/errors.js';
import { usualWorkers } from '../run/hosts.js';
import { HOST_OPTIONS } from '../run/options.js';
import { wholeNumberFrom } from './arguments.js';
import { takeNats, withNatsFlags, type NatsFlags } from './cluster-flags.js';
import { withFlags } from './flags.js';
import { notice } from './output.js';
import { interruption } from './running.js';

export function addWorker(program: Command): void {
  const command = program
    .command('worker')
    .description('solve scenarios for every run on a NATS server, until SIGTERM');
  withFlags(withNatsFlags(command), { solver: HOST_OPTIONS.solver })
    .option('--workers <n>', 'solver threads (default: the cores)', wholeNumberFrom(1))
    .action(async (flags: NatsFlags & { workers?: number; solver?: string }) => {
      const [{ nats }, { workers: threads = usualWorkers(), solver }] = takeNats(flags);
      if (!nats) throw new InputError('a worker needs --nats URL');
      const signal = interruption();
      const { runWorker } = await import('../io/transport/nats/worker.js');
      await runWorker({ nats, threads, solver, signal, onNotice: notice });
    });
}
