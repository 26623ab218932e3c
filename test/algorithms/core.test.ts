import { describe, expect, it } from 'vitest';
import { MasterLp } from '../../src/algorithms/cuts/master-lp.js';
import { masterModel } from '../../src/algorithms/cuts/master-model.js';
import { CutPool } from '../../src/algorithms/cuts/pool.js';
import { SearchTree } from '../../src/algorithms/cuts/search-tree.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { modelOf } from '../support/linear-models.js';
import { expectNear } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));
const valueOf = (row, state) => state.reduce((total, x, j) => total + x * row[j + 1], row[0]);

it('a pool knows its highest cut while cuts come, sleep and go', () =>
  forEachSeed(20, ({ int, chance }) => {
    const pool = new CutPool(3);
    const rows = new Map();
    for (let step = 0; step < 300; step++) {
      const row = Float64Array.from(times(4, () => int(-2, 2)));
      const isKnown = [...rows.values()].some((other) => other.join() === row.join());
      const cut = pool.add(row);
      if (cut) rows.set(cut, row);
      else expect(isKnown).toBe(true);
      if (chance(0.1)) pool.keepOnly((own) => chance(0.7) || !rows.delete(own));
      const state = Float64Array.from(times(3, () => int(-9, 9)));
      const highest = Math.max(...[...rows.values()].map((own) => valueOf(own, state)));
      expect(Math.max(...times(30, () => pool.highestAt(state, false, true)))).toBeLessThanOrEqual(highest);
      expect(pool.highestAt(state, false) + 0).toBe(highest + 0);
      expect(pool.cuts.map((own) => pool.row(own)).join(';')).toBe([...rows.values()].join(';'));
    }
  }));

it.each([undefined, 1])('a master with slackSolves %s answers as if it held every cut', async (slackSolves) => {
  const [solvers, highs] = [await loadSolvers(), await loadSolvers({ kernel: false })];
  await forEachSeed(15, ({ int, chance }) => {
    const vector = (make) => Float64Array.from(times(4, make));
    const first = modelOf(
      vector(() => int(-3, 3)),
      { lower: vector(() => -5), upper: vector(() => 5) },
      [],
    );
    const thetas = times(3, () => ({ cuts: { optimality: new CutPool(4), feasibility: new CutPool(4) }, weight: 1 }));
    const master = new MasterLp(first, thetas, solvers, slackSolves);
    const cuts = [];
    for (let round = 0; round < 25; round++) {
      thetas.forEach(({ cuts: own }, theta) => {
        const isFeasibility = round > 0 && chance(0.1);
        const [constant, gradient] = [isFeasibility ? -int(0, 20) : int(-20, 20), vector(() => int(-4, 4))];
        own[isFeasibility ? 'feasibility' : 'optimality'].add(Float64Array.of(constant, ...gradient));
        cuts.push({ group: isFeasibility ? -1 : theta, constant, gradient });
      });
      const box = { lower: vector(() => -int(0, 5)), upper: vector(() => int(0, 5)) };
      master.place(false, box);
      expect(master.solve({ receding: false, costless: false })).toBe('optimal');
      const whole = masterModel({ ...first, columnLower: box.lower, columnUpper: box.upper }, 3, cuts);
      expectNear(master.lp.objective + 1000, highs.solveOnce(whole, { relativeGap: 0 }).objective + 1000, 1e-9);
    }
    expect(master.rows.length).toBeLessThan(cuts.length);
  });
  for (const own of [solvers, highs]) own.dispose();
});

it('thetas that share a pool each take its cuts', async () => {
  const solvers = await loadSolvers();
  const cuts = { optimality: new CutPool(1), feasibility: new CutPool(1) };
  const first = modelOf(Float64Array.of(0, 0), { lower: Float64Array.of(1, 2), upper: Float64Array.of(1, 2) }, []);
  const master = new MasterLp(
    first,
    [0, 1].map((j) => ({ cuts, columns: Int32Array.of(j), weight: 1 })),
    solvers,
  );
  cuts.optimality.add(Float64Array.of(0, 0));
  master.solve({ receding: false, costless: false });
  // This rises above zero only for the second theta, and for the first once its column has moved.
  cuts.optimality.add(Float64Array.of(-15, 10));
  master.solve({ receding: false, costless: false });
  master.place(false, { lower: Float64Array.of(3, 2), upper: Float64Array.of(3, 2) });
  master.solve({ receding: false, costless: false });
  expectNear(master.lp.objective, 20);
  solvers.dispose();
});

describe('a search tree', () => {
  const treeOf = (cutoff, ...bounds) => {
    const tree = new SearchTree({ cutoff });
    for (const bound of bounds) tree.add({ bound });
    return tree;
  };

  it('counts the nodes in hand in its bound, until they are settled', () => {
    const tree = treeOf(10, 5, 3, 7);
    expect([tree.take(), tree.bound]).toEqual([{ bound: 3 }, 3]);
    tree.settle([{ bound: 6 }], { bound: 4 });
    expect(tree.bound).toBe(4);
    tree.prune(Infinity);
    expect(tree.bound).toBe(5);
  });

  it('gives no node beyond the cutoff, and keeps its bound', () => {
    const tree = treeOf(10, 12, 11);
    expect([tree.take(), tree.bound]).toEqual([undefined, 11]);
  });
});
