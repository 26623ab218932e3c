import { headers } from 'nats';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { replay, resume, solve } from '../../src/index.js';
import { listRuns, removeRun, saveRun } from '../../src/io/log/stored-runs.js';
import { eventually, hedgerow } from '../support/command.js';
import { readRecords, storedLog } from '../support/logs.js';
import { withNats as it, natsServer, natsWorker, streamsOn } from '../support/nats.js';
import { farms, optimumOf } from '../support/problems.js';
import { proxyTo } from '../support/proxy.js';
import { expectOptimal, scratchFolder } from '../support/run.js';
import { account, clientOf, denying, inScratchFolder, listener, operatorOf, randomLog } from '../support/stored.js';

const PROBLEM = farms(10);
const statesOn = async (client) => (await listRuns(client)).map(({ state }) => state);

describe('a start', () => {
  for (const [what, config, message] of [
    ['a full store', 'jetstream { max_file_store: 20000 }', /store is full.*hedgerow runs.*max_file_store/],
    ['a full account', account('max_file: 20000'), /store is full.*hedgerow runs.*max_file/],
    ['one stream only', account('max_streams: 1'), /no stream to spare.*max_streams/],
    ['no JetStream', account(), /account has no JetStream.*jetstream: enabled/],
    ['no right to make streams', denying('$JS.API.STREAM.CREATE.*'), /may not publish to \$JS.API.STREAM.CREATE/],
    ['no right to upload', denying('$O.>'), /cannot store the problem.*may not publish to \$O\./],
  ])
    it(`with ${what} names the cause and the cure, and leaves nothing`, async () => {
      const { url } = await natsServer(config);
      const folder = inScratchFolder();
      await expect(solve(farms(2000, 3), { method: 'benders', nats: url, workers: 0 })).rejects.toThrow(message);
      expect(readdirSync(folder)).toEqual([]);
      if (what !== 'no JetStream') expect(await streamsOn(url)).toEqual([]);
    });

  it('works where streams must reserve their size, and there is no consumer to spare', async () => {
    const { url } = await natsServer(account('max_file: 4000000, max_bytes_required: true, max_consumers: 1'));
    await natsWorker(url);
    const { onNotice, until } = listener();
    const result = await solve(PROBLEM, { method: 'benders', nats: url, workers: 0, onNotice });
    expectOptimal(result, await optimumOf(PROBLEM));
    const [, name, run] = await until(/the log is (\S+\/(\S+))/);
    const manager = await (await operatorOf(url)).connection.jetstreamManager();
    await manager.consumers.add(`hedgerow-log-${run}`, { durable_name: 'other', ack_policy: 'explicit' });
    expect(await replay(name)).toEqual(result);

    const log = await randomLog(url);
    for (let k = 0; k < 10; k++) await log.write(300_000);
    await log.sink.close();
    expect(Buffer.compare(await log.read(), log.written())).toBe(0);
  });
});

describe('a bucket', () => {
  it('is one of the object store, and tells how its download goes', async () => {
    const server = await natsServer();
    const problem = randomBytes(200_000);
    await (await clientOf(server.url)).store.bucket('r').upload(() => problem);
    const store = await (await operatorOf(server.url)).connection.jetstream().views.os('hedgerow-r');
    expect(Buffer.compare(await store.getBlob('setup'), problem)).toBe(0);

    const link = await proxyTo(server.port, { down: 400_000 });
    const [bucket, told] = [(await clientOf(link.url)).store.bucket('r'), []];
    const downloading = bucket.download({
      onProgress(received, total) {
        if (told.push(received / total) !== 3) return;
        link.cut();
        link.mend();
      },
    });
    expect(Buffer.compare(await downloading, problem)).toBe(0);
    expect([told[0], told.at(-1), told.length > 5, told]).toEqual([0, 1, true, told.toSorted((a, b) => a - b)]);
    await bucket.delete();
    expect([await bucket.download(), await streamsOn(server.url)]).toEqual([undefined, []]);
  });
});

describe('hedgerow runs', () => {
  it('lists runs with their state, saves a log, and removes any that is not running', async () => {
    const { url } = await natsServer();
    const client = await clientOf(url);
    const options = { method: 'benders', nats: url, workers: 1 };
    const result = await solve(PROBLEM, options);
    await solve(PROBLEM, { ...options, maxIterations: 1 });
    await client.store.bucket('crashed').upload(() => randomBytes(1000));
    const stop = new AbortController();
    const { onNotice, until } = listener();
    const waiting = solve(PROBLEM, { ...options, workers: 0, signal: stop.signal, onNotice });
    await until(/no worker is on/);

    const [json, text] = await Promise.all([hedgerow('runs', '--nats', url, '--json'), hedgerow('runs', url)]);
    const { runs } = json.json();
    expect(runs).toMatchObject([
      { state: 'optimal', objective: result.objective, log: true, bucket: false, replicas: 1 },
      { state: 'limit' },
      { run: 'crashed', state: 'unfinished', log: false, bucket: true },
      { state: 'running', log: true, bucket: true },
    ]);
    expect(text.stdout).toMatch(new RegExp(`^run +state.*\n${runs[0].run} +optimal .*\n.*\ncrashed +unfinished`));

    const file = join(scratchFolder(), 'saved.log');
    const outcomes = await Promise.all([
      hedgerow('runs', `${url}/${runs[0].run}`, '--save', file, '--remove'),
      hedgerow('runs', '--nats', url, runs[1].run, 'crashed', '--remove'),
      hedgerow('runs', '--nats', url, runs[3].run, '--remove', '--force'),
    ]);
    expect(outcomes).toMatchObject([
      { code: 0 },
      { code: 0 },
      { code: 2, stderr: expect.stringMatching('is running') },
    ]);
    expect(await replay(file)).toEqual(result);
    await expect(saveRun(client, runs[3].run, file)).rejects.toThrow('exists already');
    await expect(removeRun(client, '*')).rejects.toThrow('no such run');
    stop.abort();
    await waiting;
    expect([await statesOn(client), await streamsOn(url)]).toEqual([['interrupted'], [`hedgerow-log-${runs[3].run}`]]);
  });

  it('removes the run of a silent coordinator only by force', async () => {
    const server = await natsServer();
    const link = await proxyTo(server.port);
    const [client, log] = [await clientOf(server.url), await randomLog(link.url, server.url)];
    link.freeze();
    await expect(removeRun(client, log.run)).rejects.toThrow('does not answer');
    await removeRun(client, log.run, true);
    expect(await streamsOn(server.url)).toEqual([]);
    link.mend();
    await log.sink.discard();
  });

  it('lists, replays and resumes what the first release stored', async () => {
    const { url } = await natsServer();
    const { connection, streams } = await operatorOf(url);
    const files = ['format-1', 'format-1.unfinished-benders'].map(storedLog);
    const runs = await Promise.all(files.map(async (file) => (await readRecords(file))[0].run));
    for (const [k, run] of runs.entries()) {
      await streams.add({ name: `hedgerow-log-${run}`, subjects: [`hedgerow.log.${run}`] });
      const bytes = readFileSync(files[k]);
      const pieces = [
        [bytes.subarray(0, 3000), 'a 0 2'],
        [bytes.subarray(3000), 'a 1 2'],
        [randomBytes(9), 'torn 0 2'],
      ];
      for (const [piece, part] of pieces.slice(0, 2 + k)) {
        const fields = headers();
        fields.set('Hedgerow-Part', part);
        await connection.jetstream().publish(`hedgerow.log.${run}`, piece, { headers: fields, msgID: part });
      }
    }
    const bucket = await connection.jetstream().views.os(`hedgerow-${runs[1]}`);
    await bucket.putBlob({ name: 'setup' }, Buffer.from('of protocol 1'));

    const client = await clientOf(url);
    expect(await statesOn(client)).toEqual(['optimal', 'unfinished']);
    expect(await replay(`${url}/${runs[0]}`)).toEqual(await replay(files[0]));
    await natsWorker(url);
    const resumed = await resume(`${url}/${runs[1]}`, { workers: 0 });
    expectOptimal(resumed, (await resume(files[1], { workers: 1 })).objective, 1e-4);
    expect(await replay(`${url}/${runs[1]}`)).toEqual(resumed);
    await eventually(async () => (await statesOn(client)).join() === 'optimal,optimal');
  });
});
