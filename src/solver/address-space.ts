/**
 * Batch systems limit a process's address space (ulimit -v). Node reserves 10 GiB of it for each WebAssembly memory,
 * unless it is told at its start to check bounds in code.
 */
import { readFileSync } from 'node:fs';

export const CHECKED_BOUNDS = '--disable-wasm-trap-handler';
export const GIB = 2 ** 30;

/** What Node takes for itself, and what a solver thread takes besides its memories. */
const RESERVED = { process: 1.25 * GIB, thread: 0.375 * GIB };
/** A thread has the kernel's memory, HiGHS's, and at times another for QPs. The main thread may solve too. */
const MEMORIES = { perThread: 2.5, guarded: 10 * GIB, least: GIB / 8, usual: GIB / 2 };
/** Beside the workers: a thread for the rival, and one for the master or for prices. */
const FURTHER_THREADS = 2;

/** In bytes. Only Linux enforces one. */
export function addressLimit(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

const neededFor = (workers: number, memory: number): number =>
  RESERVED.process +
  (workers + FURTHER_THREADS) * RESERVED.thread +
  (workers + FURTHER_THREADS + 1) * MEMORIES.perThread * memory;

export const LEAST_LIMIT = neededFor(1, MEMORIES.least);

export function fitsUnchecked(limit: number, workers: number): boolean {
  return neededFor(workers, MEMORIES.guarded) <= limit;
}

/** The most workers, up to those wanted, that leave each a usual memory. */
export function workersWithin(limit: number, wanted: number): number {
  let workers = wanted;
  while (workers > 1 && neededFor(workers, MEMORIES.usual) > limit) workers--;
  return workers;
}

/** The bytes that each memory may take. */
export function memoryWithin(limit: number, workers: number): number {
  return (limit - neededFor(workers, 0)) / (neededFor(workers, 1) - neededFor(workers, 0));
}

/** For a program that has no room for a WebAssembly memory. Other errors stay as they are. */
export function withLimitAdvice(error: unknown): unknown {
  const limit = addressLimit();
  if (limit === Infinity || !/memory/i.test(String(error))) return error;
  const advice = process.execArgv.includes(CHECKED_BOUNDS)
    ? 'raise it, or use fewer workers'
    : `start Node with ${CHECKED_BOUNDS}, or raise it`;
  return new Error(
    `the limit of ${(limit / GIB).toFixed(1)} GiB on the address space (ulimit -v) leaves no room for the solver; ${advice}`,
    { cause: error },
  );
}
