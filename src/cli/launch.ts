#!/usr/bin/env node
/** The command's entry. Under a limit on the address space, it starts Node again in a way that fits. */
import { spawn } from 'node:child_process';
import { availableParallelism, constants } from 'node:os';
import {
  addressLimit,
  CHECKED_BOUNDS,
  fitsUnchecked,
  GIB,
  LEAST_LIMIT,
  memoryWithin,
  workersWithin,
} from '../solver/address-space.js';

const PAGE_BYTES = 65_536;
const MOST_PAGES = 65_536;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function relaunch(limit: number, workers: number): void {
  const pages = Math.min(MOST_PAGES, Math.floor(memoryWithin(limit, workers) / PAGE_BYTES));
  const flags = [...process.execArgv, CHECKED_BOUNDS, `--wasm-max-mem-pages=${pages}`];
  // Each of malloc's arenas reserves 64 MiB.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  const child = spawn(process.execPath, [...flags, ...process.argv.slice(1)], {
    env,
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal ?? 'SIGKILL']));
}

function refuse(limit: number, workers: number): void {
  const needed = Math.ceil(LEAST_LIMIT / GIB);
  const cure =
    limit < LEAST_LIMIT
      ? `it needs ${needed} GiB, which is ulimit -v ${(needed * GIB) / 1024}`
      : `raise it, or use fewer workers than ${workers}`;
  process.stderr.write(
    `error: the limit of ${(limit / GIB).toFixed(1)} GiB on the address space is too low for Hedgerow; ${cure}\n`,
  );
  process.exitCode = 1;
}

const limit = addressLimit();
const args = process.argv.slice(2);
const asked = Number(/(?:^| )(?:--)?workers[ =](\d+)/.exec(args.join(' '))?.[1] ?? NaN);
const workers = Number.isNaN(asked) ? workersWithin(limit, availableParallelism()) : asked;
const onlyTells =
  args.length === 0 || args.some((word) => ['help', '--help', '-h', '--version', '-V', '-v'].includes(word));

if (process.execArgv.includes(CHECKED_BOUNDS) || fitsUnchecked(limit, workers) || onlyTells) {
  // A command that was started again ends with the one that started it.
  if (process.execArgv.includes(CHECKED_BOUNDS) && process.channel)
    process.on('disconnect', () => process.exit(1)).channel?.unref();
  await import('./main.js');
} else if (memoryWithin(limit, workers) < memoryWithin(LEAST_LIMIT, 1)) refuse(limit, workers);
else relaunch(limit, workers);
