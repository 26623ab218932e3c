import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Sddp } from '../../src/algorithms/methods/nested/sddp/sddp.js';
import { buildProblem, readPolicy, simulate, solve, sumOf } from '../../src/index.js';
import { scratchFile } from '../support/policies.js';
import { expectNear, scratchFolder } from '../support/run.js';

const HOURS = 12;
const [FILL, NEED, SHORTAGE] = [10, 4, 1000];

/**
 * One pump fills one of two tanks an hour, ever more cheaply, and both are drawn on at the end. The relaxation shares
 * an hour between the tanks, and so starts an hour too late.
 */
const tanks = buildProblem({
  firstStage: () => [0, 0],
  recourse(stage, before, price, t) {
    const on = [0, 1].map((k) => stage.variable(`on${k}`, { type: 'binary', cost: price * (1 + (HOURS - t) / 100) }));
    stage.constraint('pump', sumOf(on).atMost(1));
    return on.map((pumps, k) => {
      const level = stage.variable(`level${k}`, { upper: 40 });
      const inflow = stage.variable(`in${k}`);
      const short = stage.variable(`short${k}`, { cost: SHORTAGE });
      stage.constraint(`rate${k}`, inflow.atMost(pumps.times(FILL)));
      stage.constraint(
        `tank${k}`,
        level
          .minus(inflow)
          .minus(short)
          .minus(before[k])
          .equals(t === HOURS ? -FILL - NEED : 0),
      );
      return level;
    });
  },
  independent: Array.from({ length: HOURS }, () => [9.9, 10, 10.1].map((data) => ({ data }))),
});

describe('a policy with integers and continuous states', () => {
  it('keeps margins where rounding would cost it dear, and its file has them', async () => {
    const policy = join(scratchFolder(), 'policy.json');
    const result = await solve(tanks, { policy, paths: 30, workers: 1 });

    // Each tank takes two hours. The last four cost 40.6 on average, and none is cheaper than 9.9.
    expect(result).toMatchObject({ status: 'converged', objective: null });
    expect(result.bound).toBeLessThan(40.6);
    expectNear(result.mean, 40.6, 0.025);

    expect(await simulate(tanks, policy, { workers: 1 })).toMatchObject({ mean: result.mean });

    const document = JSON.parse(readFileSync(policy, 'utf8'));
    const withMargins = (margins) =>
      scratchFile(
        'other.json',
        JSON.stringify({ ...document, futures: document.futures.map((future) => ({ ...future, margins })) }),
      );
    expect((await simulate(tanks, withMargins(undefined), { workers: 1 })).mean).toBeGreaterThan(SHORTAGE);
    await expect(readPolicy(tanks, withMargins([1, 2, 3]))).rejects.toThrow(
      'margins: there must be one for each state',
    );

    const opened = await readPolicy(tanks, policy);
    const action = opened.decide({
      stage: HOURS - 2,
      state: { level0: 10, level1: 0 },
      seen: Object.fromEntries(opened.stages[HOURS - 2].seen.map((name) => [name, 10])),
    });
    expectNear(action.futureValue, opened.valueAfter({ stage: HOURS - 2, state: action.state }).value);
  });

  it.each([
    [2000, true],
    [1100, false],
  ])('that costs %d has a bound that is flat, as it creeps from 1000 to 1020: %s', (low, flat) => {
    const ledger = { bound: 1000 };
    const sddp = new Sddp({ problem: tanks, settings: { plateau: 1e-3 }, ledger });
    sddp.nextCutFamily();
    vi.spyOn(sddp.passes, 'runningEstimate', 'get').mockReturnValue({ low, high: low + 1 });
    for (; sddp.passes.count <= 200; sddp.passes.count += 10, ledger.bound++) sddp.noteBound();
    expect(sddp.isOnPlateau).toBe(flat);
  });
});
