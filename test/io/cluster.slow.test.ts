import { connect, nkeys } from 'nats';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished } from 'vitest';
import { solve } from '../../src/index.js';
import { parseNats } from '../../src/io/transport/nats/options.js';
import { hedgerow } from '../support/command.js';
import { withNats as it, natsServer, natsWorker, shortenTimeouts } from '../support/nats.js';
import { farms, optimumOf } from '../support/problems.js';
import { expectOptimal, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

const FARMER = ['solve', 'examples/farmer', '--method', 'benders', '--workers', '0', '--json'];

describe('a cluster', () => {
  it('keeps runs apart that share its workers, and lets a worker drain', async () => {
    const { url } = await natsServer();
    const workers = await Promise.all([natsWorker(url), natsWorker(url)]);
    const problems = [farms(30, 2), farms(31, 3)];
    const runs = problems.map((problem) => solve(problem, { method: 'benders', nats: url, workers: 0 }));
    runs[0].progress.subscribe(
      ({ iteration }) => iteration === 2 && workers[0].child.killed === false && workers[0].child.kill('SIGTERM'),
    );
    for (const [k, run] of runs.entries()) expectOptimal(await run, await optimumOf(problems[k]));
    expect((await workers[0].done).code).toBe(0);
  });

  it('without workers waits until the time limit', async () => {
    shortenTimeouts(0.1);
    const { url } = await natsServer();
    const outcome = await hedgerow(...FARMER, '--nats', url, '--time-limit', '2.5');
    expect([outcome.code, outcome.json().status, outcome.stderr]).toEqual([
      4,
      'limit',
      expect.stringContaining('no worker is on'),
    ]);
  });

  it('refuses malformed messages and other versions with a reason, and goes on', async () => {
    const { url } = await natsServer();
    const worker = await natsWorker(url);
    const connection = await connect({ servers: url });
    onTestFinished(() => connection.close());
    for (const bytes of [
      [1, 2, 3],
      [0x48, 99, 0x80],
      [0x48, 3, 0x80],
    ])
      connection.publish('hedgerow.workers', Uint8Array.from(bytes));
    await worker.until(/not a Hedgerow message[^]*protocol version 99[^]*type: /);
    expectOptimal((await hedgerow(...FARMER, '--nats', url)).json(), FARMER_OPTIMUM);
  });

  it('takes a token over TLS, and shows it nowhere', async () => {
    const folder = scratchFolder();
    const [cert, key, log] = ['cert.pem', 'key.pem', 'run.log'].map((name) => join(folder, name));
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', '-keyout', key, '-out', cert, ...subject],
      { stdio: 'ignore' },
    );
    const { port } = await natsServer(
      `authorization { token: "sesame" }\ntls { cert_file: "${cert}", key_file: "${key}" }`,
    );
    const url = (token) => `tls://${token}@127.0.0.1:${port}`;
    const worker = await natsWorker(url('sesame'), '--nats-ca', cert);
    const outcome = await hedgerow(...FARMER, '--nats', url('sesame'), '--nats-ca', cert, '--log', log);
    expectOptimal(outcome.json(), FARMER_OPTIMUM);
    const refused = await hedgerow(...FARMER, '--nats', url('sesamoid'), '--nats-ca', cert);
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('Authorization')]);
    expect(
      [outcome.stdout, outcome.stderr, refused.stderr, worker.output.stderr, readFileSync(log, 'latin1')].join(),
    ).not.toContain('sesam');
    expect(parseNats('nats://ann:p%40ss@127.0.0.1:1/run')).toMatchObject({
      url: 'nats://127.0.0.1:1',
      user: 'ann',
      password: 'p@ss',
      run: 'run',
    });
  });

  it('takes a credentials file', async () => {
    const user = nkeys.createUser();
    const file = join(scratchFolder(), 'user.creds');
    const [operator, account, system] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()];
    const jwt = (issuer, subject, nats) => {
      const claims = {
        jti: 'test',
        iat: 1,
        iss: issuer.getPublicKey(),
        sub: subject.getPublicKey(),
        name: nats.type,
        nats: { ...nats, version: 2 },
      };
      const body = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims]
        .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
        .join('.');
      return `${body}.${Buffer.from(issuer.sign(Buffer.from(body))).toString('base64url')}`;
    };
    const unlimited = { subs: -1, data: -1, payload: -1 };
    const limits = { ...unlimited, conn: -1, imports: -1, exports: -1, wildcards: true };
    const storage = { mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
    const section = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
    writeFileSync(
      file,
      section('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited })) +
        section('USER NKEY SEED', Buffer.from(user.getSeed())),
    );
    const { url } = await natsServer(`operator: "${jwt(operator, operator, { type: 'operator' })}"
      system_account: ${system.getPublicKey()}
      resolver: MEMORY
      resolver_preload: {
        ${account.getPublicKey()}: "${jwt(operator, account, { type: 'account', limits: { ...limits, ...storage } })}"
        ${system.getPublicKey()}: "${jwt(operator, system, { type: 'account', limits })}"
      }`);
    await natsWorker(url, '--nats-creds', file);
    expectOptimal((await hedgerow(...FARMER, '--nats', url, '--nats-creds', file)).json(), FARMER_OPTIMUM);
    expect((await hedgerow(...FARMER, '--nats', url)).code).toBe(1);
  });
});
