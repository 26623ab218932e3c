/** Linear models from dice, and what HiGHS says of them. */
import { expect } from 'vitest';
import { copyModel, satisfies } from '../../src/model/linear-model.js';
import { MatrixBuilder } from '../../src/model/matrix.js';
import { sum } from '../../src/model/vectors.js';
import { dualBound } from '../../src/solver/duality.js';
import { KernelLp } from '../../src/solver/kernel/kernel-lp.js';
import { expectNear } from './run.js';

export const values = (length, make) => Float64Array.from({ length }, (_, k) => make(k));

/** Each row is `{ coefficients, lower, upper }`, and may be shorter than `cost`. */
export function modelOf(cost, { lower, upper }, rows) {
  const matrix = new MatrixBuilder();
  for (const { coefficients } of rows) {
    matrix.addDense(coefficients, 1);
    matrix.endRow();
  }
  return {
    cost,
    columnLower: lower.slice(),
    columnUpper: upper.slice(),
    rowLower: values(rows.length, (i) => rows[i].lower),
    rowUpper: values(rows.length, (i) => rows[i].upper),
    matrix: matrix.build(cost.length),
  };
}

/** The same with a free column for each envelope, which lies above its pieces `{ envelope, constant, gradient }`. */
export function modelWithEnvelopes(cost, { lower, upper }, rows, envelopes, pieces) {
  const longer = (start, rest) => values(cost.length + envelopes, (j) => start[j] ?? rest(j - cost.length));
  const above = ({ envelope, constant, gradient }) => ({
    coefficients: longer(
      gradient.map((slope) => -slope),
      (e) => Number(e === envelope),
    ),
    lower: constant,
    upper: Infinity,
  });
  const box = { lower: longer(lower, () => -Infinity), upper: longer(upper, () => Infinity) };
  return modelOf(
    longer(cost, () => 1),
    box,
    [...rows, ...pieces.map(above)],
  );
}

export function sumOfEnvelopes(pieces, valueOf) {
  const highest = [];
  for (const piece of pieces) highest[piece.envelope] = Math.max(highest[piece.envelope] ?? -Infinity, valueOf(piece));
  return sum(highest);
}

/** A model that is feasible at its `witness`, often degenerately. `openness` is the chance of an infinite bound. */
export function feasibleModel({ int, pick, chance }, rowCount, columns, { perRow = 4, openness = 0.1 } = {}) {
  const witness = values(columns, () => int(-2, 3));
  const rows = Array.from({ length: rowCount }, () => {
    const scale = pick([1, 1, 0.01, 1000]);
    const coefficients = values(columns, () => (chance(perRow / columns) ? scale * pick([-3, -1, -1, 1, 1, 2, 5]) : 0));
    const activity = sum(coefficients.map((value, j) => value * witness[j]));
    const [below, above] = pick([
      [0, 0],
      [int(0, 4), Infinity],
      [int(0, 4), Infinity],
      [Infinity, int(0, 4)],
      [Infinity, int(0, 4)],
      [int(0, 3), int(0, 3)],
    ]);
    return { coefficients, scale, lower: activity - scale * below, upper: activity + scale * above };
  });
  const room = () => (chance(openness) ? Infinity : int(0, 4));
  const box = { lower: witness.map((x) => x - room()), upper: witness.map((x) => x + room()) };
  const cost = values(columns, () => (chance(0.2) ? 0 : int(-5, 5)));
  return { model: modelOf(cost, box, rows), cost, box, rows, witness };
}

/** A kernel of the kind that `isSparse` chooses, whatever the model's size. */
export function kernelLp(model, highs, isSparse) {
  return new KernelLp(model, { createFallback: highs.lp, isSparse, living: new Set() });
}

export function expectSameAsHighs(lp, highs, onlyRows = false) {
  const reference = highs.solveOnce(copyModel(lp.model), { relativeGap: 0 }).objective;
  const status = lp.solve(onlyRows);
  expect(status).toBe(reference === Infinity ? 'infeasible' : reference === -Infinity ? 'unbounded' : 'optimal');
  if (status === 'optimal') {
    expectNear(lp.objective, reference, 1e-7);
    expectNear(dualBound(lp.model, lp.duals, lp.model.cost), reference, 1e-6);
    expect(satisfies(lp.model, lp.primal, 1e-6)).toBe(true);
  }
  if (status === 'infeasible' && lp.fallbacks === 0 && lp.ray())
    expect(dualBound(lp.model, lp.ray())).toBeGreaterThan(0);
  return status;
}
