/** Multistage problems from a seed, as SMPS text and as a list of scenarios whose optimum shares no code with the product. */
import loadHighs from 'highs';
import { extensiveFormLines } from '../../src/io/smps/write-extensive-form.js';

const highs = await loadHighs();
export const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));

export function optimumOfText(format, data) {
  return highs.withModel({ format, data }, (model) => {
    model.options.set({ output_flag: false, mip_rel_gap: 0 });
    model.run();
    return model.getObjectiveValue();
  });
}

export const exported = (problem) => [...extensiveFormLines(problem, 'shared')].join('\n');
export const exportedOptimum = (problem) => optimumOfText('mps', exported(problem));

/**
 * Stage t has the columns At and Bt, and the row Rt, which a costly St always meets and which may hold any earlier
 * column. Values go by the start of their line in a stoch file, such as "A0 R2", "RHS R1" or "UP BND B1".
 */
export function stagedCore({ int, chance }) {
  const stages = int(3, 4);
  const sign = chance(0.3) ? -1 : 1;
  const slots = times(stages, (t) => [
    { key: `RHS R${t}`, draw: () => int(2, 20) },
    { key: `A${t} OBJ`, draw: () => sign * int(-2, 9) },
    { key: `B${t} OBJ`, draw: () => sign * int(1, 9) },
    { key: `UP BND A${t}`, draw: () => int(1, 6) },
    { key: `B${t} R${t}`, draw: () => int(1, 3) },
    ...times(t + 1, (u) => ({ key: `A${u} R${t}`, draw: () => int(-1, 3) })),
  ]).flatMap((own, stage) => own.map((slot) => ({ ...slot, stage })));
  slots.push({ key: 'RHS OBJ', stage: stages - 1, draw: () => int(-9, 9) });
  return {
    stages,
    sign,
    slots,
    integer: chance(0.2),
    values: Object.fromEntries(slots.map(({ key, draw }) => [key, draw()])),
  };
}

/** Each scenario has a `probability`, its `values`, and a `history` that names its node in each stage. */
export function optimumOf({ stages, sign, integer, values: core }, scenarios) {
  const [nodes, costs, rows, bounds, integers] = [new Map(), new Map(), [], [], []];
  const term = (value, name) => `${value < 0 ? '-' : '+'} ${Math.abs(value)} ${name}`;
  let constant = 0;
  for (const { probability, history, values: own } of scenarios) {
    const values = { ...core, ...own };
    constant -= probability * values['RHS OBJ'];
    const path = [];
    for (let t = 0; t < stages; t++) {
      const key = `${t} ${history[t]}`;
      const fresh = !nodes.has(key);
      if (fresh) nodes.set(key, nodes.size);
      const n = (path[t] = nodes.get(key));
      for (const [column, cost] of [
        [`a${n}`, values[`A${t} OBJ`]],
        [`b${n}`, values[`B${t} OBJ`]],
        [`s${n}`, sign * 30],
      ])
        costs.set(column, (costs.get(column) ?? 0) + probability * cost);
      if (!fresh) continue;
      const past = path.map((m, u) => term(values[`A${u} R${t}`], `a${m}`)).join(' ');
      rows.push(`${past} ${term(values[`B${t} R${t}`], `b${n}`)} + s${n} >= ${values[`RHS R${t}`]}`);
      bounds.push(`a${n} <= ${values[`UP BND A${t}`]}`, `b${n} <= 3`);
      if (integer) integers.push(`b${n}`);
    }
  }
  const objective = [...costs].map(([column, cost]) => term(cost, column));
  const text = [
    sign > 0 ? 'min' : 'max',
    ...objective,
    'st',
    ...rows,
    'bounds',
    ...bounds,
    'general',
    ...integers,
    'end',
  ];
  return constant + optimumOfText('lp', text.join('\n'));
}

export function someProbabilities({ int, chance }, count) {
  const weights = times(count, (k) => (k > 0 && chance(0.15) ? 0 : int(1, 5)));
  return weights.map((weight) => weight / weights.reduce((a, b) => a + b));
}

/** The three files of a problem with up to three sections of any kinds, and its scenarios written out. */
export function stagedFiles(dice) {
  const { chance, pick } = dice;
  const core = stagedCore(dice);
  const { stages, sign, values } = core;
  const periods = times(stages, (t) => (t === 0 && chance(0.5) ? 'ROOT' : `P${t}`));
  const free = new Set(core.slots.filter(({ stage }) => stage > 0));
  const take = (count) => times(count, () => pick([...free])).filter((slot) => free.delete(slot));
  const kinds = pick([[tree], [tree], [element, element, element], [block, block], [block, tree, element]]);
  const factors = kinds.map((kind) => kind(dice, take, periods));
  const scenarios = factors.reduce(
    (heads, { outcomes }) =>
      heads.flatMap((head) =>
        outcomes.map((outcome) => ({
          probability: head.probability * outcome.probability,
          values: { ...head.values, ...outcome.values },
          history: head.history.map((past, t) => `${past}/${outcome.history[t]}`),
        })),
      ),
    [{ probability: 1, values: {}, history: periods.map(() => '') }],
  );
  const given = (pattern) =>
    Object.keys(values)
      .filter((key) => pattern.test(key) && (values[key] !== 0 || key.endsWith('OBJ')))
      .map((key) => ` ${key} ${values[key]}`);
  const cor = [
    `NAME SEEDED\nOBJSENSE ${sign > 0 ? 'MIN' : 'MAX'}\nROWS\n N OBJ`,
    ...times(stages, (t) => ` G R${t}`),
    'COLUMNS',
    ...times(stages, (t) => [...given(RegExp(`^[AB]${t} `)).sort(), ` S${t} OBJ ${sign * 30} R${t} 1`]).flat(),
    'RHS',
    ...given(/^RHS/),
    'BOUNDS',
    ...given(/^UP/),
    ...times(stages, (t) => ` ${core.integer ? 'UI' : 'UP'} BND B${t} 3`),
  ];
  const tim = ['TIME', 'PERIODS', ...periods.map((period, t) => ` A${t} R${t} ${period}`)];
  const sto = ['STOCH', ...factors.flatMap(({ lines }) => lines)];
  return { core, scenarios, files: [cor, tim, sto].map((lines) => [...lines, 'ENDATA'].join('\n')) };
}

const drawn = (slots) => Object.fromEntries(slots.map(({ key, draw }) => [key, draw()]));
const valueLines = (values) => Object.entries(values).map(([key, value]) => ` ${key} ${value}`);

/** In the period of its earliest value if the lines name none, or else in any up to that one. */
function revelation({ int, chance }, slots, periods) {
  const latest = Math.min(...slots.map(({ stage }) => stage));
  const named = chance(0.6);
  const stage = named ? int(1, latest) : latest;
  return { period: named ? periods[stage] : '', history: (k) => periods.map((_, t) => (t < stage ? '' : k)) };
}

function element(dice, take, periods) {
  const slots = take(1);
  const { period, history } = revelation(dice, slots, periods);
  const outcomes = someProbabilities(dice, dice.int(1, 3)).map((probability, k) => ({
    probability,
    values: drawn(slots),
    history: history(k),
  }));
  const lines = outcomes.map(({ values, probability }) => `${valueLines(values)[0]} ${period} ${probability}`);
  return { outcomes, lines: ['INDEP DISCRETE', ...lines] };
}

function block(dice, take, periods) {
  const slots = take(3);
  const { period, history } = revelation(dice, slots, periods);
  const [lines, outcomes] = [['BLOCKS DISCRETE'], []];
  someProbabilities(dice, dice.int(2, 3)).forEach((probability, k) => {
    const own = drawn(slots.filter(() => k === 0 || dice.chance(0.7)));
    lines.push(` BL ${slots[0].key.replaceAll(' ', '')} ${period} ${probability}`, ...valueLines(own));
    outcomes.push({ probability, values: { ...outcomes[0]?.values, ...own }, history: history(k) });
  });
  return { outcomes, lines };
}

function tree(dice, take, periods) {
  const { int, chance } = dice;
  const slots = take(7);
  const [lines, outcomes] = [['SCENARIOS DISCRETE'], []];
  someProbabilities(dice, int(2, 6)).forEach((probability, k) => {
    const parent = int(-1, k - 1);
    const named = int(0, periods.length - 1);
    const stage = Math.max(1, named);
    const own = drawn(slots.filter((slot) => slot.stage >= stage && chance(0.6)));
    lines.push(
      ` SC S${k} ${parent < 0 ? "'ROOT'" : `S${parent}`} ${probability} ${periods[named]}`,
      ...valueLines(own),
    );
    const history = periods.map((_, t) => (t < stage ? (outcomes[parent]?.history[t] ?? 'core') : k));
    outcomes.push({ probability, values: { ...outcomes[parent]?.values, ...own }, history });
  });
  return { outcomes, lines };
}
