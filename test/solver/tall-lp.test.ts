import { afterAll, expect, it } from 'vitest';
import { satisfies } from '../../src/model/linear-model.js';
import { dot } from '../../src/model/vectors.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { dice, seeds } from '../support/awkward.js';
import { modelOf, values } from '../support/linear-models.js';
import { expectNear } from '../support/run.js';

const solvers = await loadSolvers();
afterAll(() => solvers.dispose());

/** Solves again and again as a tree would, and counts how each solve has ended. */
function follow(seed, counts, { size, tying }) {
  const { int, pick, chance, unit } = dice(seed);
  const n = int(tying ? size : 1, size);
  const cost = values(n, (j) => (tying && j > 0 ? 0 : int(-5, 5)));
  const drawRow = () => {
    const scale = pick([1, 1, 0.01, 1000]);
    const coefficients = values(n, () => (chance(0.6) ? scale * int(-4, 4) : 0));
    const activity = coefficients.reduce((total, value) => total + value * 0.5, 0);
    const [below, above] = pick([[3, Infinity], [Infinity, 3], [6, 4], ...(chance(0.1) ? [[0, 0]] : [])]);
    return {
      coefficients,
      lower: activity - scale * below * (0.1 + unit()),
      upper: activity + scale * above * (0.1 + unit()),
    };
  };
  const drawBox = () => ({
    lower: values(n, () => (tying ? 0 : pick([0, 0, 0, -2, -Infinity]))),
    upper: values(n, () => (tying ? 1 : pick([1, 1, 4, Infinity, 1e20, ...(chance(0.2) ? [0] : [])]))),
  });
  let rows = Array.from({ length: int(0, 8 * size) }, drawRow);
  const lp = solvers.tall(modelOf(cost, drawBox(), rows));
  const handles = new Map();
  for (let round = 0; round < 5; round++) {
    for (const row of rows) if (!handles.has(row)) handles.set(row, lp.addRow(row.coefficients, row.lower, row.upper));
    const box = drawBox();
    lp.lower.set(box.lower);
    lp.upper.set(box.upper);
    const model = modelOf(cost, box, rows);
    const { objective } = solvers.solveOnce(model, { relativeGap: 0 });
    const cutoff = chance(0.3) && Number.isFinite(objective) ? objective - unit() : Infinity;
    const status = lp.solve(cutoff);
    counts[objective === -Infinity ? 'unbounded' : (status ?? 'unanswered')]++;
    counts.rough += Number(lp.isRough);
    const expected = objective === Infinity ? 'infeasible' : objective === -Infinity ? 'unbounded' : 'optimal';
    if (status) expect(status, `seed ${seed}`).toBe(expected);
    if (status === 'optimal') {
      expect(lp.objective).toBeLessThanOrEqual(objective + 1e-7 * (1 + Math.abs(objective)));
      if (lp.objective < cutoff) {
        for (const value of [lp.objective, dot(cost, lp.primal)])
          expectNear(value, objective, lp.isRough ? 1e-3 : 1e-7);
        expect(satisfies(model, lp.primal, 1e-6)).toBe(true);
      }
    }
    rows = rows.filter((row) => chance(0.8) || void lp.removeRow(handles.get(row)));
    rows.push(...Array.from({ length: int(0, 4 * size) }, drawRow));
  }
  lp.dispose();
}

const noCounts = () => ({ optimal: 0, infeasible: 0, unbounded: 0, unanswered: 0, rough: 0 });

it('the tall LP agrees with HiGHS as rows and bounds change, and answers nearly always', () => {
  const counts = noCounts();
  for (const seed of seeds(80)) follow(seed, counts, { size: 12 });
  expect(Math.min(counts.optimal, counts.infeasible)).toBeGreaterThan(20);
  expect(counts.unanswered).toBeLessThan(0.02 * counts.optimal);
});

it('the tall LP keeps its bound valid where ties make it perturb the costs', () => {
  const counts = noCounts();
  for (const seed of seeds(4)) follow(seed, counts, { size: 50, tying: true });
  expect(Math.min(counts.optimal, counts.rough)).toBeGreaterThan(2);
});
