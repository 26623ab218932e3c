import { Observable, type Subscriber } from 'rxjs';
import type { HostSetup } from '../../protocol/messages.js';
import type { HostRoles, Transport, TransportEvent } from '../../protocol/transport.js';
import { SolverThread } from './solver-thread.js';

/** A thread that dies is replaced. Past this many deaths beyond one per thread, the work itself is the cause. */
const SPARE_THREADS = 2;
const RUN = 'local';

/** A host on a worker thread for each of these roles. */
export function threadTransport(setup: HostSetup, crew: readonly HostRoles[]): Transport {
  const threads = new Map<string, { readonly thread: SolverThread; restart(): void }>();
  const stopping: Promise<void>[] = [];
  let started = 0;
  let deaths = 0;

  const start = (subscriber: Subscriber<TransportEvent>, roles: HostRoles): void => {
    if (subscriber.closed) return;
    const host = `thread-${++started}`;
    const thread = new SolverThread(
      ({ message }) => subscriber.next({ type: 'message', host, message }),
      (cause) => {
        threads.delete(host);
        subscriber.next({ type: 'lost', host, cause });
        if (++deaths > crew.length + SPARE_THREADS) subscriber.error(new Error(`solver threads keep dying: ${cause}`));
        else start(subscriber, roles);
      },
    );
    const restart = (): void => {
      threads.delete(host);
      stopping.push(thread.stop());
      subscriber.next({ type: 'left', host });
      start(subscriber, roles);
    };
    threads.set(host, { thread, restart });
    thread.post({ type: 'open', run: RUN, setup });
    subscriber.next({ type: 'joined', host, roles });
  };

  return {
    events: new Observable<TransportEvent>((subscriber) => crew.forEach((roles) => start(subscriber, roles))),
    send: (host, message) => threads.get(host)?.thread.post({ type: 'deliver', run: RUN, message }),
    restart: (host) => threads.get(host)?.restart(),
    async close() {
      await Promise.all([...stopping, ...[...threads.values()].map(({ thread }) => thread.stop())]);
    },
  };
}
