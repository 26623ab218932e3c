import { Observable } from 'rxjs';
import { Host } from '../../actors/host.js';
import { sequence } from '../../model/vectors.js';
import type { HostSetup } from '../../protocol/messages.js';
import type { HostRoles, Transport, TransportEvent } from '../../protocol/transport.js';

/** Hosts on the coordinator's own thread. Each message waits a turn of the event loop, so timers and signals get theirs. */
export function memoryTransport(setup: HostSetup, count = 1): Transport {
  const hosts = new Map<string, Host>();
  let closed = false;
  return {
    events: new Observable<TransportEvent>((subscriber) => {
      const start = async (): Promise<void> => {
        const crew = sequence(1, count + 1).map((k): [string, HostRoles] => [
          `local-${k}`,
          { scenarios: true, master: true },
        ]);
        if (setup.settings.race) crew.push(['local-rival', { scenarios: false, master: false, rival: true }]);
        for (const [host, roles] of crew) {
          const started = await Host.start(setup, (message) => subscriber.next({ type: 'message', host, message }));
          if (closed) return;
          hosts.set(host, started);
          subscriber.next({ type: 'joined', host, roles });
        }
      };
      start().catch((error: unknown) => subscriber.error(error));
    }),
    send(host, message) {
      setImmediate(() => hosts.get(host)?.receive(message));
    },
    close() {
      closed = true;
      for (const host of hosts.values()) host.dispose();
      hosts.clear();
      return Promise.resolve();
    },
  };
}
