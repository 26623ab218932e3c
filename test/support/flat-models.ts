/** Flat models with a structure that is hidden, or only nearly there, as lists of rows and columns. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import loadHighs from 'highs';
import { expect, onTestFinished } from 'vitest';
import { flatForm, scrambledLines } from '../../bench/flat-form.js';
import { TUNING } from '../../src/algorithms/tuning.js';
import { readModel } from '../../src/index.js';
import { awkwardData, rowBounds, toProblem } from './awkward.js';
import { expectNear } from './run.js';
import { times } from './staged-files.js';

const highs = await loadHighs();

export function emptyForm(sense = 'minimize') {
  const form = { sense, rows: [], columns: [], constant: 0 };
  return { form, ...editing(form) };
}

/** Costs are given as minimised. */
function editing({ sense, rows, columns }) {
  const sign = sense === 'maximize' ? -1 : 1;
  return {
    column: (cost, lower = 0, upper = Infinity, integer = false) =>
      columns[columns.push({ cost: sign * cost, lower, upper, integer }) - 1],
    row: (terms, type, rhs, range = NaN) => rows[rows.push({ terms, type, rhs, range }) - 1],
  };
}

/** An awkward two-stage problem, whose blocks may differ in shape, and with the rows that modelling tools add. */
export function blockModel(dice, seed, options) {
  const { int, chance, pick } = dice;
  const data = awkwardData(seed, { scenarioRange: [5, 10], ...options });
  const form = flatForm(toProblem(data), { copies: chance(0.5) });
  const { column, row } = editing(form);
  const sign = form.sense === 'maximize' ? -1 : 1;
  const some = () => pick(form.columns);
  for (let k = pick([0, 0, 1, 3]); k > 0; k--) {
    const at = int(0, form.rows.length - 1);
    if (chance(0.5) && form.rows.length > 1) form.rows.splice(at, 1);
    else form.rows[at].terms.push([column(int(-2, 5), 0, int(1, 4)), pick([-1, 1, 2])]);
  }
  // Copies with bounds and costs of their own, and rows that are nearly ties.
  for (let k = pick([0, 1, 3]); k > 0; k--) {
    const [factor, type, rhs, range] = pick([
      [-1, 'E', 0],
      [-1, 'E', 0],
      [-2, 'E', 0],
      [-1, 'E', 1],
      [-1, 'L', 0],
      [-1, 'E', 0, 1],
    ]);
    row(
      [
        [some(), 1],
        [column(int(-1, 2), pick([-9, -1]), pick([2, 9]), chance(0.2) && options.first !== undefined), factor],
      ],
      type,
      rhs,
      range,
    );
  }
  for (const own of chance(0.3) ? form.columns : []) {
    if (own.integer || own.upper === Infinity || chance(0.5)) continue;
    row([[own, -2]], 'G', -2 * own.upper);
    own.upper = Infinity;
  }
  // A total cost, whose bound may or may not hold it back.
  if (chance(0.4)) {
    const terms = form.columns.filter(({ cost }) => cost !== 0).map((own) => [own, -sign * own.cost]);
    for (const [own] of terms) own.cost = 0;
    row([[column(1, pick([-Infinity, -Infinity, -5, 0])), 1], ...terms], pick(['E', 'G']), int(-1, 1));
  }
  return form;
}

/** Hours joined by storage and ramps, under capacities and long rows. With `risk`, the objective has a CVaR. */
export function chainModel(
  { int, chance, pick, unit },
  { hours = int(40, 110), scenarios = pick([1, 1, 2]), risk = false, sheds = true } = {},
) {
  const { form, column, row } = emptyForm(pick(['minimize', 'minimize', 'maximize']));
  const [isRing, hasRamps, stores, isLumpy] = [chance(0.6), chance(0.4), int(1, 2), chance(0.2)];
  const [wind, plant, tank] = [2, 1, 0.2].map((cost) =>
    column(cost * hours * (0.5 + unit()), 0, pick([Infinity, 60]), isLumpy),
  );
  const caps = times(pick([0, 1, 1, 2]), () => pick([['L'], ['L'], ['G'], ['E'], ['L', hours]]));
  const threshold = risk && column(1, -Infinity);
  for (let s = 0; s < scenarios; s++) {
    const from = form.columns.length;
    const levels = times(stores, () => times(hours, () => column(0)));
    const fired = times(hours, () => column(int(3, 4) / scenarios));
    for (let h = 0; h < hours; h++) {
      const before = (list) => (h > 0 || isRing ? [list.at(h - 1)] : []);
      const [used, shed] = [column(0), column(90 / scenarios, 0, chance(0.02) || !sheds ? 0 : Infinity)];
      row(
        [
          [used, 1],
          [wind, -int(1, 9) / 10],
        ],
        'L',
        0,
      );
      row(
        [
          [fired[h], 1],
          [plant, -1],
        ],
        'L',
        0,
      );
      for (const last of hasRamps ? before(fired) : [])
        row(
          [
            [fired[h], 1],
            [last, -1],
          ],
          'L',
          2,
          4,
        );
      const flows = levels.flatMap((level) => {
        const [into, out] = [column(0.01, 0, 5), column(0.01, 0, 5)];
        row([[level[h], 1], [into, -0.9], [out, 1], ...before(level).map((last) => [last, -0.99])], 'E', 0);
        row(
          [
            [level[h], 1],
            [tank, -1],
          ],
          'L',
          0,
        );
        return [
          [into, -1],
          [out, 1],
        ];
      });
      row([[used, 1], [fired[h], 1], [shed, 1], ...flows], 'E', int(5, 12));
    }
    for (const [type, range] of caps)
      row(
        fired.map((own) => [own, pick([1, 1, 2])]),
        type,
        hours * pick([2, 3, 5, 6]),
        range,
      );
    if (!risk) continue;
    const costs = form.columns.slice(from).filter(({ cost }) => cost !== 0);
    row(
      [[column(2 / scenarios), 1], [threshold, 1], ...costs.map((own) => [own, -scenarios * Math.abs(own.cost)])],
      'G',
      0,
    );
  }
  return form;
}

/** For this test, chains are cut that are a hundredth as long as usual. */
export function cutShortChains() {
  const usual = { ...TUNING.structure };
  Object.assign(TUNING.structure, { pieceSize: { least: 300, most: 300 }, denseFrom: 20 });
  onTestFinished(() => Object.assign(TUNING.structure, usual));
}

/** Names the rows and columns, and reads the file that has them in a scrambled order. */
export function written(form, { unit }, folder, options) {
  const file = join(folder, 'model.lp');
  writeFileSync(file, scrambledLines(form, unit).join('\n'));
  return readModel(file, options);
}

const sidesOf = (row) => rowBounds({ ...row, range: Number.isNaN(row.range) ? undefined : row.range });

/** By HiGHS on the lists. Unbounded is told by two growing boxes. */
export function flatTruth({ sense, rows, columns, constant }) {
  const sign = sense === 'maximize' ? -1 : 1;
  const places = new Map(columns.map((column, j) => [column, j]));
  const within = (box) =>
    highs.withModel((model) => {
      model.options.set({ output_flag: false, presolve: 'off', mip_rel_gap: 0, mip_feasibility_tolerance: 1e-8 });
      columns.forEach(({ cost, lower, upper, integer }, j) => {
        model.addCol(sign * cost, Math.max(lower, -box), Math.min(upper, box), { indices: [], values: [] });
        if (integer) model.changeColIntegrality(j, 1);
      });
      for (const row of rows)
        model.addRow(...sidesOf(row), {
          indices: row.terms.map(([own]) => places.get(own)),
          values: row.terms.map(([, value]) => value),
        });
      const { modelStatus } = model.run();
      expect([7, 8], 'the status of the reference').toContain(modelStatus);
      return modelStatus === 7 ? model.getObjectiveValue() : Infinity;
    });
  const near = within(1e5);
  if (near === Infinity) return { status: 'infeasible' };
  return within(1e6) < near - 1 ? { status: 'unbounded' } : { status: 'optimal', objective: sign * near + constant };
}

/** The values are feasible and give the objective. Any prices are dual feasible, and complementary to them. */
export function expectSolves({ sense, rows, columns, constant }, { objective, values, duals }) {
  const sign = sense === 'maximize' ? -1 : 1;
  expect(Object.keys(values).sort()).toEqual(columns.map(({ name }) => name).sort());
  const expectWithin = (name, value, [lower, upper], price) => {
    const slack = 1e-5 * Math.max(1, Math.abs(value));
    const loss = price ? Math.abs(price) * (sign * price > 0 ? value - lower : upper - value) : 0;
    if (!(value >= lower - slack && value <= upper + slack && (loss < 1e-4 || Math.abs(price) < 1e-7)))
      throw new Error(`${name} is ${value} in [${lower}, ${upper}], with the price ${price}`);
  };
  const reduced = new Map(columns.map((column) => [column, column.cost]));
  for (const row of rows) {
    const price = duals ? duals.shadowPrices[row.name] : 0;
    expectWithin(
      row.name,
      row.terms.reduce((total, [{ name }, value]) => total + value * values[name], 0),
      sidesOf(row),
      price,
    );
    for (const [column, value] of row.terms) reduced.set(column, reduced.get(column) - price * value);
  }
  for (const column of columns) {
    const { name, lower, upper, integer } = column;
    if (duals) expectNear(duals.reducedCosts[name], reduced.get(column), 1e-6);
    if (integer) expectNear(values[name], Math.round(values[name]), 1e-9);
    expectWithin(name, values[name], [lower, upper], duals && !integer ? duals.reducedCosts[name] : 0);
  }
  expectNear(
    columns.reduce((total, { name, cost }) => total + cost * values[name], constant),
    objective,
    1e-5,
  );
}
