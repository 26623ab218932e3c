import { describe, expect, it, onTestFinished } from 'vitest';
import { Durations } from '../../src/actors/durations.js';
import { RunState } from '../../src/actors/run-state.js';
import { ScenarioHost } from '../../src/actors/scenario-host.js';
import { joinReply, Slicer } from '../../src/actors/slices.js';
import { createLayout, groupsOfBatch, mostSlices, scenariosOfBatch } from '../../src/algorithms/contracts/layout.js';
import { sequence } from '../../src/model/vectors.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { awkwardData, toProblem, truth } from '../support/awkward.js';
import { capacities, farms, optimumOf, servers } from '../support/problems.js';
import { expectOptimal, expectValidBounds } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { simulatedTransport } from '../support/simulation.js';

/** Solves on many hosts that all claim to be slow. Also returns the kinds of work that were sliced, and who got any. */
async function solveOnCluster(problem, options, seed, faults = {}) {
  const setup = await prepare(problem, options);
  const inner = simulatedTransport(setup, seed, { hosts: 7, seconds: 1, ...faults });
  const [kinds, busy, reports] = [new Set(), new Set(), []];
  const send = (host, message) => {
    for (const { work } of message.tasks?.filter(({ slice }) => slice) ?? []) {
      kinds.add(work.kind);
      busy.add(host);
    }
    inner.send(host, message);
  };
  const progress = { next: (report) => reports.push(report) };
  const result = await drive({ state: new RunState(setup), transport: { ...inner, send }, options, progress });
  return { result, reports, kinds: [...kinds], busy: busy.size };
}

describe('slices', () => {
  it('have each scenario and each group of their batch, and each scenario once', () =>
    forEachSeed(200, ({ int }) => {
      const scenarios = int(1, 60);
      const layout = createLayout(scenarios, int(1, scenarios), int(1, scenarios));
      for (const batch of sequence(0, layout.batches)) {
        const count = int(1, mostSlices(layout, batch));
        const each = (spanOf) => sequence(0, count).map((index) => sequence(...spanOf(layout, batch, [index, count])));
        expect(each(scenariosOfBatch).flat()).toEqual(sequence(...scenariosOfBatch(layout, batch)));
        expect(each(scenariosOfBatch).every(({ length }) => length > 0)).toBe(true);
        expect([...new Set(each(groupsOfBatch).flat())]).toEqual(sequence(...groupsOfBatch(layout, batch)));
      }
    }));

  it.each([
    [2, 10, 1],
    [24, 10, 2],
    [240, 10, 5],
    [240, 0.021, 4],
    [240, 0.001, 1],
    [2400, 10, 50],
    [9600, 10, 100],
  ])('with %d hosts and batches of %d s number %d', (hosts, seconds, count) => {
    const task = { request: 1, batch: 0, work: { kind: 'cost' } };
    const durations = new Durations();
    durations.measure([task], seconds, false);
    expect(new Slicer(createLayout(4800, 48, 48), durations).piecesOf(task, hosts)).toHaveLength(count);
  });

  it.each([
    ['cuts', farms(30), { method: 'benders', cuts: 'single' }],
    ['cuts', farms(30), { method: 'benders', cuts: 'multi', async: true }],
    ['cost', servers(12), { method: 'benders' }],
    ['bundles', farms(10), { method: 'dd' }],
    ['corners', capacities(8), { method: 'dd' }],
  ])('of %s keep more hosts busy than there are batches, through faults', async (kind, problem, options) => {
    const optimum = await optimumOf(problem);
    await forEachSeed(2, async (_, seed) => {
      const faults = { drop: 0.05, repeat: 0.1, crash: 0.01, delay: 8 };
      const { result, reports, kinds, busy } = await solveOnCluster(problem, { ...options, batches: 2 }, seed, faults);
      expectOptimal(result, optimum, 1e-4);
      expectValidBounds(reports, optimum);
      expect(kinds).toContain(kind);
      expect(busy).toBeGreaterThan(5);
    });
  });

  it.each([1, 6])('of a sample in %d groups add up to the sums of the whole batch', async (cuts) => {
    const setup = await prepare(farms(40), { method: 'benders', cuts, batches: 1 });
    const { layout } = setup.settings;
    const solvers = await loadSolvers();
    onTestFinished(() => solvers.dispose());
    const host = new ScenarioHost(setup, solvers);
    const work = {
      kind: 'cuts',
      oracle: 'exact',
      sample: 4,
      point: new Float64Array(setup.problem.firstColumns).fill(90),
    };
    const whole = { request: 1, batch: 0, work };
    const pieces = new Slicer(layout, new Durations()).piecesOf(whole, 100);
    const replies = pieces.map(({ task }) => host.perform(task));
    const joined = pieces.map((piece, k) => joinReply(piece, replies[k], layout)).at(-1);

    expect(pieces).toHaveLength(4);
    if (cuts === 1) expect(replies.map(({ solves }) => solves)).toEqual([1, 1, 1, 1]);
    // As one slice, since a whole batch may answer exactly instead.
    const expected = host.perform({ ...whole, slice: [0, 1] }).answer.values;
    expect([...joined.answer.values]).toEqual([...expected].map((value) => expect.closeTo(value, 6)));
  });

  it('leave awkward problems their truth', async () => {
    const statuses = new Set();
    await forEachSeed(45, async ({ pick }, seed) => {
      const shape = pick([{}, { first: 'mixed' }, { first: 'binary', integerRecourse: true }]);
      const data = awkwardData(seed, shape);
      const options = pick([{ method: 'benders', cuts: pick(['single', 'multi', 2]) }, { method: 'dd' }]);
      const expected = truth(data);
      const { result } = await solveOnCluster(toProblem(data), { ...options, batches: 1 }, seed, { hosts: 3 });
      expect(result.status, result.message).toBe(expected.status);
      if (expected.status === 'optimal') expectOptimal(result, expected.objective, 1.1e-4);
      statuses.add(expected.status);
    });
    expect(statuses.size).toBe(3);
  });
});
