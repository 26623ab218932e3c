import { join } from 'node:path';
import { lastValueFrom, merge, Subject, tap } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fleet } from '../../examples/planning/fleet.js';
import { lots } from '../../examples/planning/lots.js';
import { runEngine } from '../../src/actors/engine.js';
import { RunState } from '../../src/actors/run-state.js';
import { CutTree } from '../../src/algorithms/methods/benders/cut-tree.js';
import { solveExtensiveForm } from '../../src/algorithms/methods/extensive/whole-models.js';
import { replay, resume, solve } from '../../src/index.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { resultOf } from '../../src/run/result.js';
import { prepare } from '../../src/run/solve.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { awkwardData, seeds, toProblem, truth } from '../support/awkward.js';
import { eventually } from '../support/command.js';
import { readRecords, replayed } from '../support/logs.js';
import { natsServer, natsWorker, withNats } from '../support/nats.js';
import { optimumOf, servers } from '../support/problems.js';
import { expectNear, expectOptimal, scratchFolder, solveHere } from '../support/run.js';

/** A race on a clock that gains a second with each event. `rival` may stand in for the host of the extensive form. */
async function race(problem, { leads, rival }) {
  const planned = await prepare(problem, { workers: 2 });
  const setup = { ...planned, settings: { ...planned.settings, method: leads ? 'ef' : planned.settings.race } };
  const inner = memoryTransport(setup, 2);
  const [injected, ticks] = [new Subject(), new Subject()];
  const seen = { entries: 0, restarts: 0 };
  const transport = {
    ...inner,
    events: merge(inner.events, injected),
    send(host, message) {
      if (message.query?.kind !== 'extensive') return inner.send(host, message);
      seen.entries++;
      if (!rival) return inner.send(host, message);
      setImmediate(async () => {
        const answer = await rival(message.request);
        if (answer) injected.next({ type: 'message', host, message: answer });
      });
    },
    restart: () => seen.restarts++,
  };
  const state = new RunState(setup);
  let time = 0;
  const tick = ({ event }) => (event.type !== 'tick' || time < 10) && ticks.next({ type: 'tick' });
  await lastValueFrom(runEngine(state, transport, ticks, () => time++).pipe(tap(tick)));
  await inner.close();
  return { result: resultOf(state), ...seen };
}

/** How often HiGHS has reported from the extensive form, in a log that may still be being written. */
async function newsIn(log) {
  const records = await readRecords(log).catch(() => []);
  await new Promise((resolve) => setTimeout(resolve, 100));
  return records.filter(({ event }) => event?.solution?.final === false).length;
}

describe('a race with the extensive form', () => {
  it.each([
    ['mixed', false],
    ['binary', true],
    ['mixed', true],
  ])('reaches the truth with a %s first stage (integer recourse: %s)', async (first, integerRecourse) => {
    let entries = 0;
    for (const seed of seeds(40)) {
      const data = awkwardData(seed, { first, integerRecourse });
      if (!(await prepare(toProblem(data), { workers: 2 })).settings.race) continue;
      const expected = truth(data);
      const run = await race(toProblem(data), { leads: seed % 4 === 0 });
      entries += run.entries;
      expect(run.result.status, `seed ${seed}`).toBe(expected.status);
      if (expected.status === 'optimal') expectNear(run.result.objective, expected.objective, 1.1e-4);
    }
    expect(entries).toBeGreaterThan(15);
  });

  it.each([true, false])('takes the thread back from a rival that proves nothing (it leads: %s)', async (leads) => {
    const problem = servers(8);
    const { result, restarts } = await race(problem, { leads, rival: () => undefined });
    expectOptimal(result, await optimumOf(problem), 1e-4);
    expect(restarts).toBeGreaterThan(0);
  });

  it('leaves the thread to a rival whose bound is ahead', async () => {
    const problem = servers(8);
    const optimum = await optimumOf(problem);
    const solution = { kind: 'whole', objective: Infinity, bound: optimum - 2e-4 * Math.abs(optimum), final: false };
    const run = await race(problem, { leads: true, rival: (request) => ({ type: 'solution', request, solution }) });
    expectOptimal(run.result, optimum, 1e-4);
    expect([run.entries, run.restarts]).toEqual([1, 0]);
  });

  it('outlasts a decomposition that has joined it and gives up', async () => {
    const problem = servers(8);
    const { objective, firstStage } = await solveHere(problem, { method: 'ef' });
    const point = Float64Array.from(Object.values(firstStage));
    let hasGivenUp = false;
    const givesUp = vi.spyOn(CutTree.prototype, 'select').mockImplementation(function () {
      hasGivenUp = true;
      this.run.ledger.concludeStalled();
    });
    onTestFinished(() => givesUp.mockRestore());
    const solution = { kind: 'whole', objective, bound: objective, point, final: true };
    const rival = async (request) => {
      await eventually(() => hasGivenUp);
      return { type: 'solution', request, solution };
    };
    expectOptimal((await race(problem, { leads: true, rival })).result, objective);
  });

  it('goes on without a rival that fails, and does not try it again', async () => {
    const problem = servers(8);
    const run = await race(problem, { leads: true, rival: () => ({ type: 'failure', message: 'out of memory' }) });
    expectOptimal(run.result, await optimumOf(problem), 1e-4);
    expect(run.entries).toBe(1);
  });

  it('hears only bounds of the whole problem while HiGHS completes the decision that it starts from', async () => {
    const problem = fleet({ scenarios: 3, depots: 4, districts: 12 });
    const optimum = await optimumOf(problem);
    const solvers = await loadSolvers();
    const news = [];
    const start = new Float64Array(problem.firstColumns).fill(3);
    const query = { kind: 'extensive', nonanticipativity: 'shared', algorithm: 'choose', gap: 1e-4, start };
    const last = solveExtensiveForm(problem, query, solvers, (solution) => news.push(solution));
    solvers.dispose();
    expectNear(last.objective, optimum, 1e-4);
    expect(news.filter(({ bound }) => bound > -Infinity)).not.toEqual([]);
    expect(news.filter(({ bound }) => bound > optimum + 1e-6)).toEqual([]);
  });

  it('is not run with one worker, a chosen method or an option of one side', async () => {
    for (const options of [{ workers: 1 }, { method: 'benders' }, { async: true }, { nonanticipativity: 'explicit' }])
      expect((await prepare(servers(8), { workers: 2, ...options })).settings.race).toBeUndefined();
    expect((await prepare(servers(8), { workers: 2 })).settings.race).toBe('benders');
  });

  // Too hard for HiGHS to prove before Benders joins it.
  const hard = lots({ scenarios: 20, items: 8, weeks: 12 });

  const after = (iterations) => ({ plugins: [{ name: 'enough', stop: ({ iteration }) => iteration >= iterations }] });

  it('replays and resumes with both sides at work', async () => {
    const log = join(scratchFolder(), 'run.log');
    const first = await solve(hard, { workers: 2, log, ...after(3) });
    expect(first).toMatchObject({ method: 'ef', status: 'converged', iterations: 3 });
    expect(await replayed(log)).toEqual({ result: first, notices: [] });
    const before = await newsIn(log);
    const interrupt = new AbortController();
    const resumed = resume(log, { workers: 2, signal: interrupt.signal });
    await eventually(async () => (await newsIn(log)) > before);
    interrupt.abort();
    const second = await resumed;
    expect(second.bound).toBeGreaterThanOrEqual(first.bound);

    expect(await replay(log)).toEqual(second);
  });

  withNats('runs on a cluster, whose workers solve the scenarios', async () => {
    const { url } = await natsServer();
    await natsWorker(url);
    const log = join(scratchFolder(), 'run.log');
    const interrupt = new AbortController();
    const running = solve(hard, { nats: url, workers: 0, log, signal: interrupt.signal });
    await eventually(async () => (await newsIn(log)) > 0);
    interrupt.abort();
    const result = await running;
    expect([result.method, result.subproblemSolves > 0]).toEqual(['benders', true]);
    expect(await replayed(log)).toEqual({ result, notices: [] });
  });
});
