import { connect } from 'nats';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { launch, start } from './command.js';
import { needing } from './instances.js';
import { scratchFolder } from './run.js';

export function findProgram(name) {
  return [...process.env.PATH.split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync);
}

const program = findProgram('nats-server');
export const withNats = needing(program, 'install nats-server, for example with: apt-get install nats-server');

/** A server of the test's own, on a free loopback port. `config` is in the server's own format. */
export async function natsServer(config = '') {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'server.conf'), config);
  const listen = async (port) => {
    const server = launch(program, [
      '-c',
      join(folder, 'server.conf'),
      '-js',
      '-sd',
      folder,
      '-a',
      '127.0.0.1',
      '-p',
      port,
    ]);
    await server.until(/Server is ready/);
    return server;
  };
  let server = await listen('-1');
  const [, port] = await server.until(/client connections on 127\.0\.0\.1:(\d+)/);
  return {
    port,
    url: `nats://127.0.0.1:${port}`,
    async restart() {
      server.child.kill('SIGINT');
      await server.done;
      server = await listen(port);
    },
  };
}

export async function natsWorker(url, ...flags) {
  const worker = start('worker', '--nats', url, '--workers', '1', ...flags);
  await worker.until(/is ready/);
  return worker;
}

export async function streamsOn(url) {
  const connection = await connect({ servers: url });
  const streams = await (await connection.jetstreamManager()).streams.list().next();
  await connection.close();
  return streams.map(({ config }) => config.name);
}
