import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { extendModel } from '../../src/model/extend-model.js';
import { addTransposed, submatrix } from '../../src/model/matrix.js';
import { dot, gather, maxDistance, maxNorm, sequence } from '../../src/model/vectors.js';
import { KernelLp } from '../../src/solver/kernel/kernel-lp.js';
import { SparseTableau } from '../../src/solver/kernel/sparse-tableau.js';
import { AT_LOWER, AT_UPPER, BASIC } from '../../src/solver/solver.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { expectSameAsHighs, feasibleModel, kernelLp, modelOf, values } from '../support/linear-models.js';
import { forEachSeed } from '../support/seeded.js';

const highs = await loadSolvers({ kernel: false });
afterAll(() => highs.dispose());

/** Seldom of the right count, and seldom regular. */
function anyBasis({ chance, pick }, { rows, columns }) {
  const share = pick([0, 0.2, rows / (rows + columns), 0.8, 1]);
  return Int8Array.from({ length: rows + columns }, () => (chance(share) ? BASIC : pick([AT_LOWER, AT_UPPER])));
}

describe('the sparse kernel agrees with HiGHS', () => {
  async function follow(count, size) {
    const counts = { optimal: 0, infeasible: 0, unbounded: 0, fallbacks: 0, retries: 0 };
    const attempt = vi.spyOn(KernelLp.prototype, 'attempt');
    onTestFinished(() => attempt.mockRestore());
    await forEachSeed(count, (d) => {
      const shape = { perRow: d.pick([2, 4, 8]), openness: d.pick([0, 0.1, size > 20 ? 0.2 : 0.6]) };
      const { model, rows, witness } = feasibleModel(d, d.int(size / 10, size), d.int(size / 10, size), shape);
      const lp = kernelLp(model, highs, () => true);
      const { cost, rowLower, rowUpper, columnLower, columnUpper, matrix } = model;
      const bases = [];
      for (let round = 0; round < 6; round++) {
        const [fallbacks, attempts] = [lp.fallbacks, attempt.mock.calls.length];
        const status = expectSameAsHighs(lp, highs);
        counts[status]++;
        if (status !== 'unbounded') {
          counts.fallbacks += lp.fallbacks - fallbacks;
          counts.retries += Number(attempt.mock.calls.length > attempts + 1);
        }
        bases.push(lp.getBasis());
        for (let k = d.pick([0, 1, size]); k > 0; k--) cost[d.int(0, cost.length - 1)] = d.int(-5, 5);
        const [i, j] = [d.int(0, rows.length - 1), d.int(0, cost.length - 1)];
        const shift = rows[i].scale * d.pick([0, 0, -1, 0.5]);
        [rowLower[i], rowUpper[i]] = [rows[i].lower + shift, rows[i].upper + shift];
        columnLower[j] = witness[j] - d.pick([0, 2, Infinity]);
        columnUpper[j] = witness[j] + d.pick([0, 1, Infinity]);
        if (d.chance(0.3) && matrix.values.length > 0) {
          matrix.values[d.int(0, matrix.values.length - 1)] *= d.pick([0, -1, 2]);
          lp.matrixChanged();
        }
        const basis = d.chance(0.5) ? d.pick(bases) : anyBasis(d, matrix);
        if (basis && d.chance(0.5)) lp.setBasis(basis);
      }
      lp.dispose();
    });
    const bounded = counts.optimal + counts.infeasible;
    expect(counts.fallbacks).toBeLessThanOrEqual(0.002 * bounded);
    expect(counts.retries).toBeLessThanOrEqual(0.02 * bounded);
    return counts;
  }

  it('as bounds, sides, costs, coefficients and the basis change, mostly at the first attempt', async () => {
    const { optimal, infeasible, unbounded } = await follow(50, 10);
    expect(Math.min(optimal, infeasible, unbounded)).toBeGreaterThan(15);
  });

  it('on models that wear its factors out', async () => expect((await follow(10, 120)).optimal).toBeGreaterThan(20));

  it('as rows come and go, and it takes over from the dense one', () =>
    forEachSeed(25, (d) => {
      const { model, witness } = feasibleModel(d, d.int(4, 14), d.int(2, 14), { openness: 0 });
      let lp = kernelLp(model, highs, ({ matrix }) => matrix.rows > 8);
      for (let round = 0; round < 5; round++) {
        expectSameAsHighs(lp, highs);
        expect(lp.fallbacks).toBe(0);
        const { matrix, rowLower, rowUpper } = lp.model;
        const kept = sequence(0, matrix.rows).filter(() => d.chance(0.8));
        const rest = {
          ...lp.model,
          matrix: submatrix(matrix, kept, sequence(0, matrix.columns)),
          rowLower: gather(rowLower, kept),
          rowUpper: gather(rowUpper, kept),
        };
        const added = sequence(0, d.int(0, 4)).map(() => {
          const row = witness.map(() => d.int(-2, 2));
          return { entries: [...row.entries()], lower: dot(row, witness) - d.int(-1, 3), upper: Infinity };
        });
        lp = lp.withRows(extendModel(rest, [], added), kept);
      }
      lp.dispose();
    }));
});

it('the sparse factors give the rows and columns of the tableau, from any basis and through any exchanges', () =>
  forEachSeed(15, (d) => {
    const { model } = feasibleModel(d, d.int(2, 50), d.int(2, 50), { perRow: d.pick([2, 4, 8]) });
    const tableau = new SparseTableau(model);
    const { m, n, basic, position, row, column, matrix } = tableau;
    const expectSame = (left, right, size) => expect(maxDistance(left, right)).toBeLessThan(1e-7 * (1 + size));
    tableau.adoptBasis(anyBasis(d, model.matrix));
    for (let exchange = 0; exchange < 80; exchange++) {
      const p = d.int(0, m - 1);
      tableau.computeRow(p);
      const combination = new Float64Array(n);
      addTransposed(combination, -1, matrix.byRow, row.subarray(n));
      expectSame(row.subarray(0, n), combination, maxNorm(row));
      expectSame(
        gather(row, basic),
        values(m, (q) => Number(q === p)),
        maxNorm(row),
      );
      const stable = 0.1 * maxNorm(row);
      const entering = d.pick(sequence(0, n + m).filter((j) => position[j] < 0 && Math.abs(row[j]) >= stable));
      if (entering === undefined) continue;
      tableau.computeColumn(entering);
      const move = values(n + m, (j) => (j === entering ? -1 : (column[position[j]] ?? 0)));
      const activities = new Float64Array(m);
      addTransposed(activities, 1, matrix.byColumn, move.subarray(0, n));
      expectSame(activities, move.subarray(n), maxNorm(column));
      expect(tableau.pivot(p, entering, 0)).toBe(true);
    }
    tableau.dispose();
  }));

it('the sparse tableau keeps its reduced costs right where entries of the inverse cancel exactly', () =>
  forEachSeed(40, (d) => {
    const size = 8;
    const rows = sequence(0, size).map(() => ({
      coefficients: values(size, () => d.pick([0, 0, 0, 1, -1])),
      lower: 0,
      upper: 1,
    }));
    const box = { lower: values(size, () => 0), upper: values(size, () => 1) };
    const tableau = new SparseTableau(
      modelOf(
        values(size, () => d.int(1, 9)),
        box,
        rows,
      ),
    );
    const { position, row, reduced } = tableau;
    tableau.loadCosts();
    for (let exchange = 0; exchange < 30; exchange++) {
      const p = d.int(0, size - 1);
      tableau.computeRow(p);
      const entering = d.pick(sequence(0, 2 * size).filter((j) => position[j] < 0 && Math.abs(row[j]) > 0.1));
      if (entering === undefined) continue;
      tableau.computeColumn(entering);
      tableau.pivot(p, entering, 0);
      const updated = reduced.slice();
      expect(tableau.priceColumns()).toBeLessThan(1e-9);
      expect(maxDistance(updated, reduced)).toBeLessThan(1e-9);
    }
    tableau.dispose();
  }));

it('the sparse tableau prices a variable that has entered beyond its bound', () => {
  const [zero, one] = [Float64Array.of(0), Float64Array.of(1)];
  const row = { coefficients: one, lower: 5, upper: Infinity };
  const tableau = new SparseTableau(modelOf(one, { lower: zero, upper: one }, [row]));
  tableau.loadBounds();
  tableau.computeRow(0);
  tableau.computeColumn(0);
  tableau.pivot(0, 0, tableau.lower[1]);
  expect(tableau.chooseLeaving()).toBe(0);
  tableau.dispose();
});

it('the sparse tableau gives up a left-over basis that is far from feasible, but not one that it was handed', () => {
  const size = 8;
  const rows = sequence(0, size).map((i) => ({
    coefficients: values(size, (j) => Number(i === j)),
    lower: 1,
    upper: 1,
  }));
  const box = { lower: values(size, () => 2), upper: values(size, () => 3) };
  const tableau = new SparseTableau(
    modelOf(
      values(size, () => 1),
      box,
      rows,
    ),
  );
  const basicColumns = () => {
    tableau.loadCosts(true);
    tableau.placeNonbasics();
    return tableau.basic.filter((variable) => variable < size).length;
  };
  tableau.loadBounds();
  tableau.adoptBasis(Int8Array.from({ length: 2 * size }, (_, j) => (j < size ? BASIC : AT_LOWER)));
  expect([basicColumns(), basicColumns()]).toEqual([size, 0]);
  tableau.dispose();
});
