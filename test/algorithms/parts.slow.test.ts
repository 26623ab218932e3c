import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PartsOracle } from '../../src/algorithms/recourse/oracles/parts-oracle.js';
import { cutsFrom } from '../../src/algorithms/methods/benders/pass.js';
import { WideMaster } from '../../src/algorithms/cuts/wide-master.js';
import { resume, solve } from '../../src/index.js';
import { maxNorm } from '../../src/model/vectors.js';
import { toProblem, truth } from '../support/awkward.js';
import { blockData } from '../support/block-problems.js';
import { replayed } from '../support/logs.js';
import { expectNear, expectOptimal, expectValidBounds, scratchFolder, solveHere } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

const WIDE = { firstRange: [301, 330], blockRange: [20, 40], scenarioRange: [2, 4], openness: 0, completeness: 0.97 };

function spyOn(prototype, method) {
  const spy = vi.spyOn(prototype, method);
  onTestFinished(() => spy.mockRestore());
  return spy.mock;
}

const benders = ({ pick, chance }) => ({
  method: 'benders',
  presolve: 'never',
  stabilization: pick(['none', 'level', 'trust-region', 'proximal', 'in-out', 'adaptive']),
  accuracy: pick(['on-demand', 'exact']),
  async: chance(0.4),
  batches: pick([undefined, 1, 2]),
  maxIterations: 5000,
});

/** Returns the statuses that it has met, and the share of the runs that were in parts. */
async function expectAgreement(count, shape, risk = () => undefined) {
  const statuses = new Set();
  const { calls } = spyOn(PartsOracle.prototype, 'answer');
  let [runs, inParts] = [0, 0];
  await forEachSeed(count, async (d, seed) => {
    const data = blockData(seed + 1e6, shape);
    const [problem, measure, reports] = [toProblem(data), risk(d), []];
    const expected = measure ? await solveHere(problem, { method: 'ef', ...measure }) : truth(data);
    statuses.add(expected.status);
    const options = benders(d);
    const result = await solveHere(problem, { ...options, ...measure }, reports);
    runs++;
    inParts += Number(calls.splice(0).length > 0);
    expect(result.status, `${JSON.stringify(options)}: ${result.message}`).toBe(expected.status);
    if (expected.status !== 'optimal') return;
    expectValidBounds([...reports, result], expected.objective, result.sense);
    expectNear(result.objective, expected.objective, 1.1e-4);
    // On a level ray the interior-point master ends beyond the box of `truth`, but must not run away.
    const size = maxNorm(Object.values(result.firstStage));
    expect(size).toBeLessThan(1e8);
    if (!measure && size < 1e4) expectNear(truth(data, result.firstStage).objective, result.objective, 2e-3);
  });
  return { statuses: [...statuses].sort(), share: inParts / runs };
}

describe('Benders on a recourse in parts reaches the truth', () => {
  it('of small awkward problems', async () => {
    const { statuses, share } = await expectAgreement(60, {});
    expect(statuses).toEqual(['infeasible', 'optimal', 'unbounded']);
    expect(share).toBeGreaterThan(0.7);
  });

  it('under CVaR, which leaves apart the blocks without costs', async () => {
    const risk = ({ pick }) => ({ risk: 'cvar', alpha: pick([0.5, 0.9]), riskWeight: pick([1, 0.4]) });
    expect((await expectAgreement(10, { costless: 0.6, blockRange: [4, 7] }, risk)).share).toBeGreaterThan(0.4);
  });

  it('with enough scenarios for samples and partitions', async () => {
    const shape = { scenarioRange: [100, 900], blockRange: [2, 3], kinds: ['T'], completeness: 0.95, impossible: 0 };
    expect((await expectAgreement(2, shape)).statuses).toContain('optimal');
  });

  it('with more blocks than parts', async () => {
    const shape = { blockRange: [60, 70], scenarioRange: [1, 2], openness: 0, completeness: 1 };
    expect((await expectAgreement(1, shape)).share).toBe(1);
  });

  it.each([
    ['bounded', 0],
    ['partly free', 0.03],
  ])('with a wide, %s first stage, on the interior-point master', async (_, firstOpenness) => {
    const { results } = spyOn(WideMaster.prototype, 'solve');
    await expectAgreement(2, { ...WIDE, firstOpenness });
    expect(results.filter(({ value }) => value).length).toBeGreaterThan(2);
  });

  it('with a wide first stage, where there may be no optimum', async () =>
    expect((await expectAgreement(3, { ...WIDE, openness: 0.004, completeness: 0.8 })).share).toBe(1));
});

it.each([
  ['narrow', { blockRange: [5, 8], firstRange: [6, 9], openness: 0, completeness: 0.9 }],
  ['wide', WIDE],
])('a %s run in parts is replayed and resumed from its log', (_, shape) =>
  forEachSeed(1, async (_dice, seed) => {
    const data = blockData(seed, shape);
    const expected = truth(data);
    const log = join(scratchFolder(), 'run.log');
    const first = await solve(toProblem(data), { method: 'benders', log, maxIterations: 2 });
    expect(await replayed(log)).toEqual({ result: first, notices: [] });
    const last = await resume(log);
    expect(last.status).toBe(expected.status);
    if (expected.status === 'optimal') expectOptimal(last, expected.objective, 1.1e-4);
    expect(await replayed(log)).toEqual({ result: last, notices: [] });
  }),
);

describe('the cuts from sums', () => {
  const sums = (values, constants, gradients) => ({
    kind: 'cuts',
    values: Float64Array.from(values),
    constants: Float64Array.from(constants),
    gradients: Float64Array.from(gradients),
  });

  it('lose a constant that is noise, and keep that of a small theta beside a huge one', () => {
    const cuts = cutsFrom(0, [sums([1e13, 2], [1e-3, 1e-3], [1, 1])]);
    expect(cuts.map(({ constant }) => constant)).toEqual([0, 1e-3]);
  });

  it('are for the columns of their parts, which may have none', () => {
    const batch = {
      ...sums([1, 1, 1, 1, 1, 1], [1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, 6]),
      widths: Int32Array.of(2, 0, 1),
      columns: Int32Array.of(4, 7, 5),
    };
    const cuts = cutsFrom(6, [batch, batch]);
    expect(
      cuts.map(({ group, constant, gradient, columns }) => [group, constant, [...gradient], [...columns]]),
    ).toEqual([
      [6, 2, [2, 4], [4, 7]],
      [7, 4, [], []],
      [8, 6, [6], [5]],
      [9, 8, [8, 10], [4, 7]],
      [10, 10, [], []],
      [11, 12, [12], [5]],
    ]);
  });
});
