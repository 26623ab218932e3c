import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { cutValue } from '../../src/algorithms/contracts/cuts.js';
import { scenariosOfGroup } from '../../src/algorithms/contracts/layout.js';
import { Outbox } from '../../src/algorithms/contracts/outbox.js';
import { TRUST_REGION } from '../../src/algorithms/cuts/stabilizers/trust-region.js';
import { Hedging } from '../../src/algorithms/methods/hedging/hedging.js';
import { RunCore } from '../../src/algorithms/recourse/run-core.js';
import { solve } from '../../src/index.js';
import { Coordinator } from '../../src/machines/coordinator.js';
import { dot } from '../../src/model/vectors.js';
import { scenarioOutcomes } from '../../src/study/outcomes.js';
import { readRecords, replayed, resumed, storedLog, writeRecords } from '../support/logs.js';
import { capacities, farms, optimumOf, servers } from '../support/problems.js';
import { expectOptimal, expectValidBounds, farmer, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';

afterEach(() => vi.restoreAllMocks());

const RESTART = /^this version of Hedgerow parts from the log at event \d+ .*; the method restarts/;

/** Replaces a method by `change`, which is handed the original. */
function alter({ prototype }, name, change) {
  const original = prototype[name];
  vi.spyOn(prototype, name).mockImplementation(function (...args) {
    return change(this, (...own) => original.apply(this, own), ...args);
  });
}

/** From the given request on, the coordinator numbers them as if it had asked one more. */
function skipRequest(number) {
  for (const name of ['askScenarios', 'askMaster']) {
    alter(Outbox, name, (outbox, ask, ...args) => {
      if (outbox.requests === number - 1) outbox.requests++;
      return ask(...args);
    });
  }
}

async function newLog(problem, options) {
  const log = join(scratchFolder(), 'run.log');
  await solve(problem, { ...options, log });
  return log;
}

/** Resumes to the optimum, losing nothing that the log had, and leaves a log that replays to the same. */
async function expectResumes(file) {
  const optimum = await optimumOf((await readRecords(file))[0].setup.problem);
  const { result: before } = await replayed(file);
  const { result, notices, reports } = await resumed(file);
  expectOptimal(result, optimum, 1e-4);
  expectValidBounds([...reports, result], optimum);
  const [first = result] = reports;
  expect(first.objective ?? Infinity).toBeLessThanOrEqual(before.objective ?? Infinity);
  expect(first.bound ?? -Infinity).toBeGreaterThanOrEqual(before.bound ?? -Infinity);
  expect(first.iteration).toBeGreaterThanOrEqual(before.iterations);
  expect((await replayed(file)).result).toEqual(result);
  return notices;
}

describe.each(['ef', 'benders', 'tree', 'dd', 'tender', 'ph', 'early'])('the unfinished format-1 log %s', (kind) => {
  const name = `format-1.unfinished-${kind}`;

  it('resumes to the optimum', () => expectResumes(storedLog(name)));

  it('resumes to the optimum under an altered coordinator, and says that it restarts', async () => {
    skipRequest(kind === 'ef' ? 1 : 6);
    const notices = await expectResumes(storedLog(name));
    // The earliest log ends before any answer, and so fits any coordinator.
    expect(notices).toEqual(kind === 'early' ? [] : [expect.stringMatching(RESTART)]);
  });
});

it.each([false, true])('the unfinished format-2 log of SDDP resumes to the optimum (altered: %s)', async (altered) => {
  if (altered) skipRequest(6);
  const notices = await expectResumes(storedLog('format-2.unfinished-sddp'));
  expect(notices).toEqual(altered ? [expect.stringMatching(RESTART)] : []);
});

describe.each([
  ['Benders', farms(30, 2), { method: 'benders', cuts: 3, maxIterations: 6 }, / \d+ cuts/],
  ['the integer L-shaped method', servers(6), { method: 'benders', maxIterations: 4 }, / \d+ cuts/],
  ['dual decomposition', capacities(8), { branching: 'dantzig-wolfe', maxIterations: 5 }, /the multipliers/],
  ['hedging', farms(4), { method: 'ph', maxIterations: 8 }, /the multipliers/],
])('a new log of %s', (_, problem, options, kept) => {
  it('restarts from what it proves under a coordinator that differs from the first event', async () => {
    const log = await newLog(problem, options);
    skipRequest(1);
    const notices = await expectResumes(log);
    expect(notices).toEqual([expect.stringMatching(RESTART)]);
    expect(notices[0]).toMatch(kept);
  });
});

describe.each([
  ['a new log', async () => newLog(await farmer(), { method: 'ph', maxIterations: 10 })],
  ['a format-1 log', async () => storedLog('format-1.unfinished-ph')],
])('%s of hedging', (_, open) => {
  it('gives no false optimum once bounds come in other iterations', async () => {
    const log = await open();
    alter(Hedging, 'update', (hedging, update) => {
      const price = hedging.price;
      hedging.price = () => {};
      update();
      hedging.price = price;
      if (hedging.iteration % 3 === 0) hedging.price();
    });
    const { result, notices } = await resumed(log);
    expect(notices).toEqual([expect.stringMatching(RESTART)]);
    expectOptimal(result, FARMER_OPTIMUM);
  });

  it('is shown as recorded, with a notice, by a coordinator that discards replies', async () => {
    const log = await open();
    const before = await replayed(log);
    alter(Coordinator, 'handle', (_, handle, event) => (event.type === 'replies' ? [] : handle(event)));
    expect(await replayed(log)).toEqual({
      result: before.result,
      notices: [expect.stringMatching(/parts from the log .* shown as recorded/)],
    });
  });
});

it('a digest sees a change in the numbers alone', async () => {
  const log = await newLog(farms(9), { method: 'benders', stabilization: 'trust-region', maxIterations: 3 });
  vi.spyOn(TRUST_REGION, 'firstSize').mockReturnValue(7);
  expect((await replayed(log)).notices).toEqual([expect.stringContaining('its commands differ')]);
});

it('a format-1 reply is seen to answer another point', async () => {
  alter(RunCore, 'firstStageCost', (_, cost, point) => cost(point.fill(point[0] + 1, 0, 1)));
  const { notices } = await replayed('test/fixtures/format-1.log');
  expect(notices).toEqual([expect.stringContaining('has not asked the scenarios for that reply')]);
});

it('a format-1 log that was cut between two reports is not trusted beyond them', async () => {
  const file = storedLog('format-1');
  const records = await readRecords(file);
  const last = records.findLastIndex(({ record }) => record === 'progress');
  writeRecords(file, records.slice(0, last));
  expect(await expectResumes(file)).toEqual([expect.stringContaining('too little to verify')]);
});

it.each([
  ['a format-1 log', async () => storedLog('format-1.unfinished-benders')],
  [
    'a new log',
    async () => {
      const options = { method: 'benders', batches: 4, cuts: 2 };
      const { iterations } = await solve(farms(730), options);
      return newLog(farms(730), { ...options, maxIterations: iterations - 2 });
    },
  ],
])("the cuts kept from %s hold, unlike its sample's", async (_, open) => {
  const file = await open();
  skipRequest(1);
  await resumed(file, { maxIterations: 1 });
  const [{ setup }, ...records] = await readRecords(file);
  const { point, cuts } = records.find(({ record }) => record === 'restart').checkpoint;
  const { costs, probabilities } = await scenarioOutcomes(setup.problem, { point }, {});
  const excess = cuts.map((cut) => {
    const span = scenariosOfGroup(setup.settings.layout, cut.group);
    return cutValue(cut, point) - dot(costs.subarray(...span), probabilities.subarray(...span));
  });
  expect(Math.abs(Math.max(...excess))).toBeLessThan(1e-6);
});

it('a restart with the cuts takes fewer iterations than one without', async () => {
  const problem = farms(30, 3);
  const { iterations } = await solve(problem, { method: 'benders', cuts: 'single' });
  const log = await newLog(problem, { method: 'benders', cuts: 'single', maxIterations: iterations - 2 });
  skipRequest(1);
  expect((await resumed(log)).result.iterations).toBeLessThan(1.4 * iterations);
});
