import { connect } from 'nats';
import { once } from 'node:events';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { runWorker } from '../../src/io/transport/nats/worker.js';
import { eventually, launch, start } from './command.js';
import { needing } from './instances.js';
import { scratchFolder } from './run.js';
import { listener } from './stored.js';

export function findProgram(name) {
  return [...process.env.PATH.split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync);
}

const installed = findProgram('nats-server');
export const withNats = needing(installed, 'install nats-server, for example with: apt-get install nats-server');

/** A server of the test's own, on a free loopback port. `config` is in the server's own format. */
export async function natsServer(config = '', { host = '127.0.0.1', jetStream = true, program = installed } = {}) {
  const folder = scratchFolder();
  const [file, store] = [join(folder, 'server.conf'), join(folder, 'store')];
  const listen = async (port) => {
    writeFileSync(file, config);
    const server = launch(program, ['-c', file, '-a', host, '-p', port, ...(jetStream ? ['-js', '-sd', store] : [])]);
    await server.until(/Server is ready/);
    return server;
  };
  let server = await listen('-1');
  const [, port] = await server.until(/client connections on [\d.]+:(\d+)/);
  const stop = async (signal) => {
    server.child.kill(signal);
    await server.done;
  };
  return {
    port,
    url: `nats://${host}:${port}`,
    store,
    until: (pattern) => server.until(pattern),
    kill: () => stop('SIGKILL'),
    freeze: () => void server.child.kill('SIGSTOP'),
    thaw: () => void server.child.kill('SIGCONT'),
    /** Also after `kill`. It may come back with an empty store, or another configuration. */
    async restart({ empty = false, config: next = config } = {}) {
      await stop('SIGINT');
      if (empty) rmSync(store, { recursive: true, force: true });
      config = next;
      server = await listen(port);
    },
    async reload(next) {
      const reloads = () => server.output.stderr.split('Reloaded server configuration').length;
      const before = reloads();
      config = next;
      // A reload forgets the command line's JetStream.
      writeFileSync(
        file,
        jetStream && !/^jetstream/m.test(next) ? `${next}\njetstream { store_dir: "${store}" }` : next,
      );
      server.child.kill('SIGHUP');
      await eventually(() => reloads() > before);
    },
  };
}

export async function freePorts(count) {
  const listeners = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(listeners.map((listener) => once(listener, 'listening')));
  const ports = listeners.map((listener) => listener.address().port);
  await Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
  return ports;
}

/**
 * Three servers, `n0` to `n2`, once they can place a stream with three replicas. `url` lists them all. They tell
 * clients of each other unless `gossip` is off, as it must be for a client to stay behind a proxy.
 */
export async function natsCluster({ config = '', gossip = true, program = installed } = {}) {
  const ports = await freePorts(3);
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join(', ');
  const servers = await Promise.all(
    ports.map((port, k) =>
      natsServer(
        `server_name: n${k}
        cluster { name: test, listen: "127.0.0.1:${port}", routes: [${routes}], no_advertise: ${!gossip} }
        ${config}`,
        { program },
      ),
    ),
  );
  const connection = await connect({ servers: servers[0].url });
  const { streams } = await connection.jetstreamManager({ checkAPI: false, timeout: 500 });
  const succeeds = (request) => eventually(() => request().catch(() => sleep(50)));
  await succeeds(() => streams.add({ name: 'probe', num_replicas: 3, max_bytes: 1024 }));
  await succeeds(() => streams.delete('probe').catch((error) => error.code === '404' || Promise.reject(error)));
  await connection.close();
  return { servers, url: servers.map(({ url }) => url).join(',') };
}

export async function natsWorker(url, ...flags) {
  const worker = start('worker', '--nats', url, '--workers', '1', ...flags);
  await worker.until(/is ready/);
  return worker;
}

/** A worker with one thread in this process, which is quicker to start. */
export async function workerHere(nats, onNotice = () => {}) {
  const stop = new AbortController();
  const heard = listener();
  const done = runWorker({
    nats,
    threads: 1,
    signal: stop.signal,
    onNotice: (notice) => (heard.onNotice(notice), onNotice(notice)),
  });
  const drain = () => (stop.abort(), done);
  const until = (pattern) => Promise.race([heard.until(pattern), done]);
  onTestFinished(() => drain().catch(() => {}));
  await until(/is ready/);
  return { notices: heard.notices, until, drain };
}

export async function streamsOn(url) {
  const connection = await connect({ servers: url.split(',') });
  const streams = await (await connection.jetstreamManager()).streams.list().next();
  await connection.close();
  return streams.map(({ config }) => config.name);
}

/** Shortens the time-outs of every client that the test starts, in this process or another. */
export function shortenTimeouts(scale = 0.2) {
  vi.stubEnv('HEDGEROW_TIME_SCALE', String(scale));
  onTestFinished(() => vi.unstubAllEnvs());
}
