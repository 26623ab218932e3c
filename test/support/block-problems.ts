/** Awkward problems whose recourse falls into blocks, in the form that `toProblem` and `truth` take. */
import { sequence, sum } from '../../src/model/vectors.js';
import { dice } from './awkward.js';

const KINDS = ['T', 'W', 'cost', 'bound', 'range', 'constant'];

/**
 * `firstRange` and `blockRange` are for the numbers of first-stage columns and of blocks. `openness` is the chance of
 * an infinite bound, `completeness` that of a row with penalties, and `costless` that of a block without costs.
 */
export function blockData(seed, shape = {}) {
  const { int, chance, pick, unit } = dice(seed);
  const {
    firstRange = [1, 6],
    blockRange = [2, 6],
    scenarioRange = [1, 7],
    openness = pick([0, 0.1, 0.3]),
    completeness = pick([0.5, 0.9, 1]),
    costless = 0.1,
    kinds = KINDS.filter(() => chance(0.35)),
  } = shape;
  const [n1, m1, maximize] = [int(...firstRange), int(0, 2), chance(0.3)];
  const sign = maximize ? -1 : 1;
  const column = (price, open) => {
    const witness = int(-2, 3);
    const [lower, upper] = [-1, 1].map((side) => witness + side * (chance(open) ? Infinity : int(0, 3)));
    return { cost: sign * price * int(-4, 6), lower, upper, witness };
  };
  const row = (columns) => {
    const entries = new Map(columns.map((own) => [own, pick([-3, -2, -1, 1, 1, 2])]));
    const type = pick(['L', 'L', 'G', 'G', 'E']);
    const activity = sum([...entries].map(([{ witness }, value]) => value * witness));
    const rhs = activity + { L: 1, G: -1, E: 0 }[type] * int(0, 3);
    const range = chance(0.15) ? pick([-4, 3, 6]) : undefined;
    return { entries, type, rhs, range, scale: pick([1, 1, 1, 0.01, 40, 1000]) };
  };
  const some = (list, most) => sequence(0, int(0, most)).map(() => pick(list));
  const shuffled = (list) =>
    list
      .map((own) => [unit(), own])
      .sort(([a], [b]) => a - b)
      .map(([, own]) => own);

  const first = sequence(0, n1).map(() => column(1, shape.firstOpenness ?? openness));
  const firstRows = sequence(0, m1).map(() => row(some(first, 5)));
  const blocks = sequence(0, int(...blockRange)).map(() => {
    const price = chance(costless) ? 0 : pick([1, 1, 1, 0.01, 100]);
    const felt = some(first, 4);
    const own = sequence(0, int(1, 3)).map(() => column(price, openness));
    const rows = sequence(0, int(1, 3)).map(() => row([own[0], ...some(own, 3), ...felt.filter(() => chance(0.7))]));
    const penalties = rows.flatMap(({ entries }) =>
      (chance(completeness) ? [1, -1] : []).map((direction) => {
        const penalty = { cost: sign * price * int(3, 12), lower: 0, upper: Infinity };
        entries.set(penalty, direction);
        return penalty;
      }),
    );
    return { felt, own, rows, penalties };
  });
  // Each open first-stage column that must stay bounded gets a block that charges for its size.
  for (const tied of shape.firstOpenness ? first.filter(({ lower, upper }) => upper - lower === Infinity) : []) {
    const penalties = [1, -1].map(() => ({ cost: sign * int(7, 12), lower: 0, upper: Infinity }));
    const entries = new Map([
      [tied, 1],
      [penalties[0], 1],
      [penalties[1], -1],
    ]);
    blocks.push({ felt: [tied], own: [], rows: [{ entries, type: 'E', rhs: int(-3, 3), scale: 1 }], penalties });
  }
  const emptyRows = chance(0.2) ? [row(some(first, 2))] : [];
  const emptyColumns = chance(0.2) ? [column(1, openness)] : [];
  const columns = [...first, ...shuffled([...blocks.flatMap((b) => [...b.own, ...b.penalties]), ...emptyColumns])];
  const rows = [...firstRows, ...shuffled([...blocks.flatMap((block) => block.rows), ...emptyRows])];
  const core = {
    columns,
    rows: rows.map(({ entries, ...rest }) => ({ ...rest, values: columns.map((own) => entries.get(own) ?? 0) })),
    constant: chance(0.3) ? int(-20, 20) : 0,
  };

  const scenarios = sequence(0, int(...scenarioRange)).map((s) => {
    const data = {
      columns: columns.map((own) => ({ ...own })),
      rows: core.rows.map((own) => ({ ...own, values: own.values.slice() })),
      constant: core.constant + (kinds.includes('constant') ? int(-9, 9) : 0),
    };
    for (const block of blocks.filter(() => chance(0.7))) {
      const changed = data.rows[rows.indexOf(pick(block.rows))];
      changed.rhs += int(-2, 2) / 2;
      if (block.own.length === 0) continue;
      const j = columns.indexOf(pick(block.own));
      const kind = pick(kinds);
      if (kind === 'T')
        changed.values[chance(0.9) && block.felt[0] ? first.indexOf(block.felt[0]) : 0] += pick([-1, 1]);
      if (kind === 'W') changed.values[j] += pick([-1, 1]);
      if (kind === 'cost') data.columns[j].cost *= pick([-1, 0.5, 2]);
      if (kind === 'bound') data.columns[j].upper = columns[j].witness + int(0, 2);
      if (kind === 'range') changed.range = pick([-5, 4]);
    }
    if (emptyColumns.length > 0 && kinds.includes('cost')) data.columns[columns.indexOf(emptyColumns[0])].cost *= 2;
    return { ...data, weight: s > 0 && chance(shape.impossible ?? 0.12) ? 0 : 0.2 + unit() };
  });
  const total = sum(scenarios.map(({ weight }) => weight));
  return { n1, m1, maximize, core, scenarios: scenarios.map((own) => ({ ...own, probability: own.weight / total })) };
}
