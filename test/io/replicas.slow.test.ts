import { describe, expect } from 'vitest';
import { replay, resume, solve } from '../../src/index.js';
import { listRuns } from '../../src/io/log/stored-runs.js';
import { logStream, messagesOf } from '../../src/io/log/stream-blocks.js';
import { patiently } from '../../src/io/transport/nats/store-api.js';
import { Appender, Overtaken } from '../../src/io/transport/nats/stored-stream.js';
import { needing } from '../support/instances.js';
import { withNats as it, natsCluster, natsWorker } from '../support/nats.js';
import { farms, optimumOf } from '../support/problems.js';
import { expectOptimal, solveHere } from '../support/run.js';
import { account, clientOf, listener, operatorOf, pausedRun, randomLog } from '../support/stored.js';
import { lakes } from '../support/trees.js';

const CURRENT = process.env.HEDGEROW_CURRENT_NATS;

describe('three servers', () => {
  it('go on without the one that leads a log: runs, late workers, replay and resume', async () => {
    const { servers, url } = await natsCluster();
    const [tree, problem, heard] = [lakes(4, 3), farms(20), listener()];
    const first = await natsWorker(url);
    const benders = { method: 'benders', nats: url, workers: 0 };
    const stopped = await solve(problem, { ...benders, maxIterations: 2, onNotice: heard.onNotice });
    const [, log] = await heard.until(/the log is (\S+)/);
    const sddp = await pausedRun(tree, first, { method: 'sddp', gap: 1e-8, nats: url });

    const { streams } = await operatorOf(url);
    const infos = await Promise.all(['hedgerow-log-', 'OBJ_hedgerow-'].map((start) => streams.info(start + sddp.run)));
    expect(infos.map(({ config }) => config.num_replicas)).toEqual([3, 3]);
    await servers[infos[0].cluster.leader.slice(1)].kill();

    const [trained, resumed, fresh] = await Promise.all([
      sddp.running,
      replay(log).then((replayed) => (expect(replayed).toEqual(stopped), resume(log, { workers: 0 }))),
      solve(problem, benders),
      natsWorker(url),
    ]);
    expectOptimal(trained, (await solveHere(tree, { method: 'ef' })).objective, 1e-4);
    for (const result of [resumed, fresh]) expectOptimal(result, await optimumOf(problem));
    expect([await replay(sddp.log), await replay(log)]).toEqual([trained, resumed]);
    expect(await listRuns(await clientOf(url))).toMatchObject(Array(3).fill({ state: 'optimal', bucket: false }));
  });

  needing(CURRENT, 'set HEDGEROW_CURRENT_NATS to a nats-server of version 2.11 or later')(
    'of a current version let one of several writers have a place, and tell the others so',
    async () => {
      const { servers } = await natsCluster({ program: CURRENT });
      const clients = await Promise.all(servers.map(({ url }) => clientOf(url)));
      for (const run of ['a', 'b', 'c', 'd']) {
        const streams = clients.map(({ store }) => logStream(store, run));
        await patiently(() => streams[0].create());
        // The first place of a stream is refused with another code than later ones.
        for (const last of [0, 1]) {
          const writes = streams.map((stream) => {
            const appender = new Appender(stream, last);
            appender.add(messagesOf(run, new Uint8Array(1), last, 100));
            return patiently(() => appender.drain(() => {}));
          });
          const faults = (await Promise.allSettled(writes)).flatMap(({ reason }) => reason ?? []);
          expect(faults).toEqual([expect.any(Overtaken), expect.any(Overtaken)]);
        }
      }
    },
  );

  it('keep one replica where the account has no room for three, and say so', async () => {
    const { url } = await natsCluster({ config: account('max_file: 500000, max_bytes_required: true') });
    const log = await randomLog(url);
    await log.write(1000);
    await log.sink.close();
    expect(Buffer.compare(await log.read(), log.written())).toBe(0);
    expect(log.notices).toContainEqual(expect.stringContaining('do not allow three replicas'));
  });
});
