import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { TUNING } from '../../src/algorithms/tuning.js';
import { createFileLog } from '../../src/io/log/file.js';
import { LogWriter } from '../../src/io/log/writer.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { readRecords, replayed } from '../support/logs.js';
import { farms, optimumOf } from '../support/problems.js';
import { expectOptimal, expectValidBounds, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';
import { simulatedTransport } from '../support/simulation.js';
import { awkwardTree, reservoir, treeProblem, truthOf } from '../support/trees.js';

function withShortLegs() {
  const usual = { ...TUNING.leg };
  Object.assign(TUNING.leg, { steps: 1, solves: 1 });
  onTestFinished(() => Object.assign(TUNING.leg, usual));
}

it('a relay ends with the truth on awkward trees, where a leg may be handed an infeasible state', () => {
  withShortLegs();
  return forEachSeed(40, async (dice, seed) => {
    const tree = awkwardTree(dice, { markov: seed % 3 === 0, stages: 4 });
    const [truth, problem, reports] = [await truthOf(tree), treeProblem(tree), []];
    const result = await solveHere(problem, { method: 'sddp', paths: 20, async: seed % 2 === 0 }, reports);
    expect(result.status, result.message).toBe(truth.status);
    if (truth.status !== 'optimal') return;
    expectOptimal(result, truth.objective);
    expectValidBounds(reports, truth.objective, problem.sense);
  });
});

it.each([false, true])('a relay bears lost messages and crashes, and replays (async: %s)', async (async) => {
  withShortLegs();
  const [problem, folder] = [treeProblem(reservoir(7, 2)), scratchFolder()];
  const [optimum, setup] = [await optimumOf(problem), await prepare(problem, { method: 'sddp', async })];
  await forEachSeed(3, async (_, seed) => {
    const transport = simulatedTransport(setup, seed, { drop: 0.05, repeat: 0.1, crash: 0.03, delay: 8, hosts: 4 });
    const file = join(folder, `${seed}.log`);
    const log = LogWriter.begin(await createFileLog(file), 'simulated', setup);
    const result = await drive({ state: new RunState(setup), transport, options: {}, log });
    expectOptimal(result, optimum);
    expect((await replayed(file)).result).toEqual(result);
    const replies = (await readRecords(file)).flatMap(({ event }) => event?.replies ?? []);
    expect(replies.filter(({ answer }) => answer.kind === 'passed' && answer.states).length).toBeGreaterThan(50);
  });
});

it('Benders on a cluster leaves the expected-value problem out only once it has seen many hosts', async () => {
  const problem = farms(40);
  const [optimum, planned] = [await optimumOf(problem), await prepare(problem, { method: 'benders' })];
  const setup = { ...planned, settings: { ...planned.settings, defersStart: true } };
  for (const hosts of [3, 40]) {
    const [transport, queries] = [simulatedTransport(setup, 1, { hosts }), []];
    const send = (host, message) => transport.send(host, (queries.push(message.query?.kind), message));
    expectOptimal(await drive({ state: new RunState(setup), transport: { ...transport, send }, options: {} }), optimum);
    expect(queries.filter((kind) => kind === 'expected-value')).toHaveLength(hosts === 3 ? 1 : 0);
  }
});
