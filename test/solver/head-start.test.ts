import { afterAll, expect, it } from 'vitest';
import { HeadStart } from '../../src/solver/kernel/head-start.js';
import { KernelLp } from '../../src/solver/kernel/kernel-lp.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { expectSameAsHighs, feasibleModel } from '../support/linear-models.js';
import { forEachSeed } from '../support/seeded.js';

const highs = await loadSolvers({ kernel: false });
afterAll(() => highs.dispose());

/** The seconds that a series of solves takes, when the two methods need these. */
function totalSeconds(simplexSeconds, interiorSeconds) {
  let clock = 0;
  const basisWithin = (limit) => {
    clock += Math.min(limit, interiorSeconds);
    return interiorSeconds <= limit ? new Int8Array(0) : undefined;
  };
  const headStart = new HeadStart(1000, basisWithin, () => clock);
  const STEP = 0.01;
  for (let left of simplexSeconds) {
    for (;;) {
      for (const isLate = headStart.timer(); left > 0 && !isLate(); left -= STEP) clock += STEP;
      if (left <= 0) headStart.noteSimplexInTime();
      if (left <= 0 || headStart.findBasis()) break;
    }
  }
  return clock;
}

const times = (count, seconds) => Array(count).fill(seconds);

it.each([
  ['the simplex method', times(50, 3), 100, 150],
  ['the interior-point method', times(50, 100), 3, 150],
  ['each in its turn', [...times(25, 100), ...times(25, 0.2)], 3, 80],
])('a series of solves takes little longer than by %s', (_, simplex, interior, best) => {
  expect(totalSeconds(simplex, interior)).toBeLessThan(1.5 * best);
});

it('a late kernel reaches the optimum from the basis that it is given, or from a wrong one, or from none', async () => {
  let asked = 0;
  await forEachSeed(9, (dice, seed) => {
    const { model } = feasibleModel(dice, 200, 260, { openness: 0 });
    const basisWithin = () => {
      asked++;
      const other = highs.lp(seed % 3 ? model : { ...model, cost: model.cost.map((cost) => -cost) });
      other.solve();
      return seed % 3 === 2 ? undefined : other.getBasis();
    };
    let clock = 0;
    const headStart = () => new HeadStart(1, basisWithin, () => (clock += 1e6));
    const lp = new KernelLp(model, { createFallback: highs.lp, isSparse: () => true, headStart, living: new Set() });
    expectSameAsHighs(lp, highs);
    lp.dispose();
  });
  expect(asked).toBeGreaterThan(5);
});
