import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

const SLICE_MS = 10;

/**
 * A link to a loopback port that a test can spoil. `up` is from the client to the server, and `down` is back. Rates are
 * in bytes a second, for each connection.
 */
export async function proxyTo(port, rates = {}) {
  const sockets = new Set();
  const carried = { up: 0, down: 0 };
  const swallowed = { up: 0, down: 0 };
  let [swallowing, isCut, frozen, thaw] = [undefined, false, undefined, undefined];

  async function carry(from, to, way) {
    let freeAt = 0;
    for await (const chunk of from) {
      for (let at = 0; at < chunk.length && !to.destroyed;) {
        const rate = rates[way] ?? Infinity;
        const slice = chunk.subarray(at, at + Math.ceil((rate * SLICE_MS) / 1000));
        at += slice.length;
        // Credit for a late timer keeps the rate true on a busy machine.
        freeAt = Math.max(freeAt, performance.now() - 5 * SLICE_MS) + (1000 * slice.length) / rate;
        if (freeAt > performance.now() + 1) await sleep(freeAt - performance.now());
        await frozen;
        (swallowing === way ? swallowed : carried)[way] += slice.length;
        if (swallowing !== way) await new Promise((resolve) => to.write(slice, resolve));
      }
    }
    await frozen;
  }

  const server = createServer({ noDelay: true }, (client) => {
    if (isCut) return void client.destroy();
    const upstream = connect({ port: Number(port), host: '127.0.0.1', noDelay: true });
    for (const [from, to, way] of [
      [client, upstream, 'up'],
      [upstream, client, 'down'],
    ]) {
      sockets.add(from);
      from.on('error', () => {}).on('close', () => sockets.delete(from));
      carry(from, to, way).then(
        () => to.end(),
        () => to.destroy(),
      );
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const link = {
    port: server.address().port,
    url: `nats://127.0.0.1:${server.address().port}`,
    /** The bytes so far, each way. */
    carried,
    swallowed,
    throttle: (newRates) => void (rates = newRates),
    /** Holds all bytes back, and leaves the connections open. */
    freeze: () => void (frozen ??= new Promise((resolve) => (thaw = resolve))),
    /** Drops what goes one way, and leaves the connections open. Follow it with `cut`, since their streams have a gap. */
    swallow: (way) => void (swallowing = way),
    /** Closes the connections, and any new one. */
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    /** Ends a freeze, a swallowing and a cut. */
    mend() {
      thaw?.();
      [swallowing, isCut, frozen] = [undefined, false, undefined];
    },
  };
  onTestFinished(() => {
    link.cut();
    link.mend();
    server.close();
  });
  return link;
}
