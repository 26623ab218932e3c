import { afterAll, describe, expect, it, vi } from 'vitest';
import { LinearRecourse } from '../../src/algorithms/recourse/scenarios/linear-recourse.js';
import { copyModel, satisfies } from '../../src/model/linear-model.js';
import { MatrixBuilder } from '../../src/model/matrix.js';
import { ScenarioCursor } from '../../src/model/stages.js';
import { dot, maxNorm, sequence } from '../../src/model/vectors.js';
import { dualBound } from '../../src/solver/duality.js';
import { PresolvedLp } from '../../src/solver/presolve/presolved-lp.js';
import { RowReduction } from '../../src/solver/presolve/row-reduction.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { dice, seeds, toProblem } from '../support/awkward.js';
import { expectNear } from '../support/run.js';

const kernel = await loadSolvers();
const highs = await loadSolvers({ kernel: false });
afterAll(() => [kernel, highs].forEach((solvers) => solvers.dispose()));

const FACTORS = [1, -1, 2, -0.5, 0.01, 300];

/** Sides that mostly hold at the witness, so that a model with many rows can still be feasible. */
function sidesFor({ int, pick, chance }, entries, witness) {
  const scale = maxNorm(entries.map(([, value]) => value)) || 1;
  const middle = entries.reduce(
    (total, [j, value]) => total + value * witness[j],
    chance(0.06) ? scale * int(-4, 4) : 0,
  );
  const reach = () => scale * pick([0, 1, 3, Infinity, Infinity]);
  return { lower: middle - reach(), upper: middle + reach() };
}

function generalRow(d, witness) {
  const columns = sequence(0, witness.length).filter((j) => j < 2 || d.chance(0.5));
  const entries = columns.map((j) => [j, d.pick([-3, -1, 0, 1, 1, 2, 5])]);
  return { entries, ...sidesFor(d, entries, witness), steadyCoefficients: d.chance(0.8) };
}

/** General rows, and those that a reduction takes out or might mistake for such. The first column always remains. */
function reducibleRows(d, witness) {
  const { int, pick, chance } = d;
  const general = sequence(0, int(1, 4)).map(() => generalRow(d, witness));
  const rowOf = (entries) => ({ entries, ...sidesFor(d, entries, witness), steadyCoefficients: chance(0.7) });
  const multiple = (factor) => pick(general).entries.map(([j, value]) => [j, factor * value]);
  const single = () => rowOf([[int(0, witness.length - 1), pick([...FACTORS, 0])]]);
  const parallel = () => rowOf(multiple(pick(FACTORS)));
  const skewed = () => rowOf(multiple(1).map(([j, value], k) => [j, k === 1 ? 1.01 * value : value]));
  const closing = () => {
    const column = pick(sequence(1, witness.length).filter((j) => witness[j] === 0 || chance(0.1))) ?? 1;
    return { ...rowOf([[column, pick(FACTORS)]]), lower: 0, upper: 0, steadySides: chance(0.7) };
  };
  const kinds = [single, single, parallel, parallel, skewed, closing, () => rowOf([])];
  return [...general, ...sequence(0, int(1, 7)).map(() => pick(kinds)())]
    .map((row) => ({ row, place: d.unit() }))
    .sort((left, right) => left.place - right.place)
    .map(({ row }) => row);
}

function modelOf(columns, rows) {
  const matrix = new MatrixBuilder();
  for (const { entries } of rows) {
    for (const [j, value] of entries) matrix.add(j, value);
    matrix.endRow();
  }
  return copyModel({
    ...columns,
    rowLower: Float64Array.from(rows, ({ lower }) => lower),
    rowUpper: Float64Array.from(rows, ({ upper }) => upper),
    matrix: matrix.build(columns.cost.length),
  });
}

function randomColumns({ int, pick }, witness) {
  const reach = () => pick([0, 1, 4, Infinity, Infinity]);
  return {
    cost: witness.map(() => int(-5, 5)),
    columnLower: witness.map((value) => value - reach()),
    columnUpper: witness.map((value) => value + reach()),
  };
}

/** Returns the status. */
function expectSameAsPlain(lp) {
  const { model } = lp;
  const reference = highs.solveOnce(copyModel(model), { relativeGap: 0 }).objective;
  const status = lp.solve();
  expect(status).toBe(reference === Infinity ? 'infeasible' : reference === -Infinity ? 'unbounded' : 'optimal');
  if (status === 'optimal') {
    expectNear(lp.objective, reference, 1e-6);
    expectNear(dot(model.cost, lp.primal), reference, 1e-6);
    expectNear(dualBound(model, lp.duals, model.cost), reference, 1e-6);
    expect(satisfies(model, lp.primal, 1e-6)).toBe(true);
  }
  const ray = status === 'infeasible' ? lp.ray() : undefined;
  if (ray) expect(dualBound(model, ray), 'what the ray proves').toBeGreaterThan(0);
  return ray ? 'ray' : status;
}

/** `change` alters the solved LP, and returns the one to go on with. */
function expectAgreement(count, steps, change) {
  const [faults, seen] = [[], new Set()];
  for (const seed of seeds(count)) {
    const d = dice(seed);
    const witness = Float64Array.from({ length: d.int(2, 6) }, () => d.pick([0, 0, 1, -2, 2.5]));
    const rows = reducibleRows(d, witness);
    const model = modelOf(randomColumns(d, witness), rows);
    const reduction = new RowReduction(model, {
      coefficients: Uint8Array.from(rows, (row) => Number(row.steadyCoefficients)),
      sides: Uint8Array.from(rows, (row) => Number(row.steadySides ?? false)),
    });
    const general = rows.filter(({ entries }) => entries.length > 1);
    if (reduction.rows.length < general.length) seen.add('rows merged');
    if (reduction.columns.length < witness.length) seen.add('columns removed');
    const solvers = d.chance(0.8) ? kernel : highs;
    try {
      let lp = new PresolvedLp(model, reduction, (reduced) => solvers.lp(reduced));
      seen.add(expectSameAsPlain(lp));
      for (let step = 0; step < steps; step++) {
        lp = change(lp, d, { rows, witness });
        seen.add(expectSameAsPlain(lp));
      }
    } catch (error) {
      faults.push(`seed ${seed}: ${error.message}`);
    }
    solvers.dispose();
  }
  expect(faults.join('\n')).toBe('');
  expect([...seen]).toEqual(expect.arrayContaining(['optimal', 'ray', 'unbounded', 'rows merged', 'columns removed']));
}

describe('a presolved LP has the status and optimum of the plain one, and proves them for the whole model,', () => {
  it('from a cold start', () => expectAgreement(400, 0, (lp) => lp));

  it('after changes of costs, bounds and sides, from its own basis or an earlier one', () => {
    const bases = new WeakMap();
    expectAgreement(100, 4, (lp, d, { rows, witness }) => {
      const { model } = lp;
      if (!bases.get(lp)) bases.set(lp, lp.getBasis());
      else if (d.chance(0.5)) lp.setBasis(bases.get(lp));
      for (const [name, values] of Object.entries(randomColumns(d, witness)))
        if (d.chance(0.5)) model[name].set(values);
      rows.forEach(({ entries, steadySides }, i) => {
        if (steadySides || d.chance(0.5)) return;
        ({ lower: model.rowLower[i], upper: model.rowUpper[i] } = sidesFor(d, entries, witness));
      });
      return lp;
    });
  });

  it('after changes of the coefficients that are not steady', () =>
    expectAgreement(100, 3, (lp, d, { rows }) => {
      const { starts, values } = lp.model.matrix;
      rows.forEach(({ steadyCoefficients }, i) => {
        for (const k of steadyCoefficients ? [] : sequence(starts[i], starts[i + 1]))
          if (d.chance(0.5)) values[k] = d.pick([0, 0, 1, -1, 2]);
      });
      lp.matrixChanged();
      return lp;
    }));

  it('as further rows come and go', () => {
    const furtherRows = new WeakMap();
    expectAgreement(100, 3, (lp, d, { rows, witness }) => {
      const before = furtherRows.get(rows) ?? [];
      const kept = sequence(0, before.length).filter(() => d.chance(0.6));
      const further = [...kept.map((k) => before[k]), ...sequence(0, d.int(0, 2)).map(() => generalRow(d, witness))];
      furtherRows.set(rows, further);
      return lp.withRows(modelOf(lp.model, [...rows, ...further]), [
        ...sequence(0, rows.length),
        ...kept.map((k) => rows.length + k),
      ]);
    });
  });
});

it('gives a slack row that has become a bound no multiplier at all, not even one of rounding', () => {
  const noisy = [];
  for (const [cost, value] of [0.1, 0.7, 3].flatMap((own) => [0.3, 1.1, 7, 49].map((other) => [own, other]))) {
    const columns = {
      cost: Float64Array.of(cost, 1000),
      columnLower: Float64Array.of(-Infinity, 0),
      columnUpper: Float64Array.of(Infinity, Infinity),
    };
    const model = modelOf(columns, [
      {
        entries: [
          [0, value],
          [1, 1],
        ],
        lower: 1,
        upper: Infinity,
      },
      { entries: [[0, 1]], lower: -50, upper: 50 },
    ]);
    const reduction = new RowReduction(model, { coefficients: Uint8Array.of(1, 1), sides: Uint8Array.of(0, 0) });
    const lp = new PresolvedLp(model, reduction, (reduced) => kernel.lp(reduced));
    expect(lp.solve()).toBe('optimal');
    expect(lp.duals[1]).toBe(0);
    noisy.push(cost - lp.duals[0] * value !== 0);
  }
  expect(noisy).toContain(true);
});

describe('the presolved recourse', () => {
  /** With x, y1 and y2 from 0 to 5: max y1 + 2 y2 with y1 + y2 <= 8, a bound on y1, and a row that the case gives. */
  function costsWith(row, changed, x) {
    const column = (cost) => ({ cost, lower: 0, upper: 5, integer: false });
    const dataWith = (own) => ({
      constant: 0,
      columns: [column(0), column(-1), column(-2)],
      rows: [{ values: [0, 1, 1], type: 'L', rhs: 8 }, { values: [0, 1, 0], type: 'L', rhs: 4 }, own].map((each) => ({
        ...each,
        scale: 1,
      })),
    });
    const scenarios = [row, { ...row, ...changed }].map((own) => ({ ...dataWith(own), probability: 0.5 }));
    const problem = toProblem({ n1: 1, m1: 0, maximize: false, core: dataWith(row), scenarios });
    const recourse = new LinearRecourse(new ScenarioCursor(problem), kernel);
    expect(recourse.lp).toBeInstanceOf(PresolvedLp);
    recourse.atPoint.setPoint(Float64Array.of(x));
    return scenarios.map((_, s) => recourse.result(s).objective);
  }
  const closed = { values: [0, 0, 1], type: 'E', rhs: 0 };

  it.each([
    ['a random right-hand side', closed, { rhs: 1 }, [-4, -6]],
    ['a random range', closed, { range: 2 }, [-4, -8]],
    ['a random coefficient', closed, { values: [0, 0, 0] }, [-4, -13]],
    ['a first-stage term', { ...closed, values: [-1, 0, 1] }, { values: [-2, 0, 1] }, [-6, -8]],
  ])('keeps a column whose row of zero has %s', (_, row, changed, costs) =>
    costsWith(row, changed, 1).forEach((cost, s) => expectNear(cost, costs[s])),
  );

  it('takes a capacity that is below zero by rounding without a phase one', () => {
    const made = vi.spyOn(kernel, 'lp');
    for (const cost of costsWith({ values: [-6, 0, 1], type: 'L', rhs: 0 }, { values: [-7, 0, 1] }, -1e-9))
      expectNear(cost, -4);
    expect(made).toHaveBeenCalledTimes(1);
  });

  it('keeps rows apart that are parallel in the core alone', () => {
    const costs = costsWith({ values: [0, 2, 2], type: 'L', rhs: 12 }, { values: [0, 2, 6] }, 0);
    costs.forEach((cost, s) => expectNear(cost, [-11, -16 / 3][s]));
  });
});
