import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../model/errors.js';
import type { DownMessage, HostSetup, UpMessage } from '../../protocol/messages.js';
import { CHECKED_BOUNDS } from '../../solver/address-space.js';
import { EMBEDDED, type BackendChoice } from '../../solver/backends/backends.js';

/** A thread can carry a host for each of several runs. */
export type ThreadRequest = { readonly run: string } & (
  | { readonly type: 'open'; readonly setup: HostSetup }
  | { readonly type: 'deliver'; readonly message: DownMessage }
  | { readonly type: 'close' }
);

export interface ThreadResponse {
  readonly run: string;
  readonly message: UpMessage;
}

/** A worker thread that solves. */
export interface SolverThread {
  post(request: ThreadRequest): void;
  stop(): Promise<void>;
}

interface Listeners {
  readonly onResponse: (response: ThreadResponse) => void;
  /** It has ended other than through `stop`. */
  readonly onDeath: (cause: string) => void;
}

const spares = new Set<Worker>();
const entryOf = (name: string): string => createRequire(import.meta.url).resolve(name);
/** The host program's own flags, such as --input-type or --eval, must not reach the thread; a profiler's may. */
const nodeFlags = (): string[] => process.execArgv.filter((flag) => flag.startsWith('--cpu-prof'));

function startWorker(solver: BackendChoice): Worker {
  return new Worker(entryOf('#thread'), { execArgv: nodeFlags(), workerData: solver });
}

/** Starts threads that load their solvers while the caller does something else. Unused, they keep no process alive. */
export function startThreadsAhead(count: number): void {
  for (let k = 0; k < count; k++) {
    const worker = startWorker(EMBEDDED);
    const drop = (): boolean => spares.delete(worker);
    worker.on('error', drop).on('exit', drop).unref();
    spares.add(worker);
  }
}

function inThisProcess({ onResponse, onDeath }: Listeners): SolverThread {
  const [worker = startWorker(EMBEDDED)] = spares;
  spares.delete(worker);
  worker.ref();
  let stopped = false;
  let cause: string | undefined;
  worker.on('message', onResponse);
  worker.on('error', (error) => (cause = messageOf(error)));
  worker.on('exit', (code) => stopped || onDeath(cause ?? `the thread ended with code ${code}`));
  return {
    post: (request) => worker.postMessage(request),
    async stop() {
      stopped = true;
      await worker.terminate();
    },
  };
}

/** What a solver prints must not get into the command's JSON, and so goes to the standard error. */
function inOwnProcess(solver: BackendChoice, { onResponse, onDeath }: Listeners): SolverThread {
  const child = fork(entryOf('#relay'), [entryOf('#thread'), JSON.stringify(solver)], {
    execArgv: process.execArgv.filter((flag) => flag === CHECKED_BOUNDS || flag.startsWith('--wasm-max-mem-pages')),
    serialization: 'advanced',
    stdio: ['ignore', solver.backend === 'native' ? 'ignore' : 2, 'inherit', 'ipc'],
  });
  let stopped = false;
  let cause: string | undefined;
  child.on('message', (sent: ThreadResponse | string) =>
    typeof sent === 'string' ? (cause = sent) : stopped || onResponse(sent),
  );
  child.on('error', (error) => (cause ??= messageOf(error)));
  const ended = new Promise<void>((resolve) =>
    child.on('close', (code, signal) => {
      if (!stopped) onDeath(cause ?? `its process ended with ${signal ?? `code ${code}`}`);
      resolve();
    }),
  );
  return {
    post: (request) => void child.send(request, () => {}),
    stop() {
      stopped = true;
      child.kill('SIGKILL');
      return ended;
    },
  };
}

/** A thread cannot be stopped inside native code, and a crash there takes its process down. So such a solver gets its own. */
export function startSolverThread(solver: BackendChoice, listeners: Listeners): SolverThread {
  return solver.backend === 'embedded' ? inThisProcess(listeners) : inOwnProcess(solver, listeners);
}
