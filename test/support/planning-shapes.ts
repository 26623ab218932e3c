/** Small planning problems from a seed, in the data format of awkward.ts: disguised, and often slightly off. */
import { dice } from './awkward.js';

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));
const terms = (columns, value) => columns.map((column) => [column, value]);

/** Scaled as a disguise may, a flow of this size still fits the box by which `truth` tells what is unbounded. */
const BIG_MS = [60, 200, 400];
/** So many further binaries take a first stage beyond `hasFewPoints`. */
const PADDING = 21;
/** No solution near the optimum pays this, so padding does not grow a tree. */
const PADDING_COST = 1000;

/**
 * Each shape declares its first stage, and returns what declares one block of its recourse. Its dice fall alike in
 * all scenarios, and `vary` does not.
 */
const SHAPES = {
  facilities({ int, chance, pick }, { binary, column, row, shortage, vary }, integerRecourse) {
    const sites = times(int(2, 4), () => {
      const [open, size] = [binary(int(5, 40)), chance(0.3) ? pick(BIG_MS) : int(6, 25)];
      if (integerRecourse || chance(0.75)) return [open, -size];
      const built = column(int(0, 2), { first: true });
      row(
        [
          [built, 1],
          [open, -size],
        ],
        'L',
        0,
        true,
      );
      return [built, -1];
    });
    return () => {
      const inShares = !integerRecourse && chance(0.25);
      const loads = sites.map((site) => [site]);
      for (let customers = int(2, 3); customers > 0; customers--) {
        const demand = vary(int(3, 9), 3);
        const served = sites.map(() => column(int(0, 6), { integer: integerRecourse && chance(0.5) }));
        served.forEach((flow, i) => loads[i].push([flow, inShares ? demand : 1]));
        row([...terms(served, 1), ...shortage()], pick('GE'), inShares ? 1 : demand);
      }
      for (const load of loads) row(load, 'L', 0);
    };
  },

  network({ int, chance, pick }, { binary, column, row, shortage, vary }, integerRecourse) {
    const nodes = int(3, 4);
    const arcs = times(nodes + int(0, 2), (k) => ({
      tail: k % nodes,
      head: (k + (k < nodes ? 1 : int(2, nodes - 1))) % nodes,
      open: chance(0.85) || k === 0 ? binary(int(3, 25)) : undefined,
      size: chance(0.7) ? pick(BIG_MS) : int(5, 15),
    }));
    return () => {
      const [cycleEarns, lossy] = [chance(0.15), chance(0.2)];
      const loads = arcs.map(() => []);
      for (let commodities = int(1, 2); commodities > 0; commodities--) {
        const balances = times(nodes, () => []);
        arcs.forEach(({ tail, head }, k) => {
          const cost = cycleEarns && k === 0 ? -4 * nodes : int(0, 4);
          const flow = column(cost, { integer: integerRecourse && k === 0 });
          balances[tail].push([flow, -1]);
          balances[head].push([flow, lossy ? pick([1, 1, 0.5, 0.8, 2]) : 1]);
          loads[k].push([flow, 1]);
        });
        const source = int(0, nodes - 1);
        const isSink = times(nodes, (node) => node !== source && chance(0.6));
        const demands = isSink.map((sink) => (sink ? vary(int(3, 8), 3) : 0));
        const supply = demands.reduce((total, demand) => total + demand);
        // Supply is bought, or on offer, or must be shipped.
        const [kind, type] = [pick(['bought', 'offered', 'forced', 'surplus']), pick('EEG')];
        if (kind === 'bought') balances[source].push([column(int(0, 2)), 1]);
        for (const [node, balance] of balances.entries()) {
          if (node === source) continue;
          const unmet = isSink[node] ? shortage() : [];
          if (kind === 'forced') balances[source].push(...unmet.map(([bypass]) => [bypass, -1]));
          row([...balance, ...unmet], kind === 'surplus' ? 'G' : type, demands[node]);
        }
        const shipped = kind === 'bought' ? 0 : supply + (kind === 'surplus' ? int(1, 9) : 0);
        row(balances[source], kind === 'offered' ? 'G' : 'E', -shipped);
      }
      arcs.forEach(({ open, size }, k) =>
        open ? row([...loads[k], [open, -size]], 'L', 0) : row(loads[k], 'L', size),
      );
    };
  },

  lotSizing({ int, chance, pick }, { binary, column, row, shortage, vary }, integerRecourse) {
    const setups = times(int(3, 4), () => binary(int(5, 40)));
    return () => {
      const size = chance(0.6) ? pick(BIG_MS) : int(8, 16);
      const [initial, backlogs] = [pick([0, 0, 4, 30]), chance(0.3)];
      let carried = [];
      setups.forEach((planned, t) => {
        const setup = integerRecourse && t === 1 ? column(int(5, 30), { upper: 1, integer: true }) : planned;
        const [made, stock] = [column(int(0, 3)), column(int(0, 2))];
        const left = [[stock, 1], ...(backlogs && t < setups.length - 1 ? [[column(int(2, 6)), -1]] : [])];
        const balance = [[made, 1], ...carried, ...left.map(([own, value]) => [own, -value]), ...shortage()];
        row(balance, 'E', vary(int(3, 9), 3) - (t === 0 ? initial : 0));
        row(
          [
            [made, 1],
            [setup, -size],
          ],
          'L',
          0,
        );
        carried = left;
      });
    };
  },

  commitment({ int, chance, pick }, { binary, column, row, shortage, vary }, integerRecourse) {
    const periods = int(2, 3);
    const units = times(2, () => times(periods, () => binary(int(2, 20))));
    return () => {
      const outputs = units.map((on) => {
        const [least, most, ramp, cost] = [int(1, 4), int(8, 20), int(2, 6), int(1, 5)];
        const [starts, output] = [chance(0.5), on.map(() => column(cost))];
        output.forEach((now, t) => {
          row(
            [
              [now, 1],
              [on[t], -most],
            ],
            'L',
            0,
          );
          row(
            [
              [now, 1],
              [on[t], -least],
            ],
            'G',
            0,
          );
          if (t === 0) return;
          const rise = [
            [now, 1],
            [output[t - 1], -1],
          ];
          row(starts ? [...rise, [on[t - 1], least]] : rise, 'L', ramp + (starts ? least : 0));
          row(rise, 'G', -ramp - least);
        });
        return output;
      });
      for (let t = 0; t < periods; t++) {
        const peaker = integerRecourse ? [[column(int(8, 20), { upper: 2, integer: true }), int(2, 5)]] : [];
        const supply = outputs.map((output) => [output[t], 1]);
        row([...supply, ...peaker, ...shortage()], pick('GGE'), vary(int(4, 14), 3));
      }
    };
  },

  modules({ int, chance, pick }, { column, row, shortage, vary }, integerRecourse) {
    const counts = times(int(2, 3), () =>
      column(int(4, 20), { first: true, integer: true, lower: pick([0, 0, 0, 1]), upper: int(2, 3) }),
    );
    if (chance(0.4)) row(terms(counts, 1), 'L', int(3, 5), true);
    return () => {
      const loads = counts.map((count) => [[count, -pick([4, 7, 10, 60])]]);
      for (let jobs = int(1, 3); jobs > 0; jobs--) {
        const done = counts.map(() => column(int(0, 4), { integer: integerRecourse }));
        done.forEach((amount, i) => loads[i].push([amount, pick([1, 2, 3, 2.5])]));
        row([...terms(done, 1), ...shortage()], pick('GGE'), vary(int(3, 6), 2));
      }
      for (const load of loads) row(load, 'L', pick([0, 0, 1.5]));
    };
  },
};

/** Each spoils what some reformulation relies on. They too use their dice alike in all scenarios. */
const NEAR_MISSES = {
  negativeCost: ({ int }, { someColumn }) => (someColumn().cost = -int(1, 8)),
  randomCost: (_, { someColumn, vary }) => (someColumn().cost = vary(1, 5)),
  randomBound: ({ int }, { someColumn, vary }) =>
    Object.assign(someColumn(), { lower: 0, upper: vary(int(3, 8), 3), randomBound: true }),
  floor({ pick }, { someColumn }) {
    const [column, lower] = [someColumn(), pick([1, 2, -3, -Infinity])];
    if (!column.randomBound && lower <= column.upper && (lower > -Infinity || !column.integer)) column.lower = lower;
  },
  randomW: (_, { someEntry, vary }) => someEntry(false, 1 + vary(0, 2) / 2),
  randomT: (_, { someEntry, vary }) => someEntry(true, 1 + vary(0, 2) / 2),
  gain: ({ pick }, { someEntry }) => someEntry(false, pick([0.5, 2, -1])),
  otherSense: ({ pick }, { someRow }) => (someRow().type = pick('EELG')),
  range: ({ pick }, { someRow }) => (someRow().range = pick([-4, 3, 30])),
  sideRow: ({ int, pick }, { row, someColumn }) =>
    row(
      times(int(1, 3), () => [someColumn(), pick([1, 1, -1, 2])]),
      pick('LGG'),
      int(0, 12),
    ),
  closedColumn: ({ chance }, { row, someColumn, vary }) =>
    row([[someColumn(), 1]], 'E', chance(0.5) ? vary(0, 1) ** 2 : 0),
  parallelRow({ int, chance }, { row, someRow, vary }) {
    const { entries, type, rhs } = someRow();
    const skew = chance(0.5) ? 1 + vary(0, 1) / 2 : 1;
    const copy = [...entries].map(([column, value], k) => [column, 2 * value * (k === 0 ? skew : 1)]);
    row(copy, type === 'E' ? 'L' : type, 2 * rhs + int(0, 2));
  },
};

function declareScenario(seed, scenario, { shape, integerRecourse, blocks, padded, sellsAhead }) {
  const [fixed, own] = [dice(seed), dice(seed + 1e7 * (scenario + 1))];
  const { int, chance, pick } = fixed;
  const [columns, rows] = [[], []];
  const column = (cost, rest = {}) =>
    columns[columns.push({ cost, lower: 0, upper: Infinity, integer: false, ...rest }) - 1];
  const complete = chance(0.75);
  const someRow = () => pick(rows.filter(({ first }) => !first));
  const tools = {
    column,
    binary: (cost) => column(cost, { first: true, upper: 1, integer: true }),
    row: (entries, type, rhs, first = false) => rows.push({ entries: new Map(entries), type, rhs, first }),
    shortage: () => (complete ? [[column(int(8, 30)), 1]] : []),
    // The core has the middle values, so that it may look harmless where a scenario is not.
    vary: (middle, spread) => middle + (scenario < 0 ? 0 : own.int(-spread, spread)),
    someColumn: () => pick(columns.filter(({ first }) => !first)),
    someRow,
    someEntry(inFirstStage, factor) {
      const places = rows
        .filter(({ first }) => !first)
        .flatMap(({ entries }) =>
          [...entries.keys()].filter(({ first = false }) => first === inFirstStage).map((key) => [entries, key]),
        );
      const [entries, key] = pick(places);
      entries.set(key, factor * entries.get(key));
    },
  };
  const declareBlock = SHAPES[shape](fixed, tools, integerRecourse);
  const sold = sellsAhead && column(-int(1, 6), { first: true });
  times(blocks, () => {
    declareBlock();
    if (!sold) return;
    const [own, bought] = [columns.at(-1), column(int(1, 8))];
    tools.row(
      [
        [sold, 1],
        [own, pick([1, -1])],
        [bought, -1],
      ],
      'L',
      tools.vary(int(2, 9), 2),
    );
  });
  if (integerRecourse && !columns.some(({ first, integer }) => integer && !first)) tools.someColumn().integer = true;
  times(pick([0, 0, 1, 2, 3, 5]), () => pick(Object.values(NEAR_MISSES))(fixed, tools));
  times(padded ? PADDING : 0, () => tools.binary(PADDING_COST));
  return { columns, rows };
}

/** The same problem in other words: shuffled, with rows negated and scaled, and each column as factor * new + shift. */
function disguise({ int, chance, pick, unit }, { columns, rows }, sign) {
  const share = pick([0, 0.3, 0.6]);
  const shuffled = (list) =>
    list
      .map((item) => ({ item, place: unit() - Number(item.first ?? false) }))
      .sort((left, right) => left.place - right.place)
      .map(({ item }) => item);
  const changes = shuffled(columns).map((column) => {
    const size = !column.integer && chance(share) ? pick([0.1, 0.5, 3, 8]) : 1;
    // `toProblem` writes no random lower bounds.
    const [negated, shifted] = times(2, () => chance(share) && !column.randomBound);
    const isBinary = column.first && column.integer && column.upper === 1;
    const shift = isBinary ? Number(negated) : shifted ? int(-3, 3) : 0;
    return { column, factor: negated ? -size : size, shift };
  });
  const shiftOf = (valueOf) => changes.reduce((total, { column, shift }) => total + valueOf(column) * shift, 0);
  return {
    constant: sign * shiftOf(({ cost }) => cost),
    columns: changes.map(({ column: { cost, lower, upper, integer }, factor, shift }) => {
      const ends = [lower, upper].map((end) => (end - shift) / factor + 0);
      return { cost: sign * cost * factor, lower: Math.min(...ends), upper: Math.max(...ends), integer };
    }),
    rows: shuffled(rows).map(({ entries, type, rhs, range }) => {
      const side = chance(share) ? -1 : 1;
      const valueOf = (column) => entries.get(column) ?? 0;
      return {
        values: changes.map(({ column, factor }) => side * factor * valueOf(column) + 0),
        type: side > 0 ? type : { L: 'G', G: 'L', E: 'E' }[type],
        rhs: side * (rhs - shiftOf(valueOf)),
        range: range && side * range,
        scale: chance(share) ? pick([0.01, 0.1, 7, 100]) : 1,
      };
    }),
  };
}

/**
 * `padded` adds idle binaries to the first stage, and `sellsAhead` a column there that earns without limit until the
 * recourse is heard. The shape, `integerRecourse`, `blocks` and `scenarios` are left to the seed unless given.
 */
export function planningData(seed, given = {}) {
  const { chance, pick, unit } = dice(seed + 2e6);
  const choices = {
    shape: pick(Object.keys(SHAPES)),
    integerRecourse: chance(0.3),
    blocks: pick([1, 1, 1, 2]),
    ...given,
  };
  const maximize = chance(0.3);
  // Four scenarios choose the variable bounds, so only a further one can be unlike all of those.
  const count = given.scenarios ?? pick([1, 2, 3, 3, 6]);
  const weights = times(count, (s) => (s > 0 && chance(0.12) ? 0 : 0.2 + unit()));
  const total = weights.reduce((sum, weight) => sum + weight);
  const declared = times(count + 1, (k) => declareScenario(seed, k - 1, choices));
  const [core, ...scenarios] = declared.map((model) => disguise(dice(seed + 3e6), model, maximize ? -1 : 1));
  const [n1, m1] = [declared[0].columns, declared[0].rows].map((list) => list.filter(({ first }) => first).length);
  return {
    n1,
    m1,
    maximize,
    core,
    scenarios: scenarios.map((data, s) => ({ ...data, probability: weights[s] / total })),
  };
}
