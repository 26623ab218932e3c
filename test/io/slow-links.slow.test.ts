import { filter, firstValueFrom } from 'rxjs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { buildProblem, solve, sumOf } from '../../src/index.js';
import { Mailbox } from '../../src/io/transport/nats/mailbox.js';
import { Outflow } from '../../src/io/transport/nats/outflow.js';
import { pack } from '../../src/protocol/cluster.js';
import { prepare } from '../../src/run/prepare.js';
import { eventually } from '../support/command.js';
import { withNats as it, natsServer, shortenTimeouts, workerHere } from '../support/nats.js';
import { farms, optimumOf } from '../support/problems.js';
import { proxyTo } from '../support/proxy.js';
import { expectOptimal } from '../support/run.js';

/** A lake whose curved costs take several iterations, and 360 stocks that only make each cut long. */
function lakeAndStocks() {
  const month = (stage, [stored, ...stocks], rain) => {
    const after = stage.variable('stored', { upper: 30, cost: 0.5 });
    const lacking = [1, 2, 4, 8].map((cost) =>
      stage.variable(`lacking${cost}`, { upper: cost < 8 ? 2 : Infinity, cost }),
    );
    stage.constraint('water', after.minus(...lacking).atMost(sumOf([stored]).plus(rain - 9)));
    const kept = stocks.map((before, k) => {
      const stock = stage.variable(`stock${k}`, { cost: 0.001 });
      stage.constraint(`keep${k}`, stock.atLeast(sumOf([before])));
      return stock;
    });
    return [after, ...kept];
  };
  return buildProblem({
    firstStage: (stage) => month(stage, [14, ...Array(360).fill(1)], 0),
    recourse: (stage, state, rain) => month(stage, state, rain),
    independent: Array(2).fill(Array.from({ length: 12 }, (_, data) => ({ data }))),
  });
}

/** Each has answers of about 70 kB. At this rate those take over two of the shortened leases. */
const PROBLEMS = { benders: farms(600, 4), sddp: lakeAndStocks() };
const RATE = 30_000;
const optionsOf = (method) => ({ method, cuts: 'multi', batches: 1 });
const optima = {};

/** A run and its workers, each behind a link of its own. A test slows one for as long as it needs to. */
async function cluster(method, scale = 0.2) {
  shortenTimeouts(scale);
  const { port } = await natsServer();
  const links = { coordinator: await proxyTo(port), worker: await proxyTo(port) };
  const sends = vi.spyOn(Mailbox.prototype, 'send');
  const stop = new AbortController();
  const notices = [];
  let iteration = 0;
  const run = solve(PROBLEMS[method], {
    ...optionsOf(method),
    workers: 0,
    nats: links.coordinator.url,
    signal: stop.signal,
    onNotice: (notice) => notices.push(notice),
  });
  run.progress.subscribe({ next: (report) => (iteration = report.iteration), error() {} });
  onTestFinished(async () => {
    stop.abort();
    await run.catch(() => {});
    sends.mockRestore();
  });
  await eventually(() => notices.some((notice) => notice.includes('no worker')));
  const sent = () => sends.mock.calls.map(([, { type = 'task', message }]) => `${type} ${message.envelope}`);
  return {
    run,
    links,
    notices,
    iteration: () => iteration,
    repeats: () => sent().length - new Set(sent()).size,
    troubles: () => notices.filter((notice) => /lost|silent|no ping/.test(notice)),
    async finish() {
      for (const link of Object.values(links)) link.throttle({});
      expectOptimal(await run, await (optima[method] ??= optimumOf(PROBLEMS[method])), 1e-4);
    },
  };
}

describe.each(['benders', 'sddp'])('%s on a slow link', (method) => {
  it('is joined by a worker that loads for longer than it bears silence, and says so', async () => {
    const { links, notices, finish } = await cluster(method, 0.1);
    links.worker.throttle({ down: pack(await prepare(PROBLEMS[method], optionsOf(method))).length / 3.5 });
    const worker = await workerHere(links.worker.url);
    await worker.until(/joined run/);
    await finish();
    expect(worker.notices.join('\n')).toMatch(/loading run \S+: 0\.0\d of 0\.\d+ MB/);
    expect(worker.notices.join()).not.toMatch(/left run|cannot/);
    expect(notices).toContainEqual(expect.stringMatching(/waiting for \S+ to load the problem/));
  });

  it('waits for an answer that takes longer than a lease, and asks for it once', async () => {
    const { links, iteration, troubles, repeats, finish } = await cluster(method);
    links.worker.throttle({ up: RATE });
    await workerHere(links.worker.url);
    await eventually(() => (iteration() > 0 && links.worker.carried.up > 70_000) || troubles().length > 0);
    expect([troubles(), repeats()]).toEqual([[], 0]);
    await finish();
  });
});

describe('a slow link', () => {
  it('of the coordinator costs no worker whose heartbeats queue behind the answer of another', async () => {
    const { links, troubles, repeats, finish } = await cluster('benders');
    const from = links.coordinator.carried.down;
    links.coordinator.throttle({ down: RATE });
    await Promise.all([workerHere(links.worker.url), workerHere(links.worker.url)]);
    await eventually(() => links.coordinator.carried.down > from + 100_000 || troubles().length > 0);
    expect([troubles(), repeats()]).toEqual([[], 0]);
    await finish();
  });

  for (const [side, way] of [
    ['worker', 'down'],
    ['coordinator', 'up'],
  ]) {
    it(`of the ${side} carries the backlog of cuts to a late joiner once`, async () => {
      const { run, links, troubles, repeats, finish } = await cluster('sddp');
      const first = await workerHere(links.worker.url);
      await firstValueFrom(run.progress.pipe(filter(({ iteration }) => iteration >= 2)));
      await first.drain();
      let from = Infinity;
      await workerHere(links.worker.url, (notice) => {
        if (!notice.startsWith('joined')) return;
        from = links[side].carried[way];
        links[side].throttle({ [way]: RATE });
      });
      await eventually(() => links[side].carried[way] > from + 75_000 || troubles().length > 0);
      await finish();
      expect([troubles(), repeats()]).toEqual([[], 0]);
    });
  }

  it('that breaks in the middle of an answer has it sent again', async () => {
    const { links, repeats, finish } = await cluster('benders', 0.5);
    links.worker.throttle({ up: RATE });
    await workerHere(links.worker.url);
    await eventually(() => links.worker.carried.up > 20_000);
    links.worker.cut();
    links.worker.mend();
    await finish();
    expect(repeats()).toBeGreaterThan(0);
  });

  it('lets a draining worker finish its answer', async () => {
    const { links, iteration, finish } = await cluster('benders');
    links.worker.throttle({ up: RATE });
    const first = await workerHere(links.worker.url);
    await eventually(() => links.worker.carried.up > 20_000);
    await first.drain();
    await eventually(() => iteration() > 0);
    await workerHere(links.worker.url);
    await finish();
  });
});

describe('the bytes on their way to a peer', () => {
  function outflowOf(megabytes) {
    const link = { sent: 0, asked: [], wanted: true };
    const outflow = new Outflow(
      ({ bytes }) => (link.sent += bytes.length) > 0,
      (total) => link.asked.push(total),
    );
    const pieces = Array(megabytes * 128).fill({ bytes: new Uint8Array(2 ** 13) });
    outflow.add(pieces, { isWanted: () => link.wanted, onSent() {} });
    return { link, outflow };
  }

  test('are about a second of a slow link', () => {
    const { link, outflow } = outflowOf(10);
    for (let period = 1; period <= 100; period++) {
      outflow.confirm(link.asked.findLast((total) => total <= 20_000 * period));
      outflow.tick();
      expect(link.sent - 20_000 * period).toBeGreaterThan(20_000);
      expect(link.sent - 20_000 * period).toBeLessThan(150_000);
    }
  });

  test('double with each round trip of a fast one', () => {
    const { link, outflow } = outflowOf(2);
    for (let trip = 0; trip < 6; trip++) outflow.confirm(link.asked.at(-1));
    expect(outflow.isIdle).toBe(true);
  });

  test('stop once the message is not wanted', () => {
    const { link, outflow } = outflowOf(1);
    link.wanted = false;
    outflow.confirm(link.sent);
    expect([link.sent, outflow.isIdle]).toEqual([2 ** 16, true]);
  });
});
