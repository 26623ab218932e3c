import { join } from 'node:path';
import { map } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Backlog } from '../../src/actors/backlog.js';
import { RunState } from '../../src/actors/run-state.js';
import { Supervisor } from '../../src/actors/supervisor.js';
import { FEASIBILITY } from '../../src/algorithms/contracts/fields.js';
import { solve, SolveError } from '../../src/index.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { checkClaim } from '../../src/run/check/check-claim.js';
import { Inquiry } from '../../src/run/check/inquiry.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { NO_PROGRESS, StallWatch } from '../../src/run/stall-watch.js';
import { depots, DEPOTS_OPTIMUM, resale, RESALE_OPTIMUM, warehouse, WAREHOUSE } from '../support/small-models.js';
import { readRecords, replayed, resumed, writeRecords } from '../support/logs.js';
import { natsServer, natsWorker, withNats } from '../support/nats.js';
import { store } from '../support/policies.js';
import { farms, optimumOf, servers } from '../support/problems.js';
import { expectNear, expectOptimal, farmer, FARMER_OPTIMUM, scratchFolder, solveHere } from '../support/run.js';

/** Solves with hosts whose messages `spoil` changes in place, in so many attempts. There is no further one unless `retries`. */
async function solveSpoilt(problem, options, spoil, { retries = false, attempts = 1 } = {}) {
  const notices = [];
  const given = { ...options, onNotice: (notice) => notice.includes('solving again') && notices.push(notice) };
  const connect = async (setup) => {
    const transport = memoryTransport(setup, 2);
    if (attempts-- <= 0) return transport;
    const spoiling = map((event) => (event.type === 'message' && spoil(event.message), event));
    const send = (host, message) => (spoil(message), transport.send(host, message));
    return { ...transport, send, events: transport.events.pipe(spoiling) };
  };
  const setup = await prepare(problem, given);
  const driving = { state: new RunState(setup), transport: await connect(setup), options: given };
  const outcome = await drive({ ...driving, connect: retries ? connect : undefined }).catch((error) => error);
  return { outcome, notices };
}

const eachAnswer = (change) => (message) => message.replies?.forEach(({ answer }) => change(answer));
const shifted = (by) =>
  eachAnswer(({ values, constants }) => {
    for (const numbers of constants ? [values, constants] : [])
      numbers.forEach((value, k) => (numbers[k] = value + by));
  });

function expectFailedCheck(outcome, cause) {
  expect(outcome).toBeInstanceOf(SolveError);
  expect(outcome.message).toMatch(cause);
  expect(outcome.result).toMatchObject({ status: 'interrupted', bound: null, check: { passed: false } });
}

describe('the final check', () => {
  it.each(['ef', 'benders', 'dd', 'ph'])('of %s recomputes an LP, and proves its bound', async (method) => {
    const { check } = await solveHere(await farmer(), { method, verify: 'full' });
    expect(check).toMatchObject({ passed: true, scenarios: 3, sampled: false, bound: 'proven' });
    expect(check.worstViolation).toBeLessThan(1e-9);
    expectNear(check.objective, FARMER_OPTIMUM);
  });

  it("tests a MIP's bound against other decisions", async () => {
    const { check } = await solveHere(depots(), { method: 'benders', verify: 'full' });
    expect(check).toMatchObject({ objective: DEPOTS_OPTIMUM, bound: 'tested' });
  });

  it('takes the recourse MIPs that the run has solved, and solves again if they are false', async () => {
    const best = Object.values((await solveHere(servers(4))).firstStage);
    for (const isFalse of [false, true]) {
      let asked = 0;
      const { outcome } = await solveSpoilt(servers(4), { method: 'benders' }, (message) => {
        if (message.type === 'recourse' && isFalse) message.columns.fill(0);
        for (const { work } of message.tasks ?? [])
          if (work.kind === 'recourse') asked += Number(work.point.every((value, j) => value === best[j]));
      });
      expect([outcome.check.passed, asked > 0]).toEqual([true, isFalse]);
    }
  });

  it('follows a policy through a tree', async () => {
    const { check } = await solveHere(warehouse({ sign: -1 }), { method: 'benders', verify: 'full' });
    expect(check).toMatchObject({ scenarios: 4, objective: expect.closeTo(-WAREHOUSE.optimum, 6), bound: 'proven' });
  });

  it('takes a sample of a large problem and says so, unless the run was long enough for all', async () => {
    const setup = await prepare(farms(15_000), { method: 'benders' });
    const transport = memoryTransport(setup);
    onTestFinished(() => transport.close());
    const supervisor = new Supervisor(transport, new Backlog(), setup.settings.layout);
    const inquiry = new Inquiry(setup, supervisor, new AbortController().signal);
    const claim = { point: Float64Array.of(1, 2, 3), objective: 1e9, bound: -Infinity, gap: 0, solves: 0 };
    const after = async (seconds) => (await checkClaim(inquiry, claim, { seconds })).check;
    const check = await after(0);
    expect(check).toMatchObject({ passed: true, sampled: true, objective: null, bound: 'trusted' });
    expect(check.message).toContain(`a seeded sample of ${check.scenarios} scenarios`);
    expect(await after(1e6)).toMatchObject({ passed: true, sampled: false, scenarios: 15_000 });
  });

  it('fails a bound that the decision itself beats', async () => {
    const { outcome } = await solveSpoilt(await farmer(), { method: 'benders' }, shifted(100));
    expectFailedCheck(outcome, /the bound of .* is false/);
  });

  it.each([
    ['an LP', () => farms(5)],
    ['a MIP', () => depots()],
  ])('fails a bound of %s that only another decision beats', async (_, make) => {
    // Every point seems to have the recourse cost of doing nothing, which is thus optimal at its true cost.
    const flat = (message) => {
      for (const task of message.tasks ?? [])
        if (task.work.kind === 'cuts') task.work = { ...task.work, point: task.work.point.map(() => 0) };
      eachAnswer(({ values, constants, gradients }) => (constants?.set(values), gradients?.fill(0)))(message);
    };
    const options = { method: 'benders', verify: 'full', strengthening: 'none' };
    const { outcome } = await solveSpoilt(make(), options, flat);
    expectFailedCheck(outcome, /since another decision is worth/);
    const retried = await solveSpoilt(make(), options, flat, { retries: true });
    expectOptimal(retried.outcome, await optimumOf(make()));
    expect(retried.notices).toEqual([expect.stringMatching(/has failed its check.*; solving again more carefully/)]);
  });

  it('names a row that the recourse breaks, and gives up after the last remedy', async () => {
    const idle = (message) => {
      message.columns?.fill(0);
      eachAnswer(({ kind, columns }) => kind === 'solved' && columns.fill(0))(message);
    };
    const { outcome, notices } = await solveSpoilt(depots(), { method: 'benders' }, idle, {
      retries: true,
      attempts: 9,
    });
    expectFailedCheck(outcome, /row 'demand' of scenario \w+ is at 0, below its lower limit/);
    expect(notices.map((notice) => notice.split('solving again ')[1])).toEqual([
      'more carefully',
      'as the extensive form',
      'as the extensive form, more carefully',
      'as it is written',
    ]);
  });

  it('fails cuts that lie above one more step, although the simulation agrees with them', async () => {
    const raised = eachAnswer(({ nodeCuts }) =>
      nodeCuts?.rows.forEach((_, k, rows) => (rows[k] += k % 2 === 0 ? 0.5 : 0)),
    );
    const problem = store({ stages: 40 });
    expect((await solveHere(problem, { method: 'sddp', maxIterations: 5, verify: 'full' })).check.message).toMatch(
      /cuts hold at \d+/,
    );
    expectFailedCheck(
      (await solveSpoilt(problem, { method: 'sddp', maxIterations: 5, verify: 'full' }, raised)).outcome,
      /cuts are false/,
    );
  });

  it('does not take a problem for infeasible in which no conflict is found', async () => {
    const cut = { group: FEASIBILITY, constant: 1, gradient: new Float64Array(3) };
    const refusing = ({ replies = [] }) => {
      for (const reply of replies)
        if (reply.answer.kind === 'cuts') reply.answer = { kind: 'infeasible', scenario: 0, cut };
    };
    const { outcome, notices } = await solveSpoilt(await farmer(), { method: 'benders' }, refusing, { retries: true });
    expectOptimal(outcome, FARMER_OPTIMUM);
    expect(notices).toEqual(['the problem seems infeasible; solving again more carefully']);
  });

  it("fails a bound far beyond SDDP's simulated interval", async () => {
    const cheap = eachAnswer(
      (answer) => answer.kind === 'simulated' && answer.costs.forEach((_, k, all) => (all[k] /= 2)),
    );
    const { outcome } = await solveSpoilt(
      store({ stages: 40 }),
      { method: 'sddp', maxIterations: 5, verify: 'full' },
      cheap,
    );
    expectFailedCheck(outcome, /lies far beyond the simulated interval/);
  });
});

describe('a run of several attempts', () => {
  it('replays, and resumes from after any record', async () => {
    const log = join(scratchFolder(), 'run.log');
    const result = await solve(resale(), { method: 'benders', log });
    expectOptimal(result, RESALE_OPTIMUM, 1e-7);
    expect((await replayed(log)).result).toEqual(result);
    const records = await readRecords(log);
    expect(records.filter(({ record }) => record === 'retry')).toHaveLength(1);
    for (let length = 1; length <= records.length; length++) {
      writeRecords(log, records.slice(0, length));
      const again = await resumed(log);
      expectOptimal(again.result, RESALE_OPTIMUM, 1e-7);
      expect([again.result.check.passed, (await replayed(log)).result]).toEqual([true, again.result]);
    }
  });

  withNats('goes on with the workers of a cluster', async () => {
    const { url } = await natsServer();
    await natsWorker(url);
    expectOptimal(await solve(resale(), { method: 'benders', nats: url, workers: 0 }), RESALE_OPTIMUM, 1e-7);
  });
});

describe('a run that makes no progress', () => {
  async function stopOf(problem, boundAt) {
    const watch = new StallWatch(await prepare(problem, { method: 'benders' }));
    for (let iteration = 0; iteration < 30_000; iteration++) {
      const stop = watch.review({ iteration, objective: 100, bound: boundAt(iteration) });
      if (stop) return [iteration, stop.message];
    }
  }

  it('is stopped, and sooner beside a huge penalty', async () => {
    expect(await stopOf(depots({ penalty: 1e9 }), () => 0)).toEqual([300, NO_PROGRESS]);
    expect(await stopOf(depots(), () => 0)).toEqual([20_000, NO_PROGRESS]);
  });

  it('is told from one that is slow', async () =>
    expect(await stopOf(depots({ penalty: 1e9 }), (iteration) => iteration / 1000)).toBeUndefined());
});
