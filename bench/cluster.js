import { spawn } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, hedgerow, median, named, requireOptimum, scratch, table } from './measure.js';

function started(program, args, pattern) {
  const child = spawn(program, args, {
    stdio: ['ignore', 'ignore', 'pipe'],
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
  });
  let printed = '';
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', () => reject(new Error(printed)));
    child.stderr.on('data', (text) => pattern.test((printed += text)) && resolve({ child, printed }));
  });
}

export async function cluster() {
  const server = await started(
    'nats-server',
    ['-js', '-sd', scratch, '-a', '127.0.0.1', '-p', '-1'],
    /Server is ready/,
  );
  const url = `nats://${server.printed.match(/client connections on (\S+)/)[1]}`;
  const print = table('instance', 'comparison', 'seconds', 'two threads', 'ratio');
  const workers = await Promise.all(
    [1, 2].map(() => started(process.execPath, [CLI, 'worker', '--nats', url, '--workers', '1'], /is ready/)),
  );
  try {
    for (const entry of named('rand1_10000', 'sslp_10_50_500')) {
      const solve = (...flags) => requireOptimum(hedgerow('solve', ...entry.args, ...flags), entry);
      const logs = [0, 1, 2].map((k) => join(scratch, `${entry.name}-${k}.log`));
      const rounds = logs.map((log) => [
        solve('--workers', '2'),
        solve('--workers', '2', '--log', log),
        solve('--workers', '0', '--nats', url),
      ]);
      const [plain, logged, remote] = [0, 1, 2].map(
        (k) => rounds.map((round) => round[k].wall).sort((a, b) => a - b)[1],
      );
      const replayed = median(() => hedgerow('replay', logs[0])).wall;
      const line = (label, seconds, ratio) =>
        print(entry.name, label, seconds.toFixed(2), plain.toFixed(2), ratio.toFixed(2));
      line('two NATS workers', remote, remote / plain);
      line(`with a log (${(statSync(logs[0]).size / 2 ** 20).toFixed(1)} MiB)`, logged, logged / plain);
      line('replay', replayed, plain / replayed);

      const log = join(scratch, `${entry.name}-remote.log`);
      const { busyMs, iterations } = solve('--workers', '0', '--nats', url, '--log', log);
      const events = hedgerow('replay', log, '--iteration', String(iterations)).machine.event;
      print(
        entry.name,
        `the coordinator on NATS: ${(busyMs / events).toFixed(2)} ms for each of ${events} events`,
        '',
        '',
        '',
      );
    }
  } finally {
    for (const { child } of [...workers, server]) child.kill();
  }
}
