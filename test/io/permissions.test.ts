import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { replay, solve } from '../../src/index.js';
import { hedgerow } from '../support/command.js';
import { withNats as it, natsServer, shortenTimeouts, workerHere } from '../support/nats.js';
import { farms, optimumOf } from '../support/problems.js';
import { expectOptimal } from '../support/run.js';
import { account, listener } from '../support/stored.js';

const [, BLOCK] = readFileSync('docs/clusters.md', 'utf8').match(/```conf\n(authorization[^]*?)```/);
const CONFIG = `COORDINATOR_PASSWORD: sesame\nWORKER_PASSWORD: sesame\n${BLOCK}`;
const PROBLEM = farms(8);

/** The documented block, less one subject of one user. */
function without(user, action, subject) {
  const at = CONFIG.indexOf(`"${subject}"`, CONFIG.indexOf(`${action}:`, CONFIG.indexOf(`user: ${user}`)));
  return `${CONFIG.slice(0, at)}"other"${CONFIG.slice(at + subject.length + 2)}`;
}

const as = (user, { port }) => `nats://${user}:sesame@127.0.0.1:${port}`;
const solveOn = (server, options) =>
  solve(PROBLEM, { method: 'benders', workers: 0, nats: as('coordinator', server), ...options });

describe('the documented permissions', () => {
  it('are enough to solve, replay and keep a second coordinator out', async () => {
    const server = await natsServer(CONFIG);
    const { notices, onNotice, until } = listener();
    const run = solveOn(server, { onNotice });
    const [, name] = await until(/the log is \S+\/(\S+)/);
    const log = `${as('coordinator', server)}/${name}`;
    await until(/no worker/);
    expect((await hedgerow('resume', log)).stderr).toContain('another coordinator is running it');
    const worker = await workerHere(as('worker', server));
    expectOptimal(await run, await optimumOf(PROBLEM));
    expect((await replay(log)).objective).toBe((await run).objective);
    expect([...notices, ...worker.notices].join()).not.toMatch(/may not|cannot|could not/);
  });
});

describe('a denied subject', () => {
  it('is named, with the cure, before a worker is ready', async () => {
    const server = await natsServer(CONFIG);
    for (const [action, subject, named = subject] of [
      ['subscribe', 'hedgerow.workers'],
      ['subscribe', 'hedgerow.worker.*'],
      ['subscribe', '_INBOX.>', '_INBOX.'],
      ['publish', 'hedgerow.coordinators'],
      ['publish', 'hedgerow.coordinator.*'],
      ['publish', '$JS.API.STREAM.MSG.GET.*', '$JS.API.STREAM.MSG.GET.'],
    ]) {
      await server.reload(without('worker', action, subject));
      const error = await workerHere(as('worker', server)).catch((thrown) => thrown);
      expect(error.message).toContain(`may not ${action} to ${named}`);
      expect(error.message).toContain("allow that in the server's permissions");
    }
    const { code, stderr } = await hedgerow('worker', '--nats', as('worker', server), '--workers', '1');
    expect([code, /ready|sesame/.test(stderr)]).toEqual([1, false]);
    await expect(workerHere((await natsServer(account())).url)).rejects.toThrow('this account has no JetStream');
  });

  it('is named before a run starts', async () => {
    const server = await natsServer(CONFIG);
    for (const [action, subject] of [
      ['subscribe', 'hedgerow.coordinators'],
      ['subscribe', 'hedgerow.coordinator.*'],
      ['subscribe', 'hedgerow.alive.*'],
      ['publish', 'hedgerow.workers'],
      ['publish', 'hedgerow.worker.*'],
    ]) {
      await server.reload(without('coordinator', action, subject));
      await expect(solveOn(server)).rejects.toThrow(`may not ${action} to ${subject}; allow that`);
    }
  });

  it('is named if it is taken away later, and both sides go on when it is back', async () => {
    shortenTimeouts(0.1);
    const server = await natsServer(CONFIG);
    const worker = await workerHere(as('worker', server));
    await server.reload(without('worker', 'subscribe', 'hedgerow.worker.*'));
    await worker.until(/may not subscribe to hedgerow.worker.\*/);
    const { onNotice, until } = listener();
    const run = solveOn(server, { onNotice });
    await until(/no worker/);
    await server.reload(without('coordinator', 'publish', 'hedgerow.workers'));
    await Promise.all([worker.until(/allows it again/), until(/may not publish to hedgerow.workers/)]);
    await server.reload(CONFIG);
    expectOptimal(await run, await optimumOf(PROBLEM));
  });
});
