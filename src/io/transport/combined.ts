import { merge } from 'rxjs';
import type { Transport } from '../../protocol/transport.js';

/** The hosts of several transports as one. Each ignores messages for hosts that are not its own. */
export function combineTransports(...transports: Transport[]): Transport {
  return {
    events: merge(...transports.map(({ events }) => events)),
    send: (host, message) => transports.forEach((transport) => transport.send(host, message)),
    restart: (host) => transports.forEach((transport) => transport.restart?.(host)),
    async close() {
      await Promise.all(transports.map((transport) => transport.close()));
    },
  };
}
