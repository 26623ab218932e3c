/**
 * A process around one solver thread, which the package calls `#relay`. It stays awake while the thread solves, to pass
 * messages on and to end with its parent.
 */
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../model/errors.js';

const [entry, solver] = process.argv.slice(2);
/** An orderly exit would wait for the solver. */
const end = (): void => void process.kill(process.pid, 'SIGKILL');

const worker = new Worker(entry, { workerData: JSON.parse(solver) as unknown });
let cause = 'the thread has ended';
worker.on('message', (response: object) => process.send?.(response, (error) => error && end()));
worker.on('error', (error) => (cause = messageOf(error)));
worker.on('exit', () => process.send?.(cause, end));
process.on('message', (request) => worker.postMessage(request));
process.on('disconnect', end);
// These reach the whole process group, and are for the parent to answer.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
