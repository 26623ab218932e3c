/** What a worker thread runs. The build makes it a file of its own, which the package calls `#thread`. */
import { on } from 'node:events';
import { parentPort, type MessagePort } from 'node:worker_threads';
import { Host } from '../../actors/host.js';
import { highsHasAborted } from '../../solver/backends/abort.js';
import type { ThreadRequest, ThreadResponse } from './solver-thread.js';
import { loadSolvers } from '../../solver/solvers.js';

async function serve(port: MessagePort): Promise<void> {
  const hosts = new Map<string, Host>();
  await loadSolvers();
  for await (const [request] of on(port, 'message') as AsyncIterable<[ThreadRequest]>) {
    const { run } = request;
    if (request.type === 'open') {
      const post = (message: ThreadResponse['message']): void =>
        port.postMessage({ run, message } satisfies ThreadResponse);
      hosts.set(run, await Host.start(request.setup, post));
    } else if (request.type === 'close') {
      hosts.get(run)?.dispose();
      hosts.delete(run);
    } else hosts.get(run)?.receive(request.message);
    // The run has been told. Ending the thread frees the memory, and gets other runs a new one in its place.
    if (highsHasAborted()) throw new Error('HiGHS has aborted');
  }
}

if (parentPort) await serve(parentPort);
