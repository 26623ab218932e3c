import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { NatsClient } from '../../src/io/transport/nats/client.js';
import { parseNats } from '../../src/io/transport/nats/options.js';
import { eventually, hedgerow } from '../support/command.js';
import { freePorts, withNats as it, natsCluster, natsServer, natsWorker, shortenTimeouts } from '../support/nats.js';
import { proxyTo } from '../support/proxy.js';
import { expectOptimal, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

const FARMER = ['solve', 'examples/farmer', '--method', 'benders', '--workers', '0', '--json'];

async function clientOf(nats) {
  const notices = [];
  const client = await NatsClient.connect(parseNats(nats), (notice) => notices.push(notice));
  onTestFinished(() => client.close());
  return { client, notices, until: (text) => eventually(() => notices.some((notice) => notice.includes(text))) };
}

describe('a list of URLs', () => {
  test.each([
    ['a,b:1, c', { url: 'nats://a,b:1,c', servers: ['a', 'b:1', 'c'], token: undefined, run: undefined }],
    ['nats://a:1,[::1]:2/run', { url: 'nats://a:1,[::1]:2', servers: ['a:1', '[::1]:2'], run: 'run' }],
    ['nats://a, tls://b,nats://a/run', { url: 'tls://a,b', run: 'run' }],
    ['nats://ann:pw@a,b', { url: 'nats://a,b', user: 'ann', password: 'pw' }],
    ['ann:pw@a,ann:pw@b', { url: 'nats://a,b', user: 'ann', password: 'pw' }],
    ['tls://key@a,tls://key@b', { url: 'tls://a,b', token: 'key' }],
    ['nats://a,nats://key@b', { url: 'nats://a,b', token: 'key' }],
    ['nats://ann:p,w@x,y@a', { url: 'nats://a', user: 'ann', password: 'p,w@x,y' }],
    ['nats://k,ey@a,b', { url: 'nats://a,b', token: 'k,ey' }],
  ])('may be written %s', (text, address) => {
    expect(parseNats(text)).toMatchObject(address);
  });

  test.each([
    ['nats://sesame@a,', /must look like/],
    ['nats://a,http://sesame@b', /must look like/],
    ['nats://ann:1/sesame@a,b', /must look like/],
    ['nats://sesame@a,nats://sesamoid@b', /different logins/],
    ['nats://sesame@a/x,nats://b/y', /different runs/],
  ])('may not be written %s', (text, cause) => {
    expect(() => parseNats(text)).toThrow(cause);
    expect(() => parseNats(text)).not.toThrow(/sesam/);
  });

  it('passes over a server that is down, names the log by all, and shows no secret', async () => {
    const config = 'authorization { token: sesame }';
    const [down, up] = await Promise.all([natsServer(config), natsServer(config)]);
    await down.kill();
    const url = [down, up].map(({ port }) => `nats://sesame@127.0.0.1:${port}`).join();
    const [worker, solved] = await Promise.all([natsWorker(url), hedgerow(...FARMER, '--nats', url)]);
    expectOptimal(solved.json(), FARMER_OPTIMUM);
    const [, log] = solved.stderr.match(/the log is (\S+)/);
    expect(log).toContain(`${down.url},127.0.0.1:${up.port}/`);
    expect((await hedgerow('replay', log.replace('//', '//sesame@'), '--json')).json()).toEqual(solved.json());
    expect(solved.stderr + worker.output.stderr).not.toContain('sesam');
    await expect(clientOf(`${down.url},${up.url}`)).rejects.toThrow(
      new RegExp(`${down.url}: CONNECTION_REFUSED; .*${up.url}: .*Authorization`),
    );
  });

  it('goes on to a server that was down at the start', async () => {
    const [first, second] = await Promise.all([natsServer(), natsServer()]);
    await first.kill();
    const { until } = await clientOf(`${first.url},${second.url}`);
    await Promise.all([first.restart(), second.kill()]);
    await until(`reconnected to ${first.url}`);
  });
});

describe('a server', () => {
  it('that freezes is left, also with bytes waiting for it, for one that it told of', async () => {
    shortenTimeouts(0.1);
    const { servers } = await natsCluster();
    const { client, notices, until } = await clientOf(servers[0].url);
    servers[0].freeze();
    for (let k = 0; k < 400; k++) client.publish('a', { bytes: new Uint8Array(2 ** 15) });
    await until('reconnected');
    expect(notices.slice(0, 2)).toEqual([
      `${servers[0].url} has been silent for 1 s`,
      `lost the connection to ${servers[0].url}; trying again`,
    ]);
    expect(servers.slice(1).map(({ url }) => `reconnected to ${url}`)).toContain(notices[2]);
  });

  it('that sends, but receives nothing, is left', async () => {
    shortenTimeouts(0.03);
    const server = await natsServer();
    const link = await proxyTo(server.port);
    const [{ client, until }, other] = await Promise.all([clientOf(link.url), clientOf(server.url)]);
    client.subscribe('a', () => {});
    await client.roundTrip();
    other.client.pulses.subscribe(() => other.client.publish('a', { bytes: new Uint8Array(1) }));
    link.swallow('up');
    await until('lost the connection');
  });

  for (const way of ['up', 'down']) {
    it(`is not left while pings queue behind data on the way ${way}`, async () => {
      shortenTimeouts(0.15);
      const link = await proxyTo((await natsServer()).port, { [way]: 200_000 });
      const { client, notices } = await clientOf(link.url);
      let arrived = false;
      client.subscribe('last', () => (arrived = true));
      if (way === 'up') for (let k = 0; k < 40; k++) client.publish('unheard', { bytes: new Uint8Array(2 ** 14) });
      client.publish('last', { bytes: new Uint8Array(way === 'up' ? 1 : 40 * 2 ** 14) });
      await eventually(() => arrived || notices.length > 0);
      expect(notices).toEqual([]);
    });
  }
});

describe('a certificate', () => {
  /** An authority, and the configuration of a server whose certificate it has signed for the given names. */
  function authority() {
    const folder = scratchFolder();
    let count = 0;
    const issue = (...args) => {
      const [cert, key] = ['cert', 'key'].map((name) => join(folder, `${name}-${count}.pem`));
      const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', key];
      execFileSync('openssl', ['req', '-x509', ...newKey, '-subj', `/CN=n${count++}`, '-out', cert, ...args], {
        stdio: 'ignore',
      });
      return { cert, key };
    };
    const root = issue();
    const tlsFor = (names) => {
      const { cert, key } = issue('-CA', root.cert, '-CAkey', root.key, '-addext', `subjectAltName=${names}`);
      return `tls { cert_file: "${cert}", key_file: "${key}" }`;
    };
    return { ca: root.cert, tlsFor };
  }
  const urlOf = (...servers) => servers.map(({ url }) => url.replace('nats:', 'tls:')).join();

  it('must be for the address or the name in the URL', async () => {
    const { ca, tlsFor } = authority();
    const [named, numbered, elsewhere] = await Promise.all([
      natsServer(tlsFor('DNS:localhost')),
      natsServer(tlsFor('IP:127.0.0.1')),
      natsServer(tlsFor('IP:127.0.0.2'), { host: '127.0.0.2' }),
    ]);
    for (const url of [`tls://localhost:${named.port}`, urlOf(numbered), urlOf(elsewhere), elsewhere.url])
      expect((await clientOf({ url, ca })).client.isConnected).toBe(true);
    await expect(clientOf({ url: urlOf(named), ca })).rejects.toThrow('is for DNS:localhost, and not for 127.0.0.1');
    await expect(clientOf({ url: `tls://localhost:${numbered.port}`, ca })).rejects.toThrow('not for localhost');
    await expect(clientOf({ url: urlOf(numbered), ca: authority().ca })).rejects.toThrow(/verify|signature/);
    await expect(clientOf(urlOf(await natsServer()))).rejects.toThrow('does not offer TLS');
  });

  it('is checked for each server of a list, and on reconnection', async () => {
    const { ca, tlsFor } = authority();
    const [wrong, right] = await Promise.all([
      natsServer(tlsFor('DNS:localhost,IP:127.0.0.3'), { host: '127.0.0.2' }),
      natsServer(tlsFor('IP:127.0.0.3'), { host: '127.0.0.3' }),
    ]);
    const { until, notices } = await clientOf({ url: urlOf(wrong, right), ca });
    await right.restart({ config: tlsFor('DNS:localhost') });
    await until('not for 127.0.0.2');
    await until('not for 127.0.0.3');
    expect(notices.join()).not.toContain('reconnected');
    await wrong.restart({ config: tlsFor('IP:127.0.0.2') });
    await until(`reconnected to ${urlOf(wrong)}`);
  });

  /** Two servers in a cluster without a leader, which is enough to connect to. */
  async function pair(firstTls, secondTls) {
    const ports = await freePorts(2);
    const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join();
    const servers = await Promise.all(
      [firstTls, secondTls].map((tls, k) =>
        natsServer(
          `server_name: n${k}\ncluster { name: pair, listen: "127.0.0.1:${ports[k]}", routes: [${routes}] }\n${tls}`,
          { host: `127.0.0.${k + 2}` },
        ),
      ),
    );
    await knows(...servers);
    return servers;
  }

  it('of a server learnt from the cluster must be for its address, or for a host in the URL', async () => {
    const { ca, tlsFor } = authority();
    const [first, second] = await pair(tlsFor('IP:127.0.0.2'), tlsFor('DNS:localhost'));
    const { until, notices } = await clientOf({ url: urlOf(first), ca });
    await first.kill();
    await until('not for 127.0.0.3 or 127.0.0.2');
    for (const names of ['IP:127.0.0.3', 'IP:127.0.0.2']) {
      notices.length = 0;
      await second.restart({ config: tlsFor(names) });
      await until(`reconnected to ${urlOf(second)}`);
    }
  });

  it("of a learnt server must be for a host in the URL, if the authority is one of the system's", async () => {
    const { ca, tlsFor } = authority();
    const [first] = await pair(tlsFor('IP:127.0.0.2'), tlsFor('IP:127.0.0.3'));
    vi.stubEnv('NODE_EXTRA_CA_CERTS', ca);
    onTestFinished(() => vi.unstubAllEnvs());
    // Without "tls://" or a file, it is the server that asks for TLS.
    const worker = await natsWorker(first.url);
    await first.kill();
    await worker.until(/is for IP Address:127.0.0.3, and not for 127.0.0.2/);
  });
});

/** Waits until a server's greeting tells of another. */
function knows({ url }, other) {
  return eventually(async () => {
    const socket = connect(new URL(url).port, new URL(url).hostname);
    const [greeting] = await once(socket, 'data');
    socket.destroy();
    return String(greeting).includes(`:${other.port}"`);
  });
}
