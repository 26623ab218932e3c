/** Awkward problems as a modelling tool would write them, and near misses of that, which presolve must leave alone. */
import { awkwardData, dice } from './awkward.js';

const FREE = { cost: 0, lower: -Infinity, upper: Infinity, integer: false };
const BINARY = { cost: 0, lower: 0, upper: 1, integer: true };

/** One scenario's model, or with `scenario` -1 the core. The dice fall the same way for each. */
function rewritten({ n1, m1 }, data, scenario, seed, withIntegers) {
  const { int, chance, pick } = dice(seed + 1e6);
  const columns = data.columns.map((column, j) => ({ ...column, stage: Number(j >= n1) }));
  const rows = data.rows.map(({ values, ...row }, i) => ({
    ...row,
    stage: Number(i >= m1),
    terms: new Map(values.map((value, j) => [columns[j], value])),
  }));
  const column = (stage, own) => columns[columns.push({ ...own, stage }) - 1];
  const row = (stage, terms, type, rhs, range?) =>
    rows.push({ stage, terms: new Map(terms), type, rhs, range, scale: 1 });
  const ofStage = (stage) => columns.filter((own) => own.stage === stage);
  const shift = (share) => (chance(share) ? (scenario + 1) % 2 : 0);
  const [first, recourse] = [ofStage(0), rows.slice(m1)];

  for (const source of [...first, ...ofStage(1).slice(0, 1)].filter(() => chance(0.7))) {
    const bounds = pick([FREE, FREE, { ...FREE, lower: 0 }, { ...FREE, lower: -3, upper: 4 }]);
    const copy = column(1, { ...bounds, integer: withIntegers && chance(0.3), cost: shift(0.1) });
    const factor = pick([1, 1, 1, -1, 2]);
    for (const { terms } of recourse) terms.set(copy, factor * (terms.get(source) ?? 0)).delete(source);
    row(
      1,
      [
        [copy, factor],
        [source, -1],
      ],
      chance(0.9) ? 'E' : 'L',
      shift(0.1),
      chance(0.05) ? 1 : undefined,
    );
  }
  if (first.length > 0 && chance(0.3)) {
    const twin = column(0, {
      ...FREE,
      lower: pick([-Infinity, 0]),
      cost: int(0, 1),
      integer: withIntegers && chance(0.5),
    });
    row(
      0,
      [
        [twin, pick([1, 2])],
        [pick(first), -1],
      ],
      'E',
      int(0, 1),
    );
  }
  if (withIntegers && chance(0.5)) {
    const [before, on] = [0, 0].map(() => column(0, { ...BINARY, cost: int(-3, 3) }));
    const [start, stop] = [0, 0].map(() => column(1, { ...BINARY, cost: int(-1, 3) + shift(0.1) }));
    row(
      1,
      [
        [on, 1],
        [before, -1],
        [start, -1],
        [stop, 1],
      ],
      'E',
      0,
    );
    if (chance(0.6))
      row(
        1,
        [
          [start, 1],
          [on, -1],
        ],
        'L',
        0,
      );
    if (chance(0.6))
      row(
        1,
        [
          [stop, 1],
          [on, 1],
        ],
        'L',
        1 + shift(0.3),
      );
    // Some scenarios gain by a start, and the others lose.
    const gain = column(1, { ...FREE, cost: data.maximize ? 1 : -1 });
    row(
      1,
      [
        [gain, 1],
        [start, scenario % 2 ? 9 : -9],
      ],
      'L',
      0,
    );
  }
  if (withIntegers && first.length > 0 && chance(0.4)) {
    const trucks = column(1, { cost: pick([-2, 2]) + 3 * shift(0.2), lower: -9, upper: 9, integer: true });
    row(
      1,
      [
        [trucks, 2],
        [pick(first), -1],
      ],
      'G',
      3 * shift(0.2),
      5,
    );
  }
  for (const stage of [0, 1].filter(() => chance(0.6))) {
    const paid = columns.filter((own) => own.stage === stage || (own.stage < stage && chance(0.5)));
    const total = column(paid.length > 0 && stage === 0 ? 0 : 1, {
      ...FREE,
      cost: 1,
      lower: pick([-Infinity, -Infinity, -5, -500]),
    });
    row(total.stage, [[total, -1], ...paid.map((own) => [own, own.cost])], 'E', 0);
    for (const own of paid) own.cost = 0;
  }
  for (const own of columns.filter(({ integer }) => chance(0.4) && !integer)) {
    const [stage, factor] = [chance(0.3) ? 1 : own.stage, pick([1, 2, -4])];
    // An upper bound may be infinite in some scenarios only.
    const upper = own.stage === 1 ? Math.min(own.upper, 50) : own.upper;
    if (own.lower > -Infinity) row(stage, [[own, factor]], factor > 0 ? 'G' : 'L', factor * own.lower);
    if (upper < Infinity) row(stage, [[own, factor]], factor > 0 ? 'L' : 'G', factor * upper);
    Object.assign(own, { lower: pick([-Infinity, -2]), upper: pick([Infinity, 2.5]) });
  }
  for (const own of rows.filter(() => chance(0.15)))
    row(
      1,
      [...own.terms].map(([other, value]) => [other, 2 * value]),
      pick(['L', 'G']),
      2 * own.rhs + int(-1, 1) + shift(0.3),
    );
  if (chance(0.3)) {
    const one = column(1, { cost: int(-9, 9) + shift(0.5), lower: 1, upper: 1, integer: false });
    pick(recourse).terms.set(one, shift(0.5));
  }

  const order = [...ofStage(0), ...ofStage(1)];
  return {
    n1: ofStage(0).length,
    m1: rows.filter(({ stage }) => stage === 0).length,
    columns: order,
    rows: rows
      .sort((a, b) => a.stage - b.stage)
      .map(({ terms, ...own }) => ({ ...own, values: order.map((other) => (terms.get(other) ?? 0) + 0) })),
  };
}

export function wordyData(seed, options = {}) {
  const tidy = awkwardData(seed, options);
  const withIntegers = options.first !== undefined;
  const rewrite = (data, scenario) => ({
    ...data,
    ...rewritten(tidy, { ...data, maximize: tidy.maximize }, scenario, seed, withIntegers),
  });
  const core = rewrite(tidy.core, -1);
  return { ...tidy, n1: core.n1, m1: core.m1, core, scenarios: tidy.scenarios.map(rewrite) };
}
