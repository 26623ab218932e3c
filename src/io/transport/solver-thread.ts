import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../model/errors.js';
import type { DownMessage, HostSetup, UpMessage } from '../../protocol/messages.js';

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

const spares = new Set<Worker>();

function startWorker(): Worker {
  // The host program's own flags, such as --input-type or --eval, must not reach the thread; a profiler's may.
  return new Worker(createRequire(import.meta.url).resolve('#thread'), {
    execArgv: process.execArgv.filter((flag) => flag.startsWith('--cpu-prof')),
  });
}

/** Starts threads that load their solvers while the caller does something else. Unused, they keep no process alive. */
export function startThreadsAhead(count: number): void {
  for (let k = 0; k < count; k++) {
    const worker = startWorker();
    const drop = (): boolean => spares.delete(worker);
    worker.on('error', drop).on('exit', drop).unref();
    spares.add(worker);
  }
}

/** A worker thread that solves. `onDeath` is called if it ends other than through `stop`. */
export class SolverThread {
  private readonly worker: Worker;
  private stopped = false;

  constructor(onResponse: (response: ThreadResponse) => void, onDeath: (cause: string) => void) {
    const [spare] = spares;
    spares.delete((this.worker = spare ?? startWorker()));
    this.worker.ref();
    let cause: string | undefined;
    this.worker.on('message', onResponse);
    this.worker.on('error', (error) => (cause = messageOf(error)));
    this.worker.on('exit', (code) => this.stopped || onDeath(cause ?? `the thread ended with code ${code}`));
  }

  post(request: ThreadRequest): void {
    this.worker.postMessage(request);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.worker.terminate();
  }
}
