import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { replay } from '../../src/index.js';
import { createFileLog } from '../../src/io/log/file.js';
import { LogWriter } from '../../src/io/log/writer.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { seeds } from '../support/awkward.js';
import { capacities, farms, optimumOf, servers } from '../support/problems.js';
import { expectOptimal, expectValidBounds, scratchFolder } from '../support/run.js';
import { simulatedTransport } from '../support/simulation.js';
import { reservoir, treeProblem } from '../support/trees.js';

describe('under dropped, repeated and late messages and crashes', () => {
  it.each([
    ['Benders', 30, farms(20), { method: 'benders' }],
    ['asynchronous Benders', 30, farms(20), { method: 'benders', async: true, cuts: 5 }],
    ['the integer L-shaped method', 14, servers(6), {}],
    ['dual decomposition', 14, capacities(5), { method: 'dd', branching: 'dantzig-wolfe' }],
    ['asynchronous dual decomposition', 14, farms(6), { method: 'dd', async: true }],
    ['the search over tenders', 20, capacities(5), { method: 'dd' }],
    ['asynchronous hedging', 6, farms(4), { method: 'ph', async: true, gap: 1e-3 }],
    ['nested Benders', 8, treeProblem(reservoir(4, 3)), { method: 'benders', batches: 5 }],
    ['asynchronous nested Benders', 8, treeProblem(reservoir(4, 3)), { method: 'benders', batches: 5, async: true }],
    ['SDDP', 5, treeProblem(reservoir(4, 3)), { method: 'sddp' }],
    ['asynchronous SDDP', 5, treeProblem(reservoir(4, 3)), { method: 'sddp', async: true }],
    ['hedging on a tree', 3, treeProblem(reservoir(3, 2)), { method: 'ph', gap: 1e-3 }],
    ['asynchronous hedging on a tree', 3, treeProblem(reservoir(3, 2)), { method: 'ph', async: true, gap: 1e-3 }],
  ])('%s keeps valid bounds, reaches the optimum, and replays alike', async (_, schedules, problem, options) => {
    const optimum = await optimumOf(problem);
    const setup = await prepare(problem, options);
    const folder = scratchFolder();
    const totals = { dropped: 0, repeated: 0, crashed: 0 };
    for (const seed of seeds(schedules)) {
      // Envelopes are filled by the time that hosts report, so only a given time makes a seed's schedule repeat.
      const seconds = seed % 2 ? 0.02 : 0.001;
      const transport = simulatedTransport(setup, seed, { drop: 0.05, repeat: 0.1, crash: 0.03, delay: 8, seconds });
      const file = join(folder, `${seed}.log`);
      const reports = [];
      const log = LogWriter.begin(await createFileLog(file), 'simulated', setup);
      const result = await drive({
        state: new RunState(setup),
        transport,
        options,
        log,
        progress: { next: (report) => reports.push(report) },
      });
      expectOptimal(result, optimum, options.gap ?? 1e-4);
      expectValidBounds(reports, optimum);
      const notices = [];
      expect(await replay(file, { onNotice: (notice) => notices.push(notice) })).toEqual(result);
      expect(notices).toEqual([]);
      for (const fault in totals) totals[fault] += transport.faults[fault];
    }
    expect(Math.min(...Object.values(totals))).toBeGreaterThan(schedules / 2);
  });
});

describe('with one slow host', () => {
  const SLOW = 5000;
  async function mastersBeforeItAnswers(options) {
    const setup = await prepare(farms(40, 3), options);
    const transport = simulatedTransport(setup, 1, { delayOf: (host) => (host === 'host-2' ? SLOW : 0) });
    const { send } = transport;
    let queries = 0;
    transport.send = (host, message) => {
      if (message.type === 'query' && transport.now() < SLOW) queries++;
      send(host, message);
    };
    expectOptimal(await drive({ state: new RunState(setup), transport, options }), await optimumOf(setup.problem));
    return queries;
  }

  it('an asynchronous run goes on while a synchronous one waits', async () => {
    const options = { method: 'benders', accuracy: 'exact' };
    expect(await mastersBeforeItAnswers(options)).toBeLessThanOrEqual(2);
    expect(await mastersBeforeItAnswers({ ...options, async: true })).toBeGreaterThanOrEqual(5);
  });
});
