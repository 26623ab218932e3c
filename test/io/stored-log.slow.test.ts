import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, vi } from 'vitest';
import { replay, resume, solve } from '../../src/index.js';
import { createStreamLog, reopenStreamLog } from '../../src/io/log/stream.js';
import { eventually } from '../support/command.js';
import { withNats as it, natsServer, natsWorker } from '../support/nats.js';
import { farms, optimumOf } from '../support/problems.js';
import { proxyTo } from '../support/proxy.js';
import { expectOptimal } from '../support/run.js';
import {
  account,
  clientOf,
  denying,
  inScratchFolder,
  listener,
  operatorOf,
  pausedRun,
  randomLog,
  storedBytes,
} from '../support/stored.js';

const PROBLEM = farms(40, 2);
const BENDERS = { method: 'benders', stabilization: 'none', cuts: 'single' };
const RESCUED = /The whole log is (\S+)/;

async function expectSameBytes(actual, log) {
  expect(Buffer.compare(await actual, log.written())).toBe(0);
}

describe('a run whose server', () => {
  it('restarts with an empty store gets its log and its problem back there', async () => {
    const server = await natsServer();
    const run = await pausedRun(PROBLEM, await natsWorker(server.url), { ...BENDERS, nats: server.url });
    await server.restart({ empty: true });
    await run.until(/has lost the log; storing it again/);
    await natsWorker(server.url);
    const result = await run.running;
    expectOptimal(result, await optimumOf(PROBLEM));
    expect(await replay(run.log)).toEqual(result);
  });

  it('denies publishing the log keeps it in a file, which replays and resumes', async () => {
    const { url } = await natsServer(denying('hedgerow.log.>'));
    inScratchFolder();
    const { onNotice, until } = listener();
    const result = await solve(PROBLEM, { ...BENDERS, nats: url, workers: 1, maxIterations: 3, onNotice });
    await until(/held up: this user may not publish to hedgerow\.log\..*permissions/);
    const [, file] = await until(RESCUED);
    expect([result.status, await replay(file)]).toEqual(['limit', result]);
    expectOptimal(await resume(file, { workers: 1 }), await optimumOf(PROBLEM));
  });

  it('is away at the end has its result, and tells of the file even if nobody listens', async () => {
    const server = await natsServer();
    const folder = inScratchFolder();
    const warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warned.mockRestore());
    const running = solve(PROBLEM, { ...BENDERS, nats: server.url, workers: 1 });
    running.progress.subscribe(() => void server.kill());
    const result = await running;
    expectOptimal(result, await optimumOf(PROBLEM));
    const [, file] = warned.mock.calls.join().match(/the server is away\. The whole log is (\S+)/);
    expect([await replay(file), readdirSync(folder).length]).toEqual([result, 1]);
  });
});

describe('a log on a server', () => {
  for (const [what, config, cause] of [
    ['the server', 'jetstream { max_file_store: 300000 }', /server's store is full.*hedgerow runs.*max_file_store/],
    ['the account', account('max_file: 300000'), /account's store is full.*hedgerow runs.*max_file/],
    ['an account that reserves', account('max_file: 300000, max_bytes_required: true'), /store is full.*hedgerow runs/],
  ])
    it(`goes to a file when ${what} has no more room`, async () => {
      const { url } = await natsServer(config);
      inScratchFolder();
      const log = await randomLog(url);
      await log.write(100_000);
      await log.stored();
      await log.write(400_000);
      await log.until(cause);
      await log.write(1000);
      await log.sink.close();
      const [, file] = await log.until(RESCUED);
      await expectSameBytes(readFileSync(file), log);
      expect(log.notices.at(-1)).toMatch(cause);
      expect(Buffer.compare(await log.read(), log.written().subarray(0, 100_000))).toBe(0);
    });

  it('catches up when there is room again, and then leaves no file', async () => {
    const { url } = await natsServer(account('max_file: 600000'));
    const folder = inScratchFolder();
    const [old, log] = [await randomLog(url), await randomLog(url)];
    await old.write(400_000);
    await old.sink.close();
    await log.write(400_000);
    await log.until(/store is full.*also written to/);
    await (await operatorOf(url)).streams.delete(`hedgerow-log-${old.run}`);
    await log.write(1000);
    await log.sink.close();
    await expectSameBytes(log.read(), log);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('goes to a file when the account loses JetStream', async () => {
    const server = await natsServer();
    inScratchFolder();
    const log = await randomLog(server.url);
    await log.write(1000);
    await log.stored();
    await server.restart({ config: account() });
    await log.write(1000);
    await log.until(/held up: this account has no JetStream/);
    await log.sink.close();
    await expectSameBytes(readFileSync((await log.until(RESCUED))[1]), log);
  });

  it('goes to a file when the server is stuck, as a full disk leaves it', async () => {
    const server = await natsServer();
    inScratchFolder();
    const client = await clientOf(server.url);
    // The log's time-outs only, so that the client does not leave the server first.
    vi.stubEnv('HEDGEROW_TIME_SCALE', '0.1');
    const { onNotice, until } = listener();
    const sink = await createStreamLog(client, 'r', onNotice);
    vi.unstubAllEnvs();
    server.freeze();
    await sink.append(Buffer.from('all of it'));
    const [, file] = await until(/the server is stuck.*also written to (\S+)/);
    await server.kill();
    await sink.close();
    expect(readFileSync(file, 'utf8')).toBe('all of it');
  });

  it('is rebuilt whole after a resume too', async () => {
    const server = await natsServer();
    const log = await randomLog(server.url);
    await log.write(100_000);
    await log.sink.close();
    await log.client.close();
    const claimed = await reopenStreamLog(await clientOf(server.url), log.run);
    for await (const block of claimed.source.chunks()) expect(block.length).toBe(100_000);
    const sink = await claimed.extendFrom(100_000);
    await server.restart({ empty: true });
    await sink.append(Buffer.from('more'));
    await sink.close();
    expect(Buffer.compare(await log.read(), Buffer.concat([log.written(), Buffer.from('more')]))).toBe(0);
  });

  it('needs no temporary folder', async () => {
    const { url } = await natsServer();
    vi.stubEnv('TMPDIR', join(inScratchFolder(), 'missing'));
    onTestFinished(() => vi.unstubAllEnvs());
    const log = await randomLog(url);
    for (const size of [100_000, 10, 50_000]) await log.write(size);
    await log.sink.close();
    await expectSameBytes(log.read(), log);
  });

  for (const before of [0, 1])
    it(`goes on after a cut that outlasts de-duplication and loses acknowledgement ${before}`, async () => {
      const server = await natsServer();
      const link = await proxyTo(server.port);
      const log = await randomLog(link.url, server.url);
      const { streams } = await operatorOf(server.url);
      await streams.update(`hedgerow-log-${log.run}`, { duplicate_window: 100e6 });
      if (before) await log.write(1000);
      await log.stored();
      link.swallow('down');
      await log.write(1000);
      await log.stored();
      link.cut();
      await new Promise((resolve) => setTimeout(resolve, 300));
      link.mend();
      await log.write(100_000);
      await log.sink.close();
      await expectSameBytes(log.read(), log);
    });

  it('refuses the coordinator that comes back to find another one has gone on', async () => {
    const server = await natsServer();
    const link = await proxyTo(server.port);
    const log = await randomLog(link.url, server.url);
    await log.write(1000);
    await log.stored();
    const rival = await clientOf(server.url);
    await expect(reopenStreamLog(rival, log.run)).rejects.toThrow('another coordinator is running it');
    link.cut();
    const claimed = await eventually(() => reopenStreamLog(rival, log.run).catch(() => undefined));
    for await (const block of claimed.source.chunks()) expect(block.length).toBe(1000);
    await (await claimed.extendFrom(1000)).append(Buffer.from('theirs'));
    await claimed.close();
    const theirs = await log.read();
    link.mend();
    await log.write(200_000);
    await expect(log.sink.close()).rejects.toThrow('another coordinator has extended this log');
    expect([theirs.length, Buffer.compare(await log.read(), theirs)]).toEqual([1006, 0]);
  });

  it('crosses a slow link once each way, though a piece takes longer than any time-out', async () => {
    const server = await natsServer();
    const link = await proxyTo(server.port, { up: 12_000, down: 16_000 });
    const log = await randomLog(link.url, link.url);
    await log.write(30_000);
    await log.sink.close();
    await expectSameBytes(log.read(), log);
    expect([link.carried.up < 36_000, link.carried.down < 50_000]).toEqual([true, true]);
  });

  it('is read with many requests in flight', async () => {
    const log = await randomLog((await natsServer()).url);
    await log.write(2_000_000);
    await log.sink.close();
    const { store } = log.client;
    const call = store.call.bind(store);
    let [inFlight, most] = [0, 0];
    store.call = (...request) => ((most = Math.max(most, ++inFlight)), call(...request).finally(() => inFlight--));
    await expectSameBytes(storedBytes(log.client, log.run), log);
    expect(most).toBeGreaterThan(3);
  });

  it('says so if a part of it was deleted', async () => {
    const { url } = await natsServer();
    const log = await randomLog(url);
    for (const size of [100, 200, 300]) {
      await log.write(size);
      await log.stored();
    }
    await log.sink.close();
    await (await operatorOf(url)).streams.deleteMessage(`hedgerow-log-${log.run}`, 2);
    await expect(log.read()).rejects.toThrow('the server has lost a part of the log, from byte 100 on');
  });
});
