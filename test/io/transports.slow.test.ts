import { randomUUID } from 'node:crypto';
import { Worker } from 'node:worker_threads';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { scatterGather } from '../../src/actors/scatter-gather.js';
import { solve, SolveError } from '../../src/index.js';
import { combineTransports } from '../../src/io/transport/combined.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { NatsClient } from '../../src/io/transport/nats/client.js';
import { parseNats } from '../../src/io/transport/nats/options.js';
import { natsTransport } from '../../src/io/transport/nats/transport.js';
import { threadTransport } from '../../src/io/transport/threads.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { natsServer, natsWorker, withNats } from '../support/nats.js';
import { capacities, farms, optimumOf } from '../support/problems.js';
import { expectNear, expectOptimal } from '../support/run.js';

async function overNats() {
  const { url } = await natsServer();
  await Promise.all([natsWorker(url), natsWorker(url)]);
  const client = await NatsClient.connect(parseNats(url));
  onTestFinished(() => client.close());
  return async (setup) =>
    combineTransports(
      threadTransport(setup, [{ scenarios: false, master: true }]),
      await natsTransport(client, randomUUID(), setup),
    );
}

describe.each([
  ['memory', it, async () => (setup) => memoryTransport(setup, 2)],
  ['threads', it, async () => (setup) => threadTransport(setup, Array(2).fill({ scenarios: true, master: true }))],
  ['NATS', withNats, overNats],
])('the %s transport', (_, test, open) => {
  test('runs every method, synchronous and asynchronous', async () => {
    const connect = await open();
    for (const method of ['benders', 'dd', 'ph']) {
      for (const async of [false, true]) {
        const problem = method === 'dd' ? capacities(8) : farms(8);
        const options = { method, async, gap: 1e-4 };
        const setup = await prepare(problem, options);
        expectOptimal(
          await drive({ state: new RunState(setup), transport: await connect(setup), options }),
          await optimumOf(problem),
          1e-4,
        );
      }
    }
  });

  test('carries a problem and an answer of over 1 MiB', async () => {
    const setup = await prepare(farms(4000, 12), { method: 'benders', cuts: 'single', batches: 2 });
    const transport = await (await open())(setup);
    const answers = await scatterGather(transport, setup.settings.layout, () => ({
      kind: 'outcomes',
      point: new Float64Array(36),
      withRecourse: true,
    }));
    await transport.close();
    expect(answers[1].recourse.byteLength).toBeGreaterThan(2 ** 20);
    expectNear(answers[1].costs.at(-1), 12 * (200 * 238 + 240 * 210));
  });

  test('reports an actor that throws', async () => {
    const setup = await prepare(farms(8), { method: 'benders' });
    const transport = await (await open())(setup);
    await expect(
      scatterGather(transport, setup.settings.layout, () => ({ kind: 'corners', corners: [] })),
    ).rejects.toThrow(/no tenders to branch on/);
    await transport.close();
  });
});

describe('a thread that dies', () => {
  /** Ends the thread that is sent each message for which `fatal` holds. */
  function killThreads(fatal) {
    const { postMessage } = Worker.prototype;
    let count = 0;
    const spy = vi.spyOn(Worker.prototype, 'postMessage').mockImplementation(function (request) {
      if (request.type === 'deliver' && fatal(request.message, ++count)) void this.terminate();
      else postMessage.call(this, request);
    });
    onTestFinished(() => spy.mockRestore());
  }

  it('is replaced, with the master and its cuts', async () => {
    const problem = farms(60, 2);
    let queries = 0;
    killThreads((message) => message.type === 'query' && ++queries === 3);
    const notices = [];
    expectOptimal(
      await solve(problem, { method: 'benders', workers: 2, onNotice: (n) => notices.push(n) }),
      await optimumOf(problem),
    );
    expect(notices).toContainEqual(expect.stringMatching(/thread-1 was lost/));
  });

  it('again and again ends the run with the best result so far', async () => {
    let queries = 0;
    killThreads((message) => message.type === 'query' && ++queries > 3);
    const error = await solve(farms(60, 2), { method: 'benders', workers: 1 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SolveError);
    expect([error.message, typeof error.result.objective]).toEqual([expect.stringContaining('keep dying'), 'number']);
  });
});
