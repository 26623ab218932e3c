import { afterAll, describe, expect, it } from 'vitest';
import { copyModel } from '../../src/model/linear-model.js';
import { dot, gather, sequence } from '../../src/model/vectors.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { feasibleModel, kernelLp, modelOf, values } from '../support/linear-models.js';
import { expectNear } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

const highs = await loadSolvers({ kernel: false });
afterAll(() => highs.dispose());

function shifted(model, rows, shifts) {
  const copy = copyModel(model);
  rows.forEach((i, k) => [copy.rowLower, copy.rowUpper].forEach((sides) => (sides[i] += shifts[k])));
  return copy;
}

describe.each(['dense', 'sparse'])('ranging on the %s kernel', (kind) => {
  const lpOf = (model) => kernelLp(model, highs, () => kind === 'sparse');

  /** min -y with y <= 2 and y <= `side` as rows. */
  function capped(side) {
    const rows = [2, side].map((upper) => ({ coefficients: Float64Array.of(1), lower: -Infinity, upper }));
    const lp = lpOf(modelOf(Float64Array.of(-1), { lower: Float64Array.of(0), upper: Float64Array.of(9) }, rows));
    lp.solve();
    return (least, most) => lp.firstLimit(Int32Array.of(1), Float64Array.of(least), Float64Array.of(most));
  }

  it('finds no limit only where the duals give the optimum at every corner', async () => {
    const counts = { limited: 0, free: 0 };
    await forEachSeed(60, (d) => {
      const { model, rows: drawn } = feasibleModel(d, d.int(1, 6), d.int(4, 10), { openness: 0 });
      const lp = lpOf(model);
      lp.solve();
      const rows = Int32Array.from(sequence(0, d.int(1, 3)), () => d.int(0, drawn.length - 1));
      for (const reach of [4, 0.5, 0.05]) {
        const [least, most] = [-1, 1].map((sign) =>
          values(rows.length, (k) => sign * reach * drawn[rows[k]].scale * d.pick([0, 0.3, 1])),
        );
        const limit = lp.firstLimit(rows, least, most);
        counts[limit ? 'limited' : 'free']++;
        if (limit) {
          expect(most[limit.place]).toBeGreaterThan(least[limit.place]);
          continue;
        }
        for (let corner = 0; corner < 2 ** rows.length; corner++) {
          const shifts = values(rows.length, (k) => ((corner >> k) & 1 ? most : least)[k]);
          const { objective } = highs.solveOnce(shifted(model, rows, shifts), { relativeGap: 0 });
          expectNear(lp.objective + dot(gather(lp.duals, rows), shifts), objective, 1e-7);
        }
        break;
      }
      lp.dispose();
    });
    expect(Math.min(counts.limited, counts.free)).toBeGreaterThan(25);
  });

  it('tells how far a row can shift', () => {
    const limitOf = capped(5);
    expect([limitOf(-3, 100), limitOf(-3.01, 1)]).toEqual([undefined, { place: 0, shift: -3 }]);
    expect(capped(1)(-0.5, 4)).toEqual({ place: 0, shift: 1 });
  });

  it('sees a shift that has only one value', () => expect(capped(5)(-4, -4)).toEqual({ place: 0, shift: -3 }));

  it('takes no room for granted that rounding may have made', () => expect(capped(1e17)(1 - 1e17, 0)).toBeDefined());

  it('holds a huge value to the tolerance of the small one that it may shift to', () => {
    const row = { coefficients: Float64Array.of(1), lower: 1e12, upper: 1e12 };
    const lp = lpOf(
      modelOf(Float64Array.of(1), { lower: Float64Array.of(0), upper: Float64Array.of(Infinity) }, [row]),
    );
    lp.solve();
    expect(lp.firstLimit(Int32Array.of(0), Float64Array.of(-1e12 - 5), Float64Array.of(0))).toEqual({
      place: 0,
      shift: -1e12,
    });
  });
});
