/** Problems as one whole model a scenario, in which anything may differ, and their extensive form. */
import { times } from './staged-files.js';
import { solveForm } from './trees.js';

/**
 * A scenario has the `nodes` that it passes before its last stage, and `columns` and `rows` by name. With `ragged`, it
 * may lack some of those, change a row's sense, and differ from its siblings in the data of an inner node.
 */
export function wholeScenarios({ int, chance, pick, unit }, { stages = 2, ragged = false } = {}) {
  const sign = chance(0.3) ? -1 : 1;
  const integral = chance(0.25);
  const base = { columns: {}, rows: {}, constant: pick([0, 0, 7]) };
  for (let stage = 0; stage < stages; stage++) {
    for (const j of times(int(1, 3), (k) => k)) {
      const column = { stage, cost: int(-4, 5), lower: pick([0, 0, -2]), upper: int(2, 6) };
      base.columns[`x${stage}(${j})`] = { ...column, integer: integral && (stage === 0 || chance(0.3)) };
    }
    for (const i of times(int(stage === 0 ? 0 : 1, 2), (k) => k)) {
      const terms = Object.fromEntries(Object.keys(base.columns).map((name) => [name, chance(0.7) ? int(-3, 3) : 0]));
      const soft = stage > 0 && chance(0.8);
      const type = pick(soft ? ['L', 'G', 'E'] : ['L', 'L', 'G', 'G', 'G', 'L', 'E']);
      const rhs = type === 'E' && !soft ? 0 : int(2, 6) * (type === 'G' ? -1 : 1);
      base.rows[`r${stage}_${i}`] = { stage, type, rhs, range: chance(0.15) ? pick([-9, 12]) : undefined, terms };
      for (const direction of soft ? [1, -1] : []) {
        const name = `s${stage}_${i}_${direction + 1}`;
        base.columns[name] = { stage, cost: sign * int(3, 9), lower: 0, upper: 60, integer: false };
        terms[name] = direction;
      }
    }
  }

  const change = (model, stage) => {
    const own = (items) => Object.keys(items).filter((name) => items[name].stage === stage);
    const [column, row] = [model.columns[pick(own(model.columns))], model.rows[pick(own(model.rows))]];
    if (chance(0.7)) column.cost += int(-4, 4);
    if (chance(0.25)) column.upper += int(-1, 2);
    if (chance(0.15)) column.lower -= int(0, 1);
    if (row && chance(row.type === 'E' && stage === 0 ? 0.05 : 0.5)) row.rhs += int(-2, 2);
    if (row && chance(0.25)) row.terms[pick(Object.keys(row.terms))] = int(-2, 2);
    if (row?.range && chance(0.3)) row.range += 2;
  };
  const fray = (model) => {
    if (chance(0.25)) model.rows[pick(Object.keys(model.rows))].type = pick(['L', 'G', 'E']);
    if (chance(0.1)) model.rows[pick(Object.keys(model.rows))].range = pick([undefined, 14]);
    if (chance(0.3)) delete model.rows[pick(Object.keys(model.rows))];
    const last = Object.keys(model.columns).filter((name) => model.columns[name].stage === stages - 1);
    if (last.length < 2 || chance(0.7)) return;
    const gone = pick(last);
    delete model.columns[gone];
    for (const { terms } of Object.values(model.rows)) delete terms[gone];
  };
  const scenarios = [];
  const branch = (parent, nodes, probability) => {
    const weights = times(int(nodes.length === 1 ? 2 : 1, stages === 2 ? 5 : 2), () => 0.2 + unit());
    const total = weights.reduce((a, b) => a + b);
    weights.forEach((weight, k) => {
      const [model, share] = [structuredClone(parent), (probability * weight) / total];
      change(model, nodes.length);
      if (chance(0.6)) change(model, 0);
      if (nodes.length < stages - 1) return branch(model, [...nodes, `${nodes.at(-1)}_${k}`], share);
      if (chance(0.2)) model.constant += int(-9, 9);
      if (ragged && chance(0.5)) change(model, int(0, stages - 1));
      if (ragged) fray(model);
      scenarios.push({ ...model, name: `s${scenarios.length + 1}`, nodes, probability: share });
    });
  };
  branch(base, ['ROOT'], 1);
  return { sign, stages, base, scenarios };
}

export function sidesOf({ type, rhs, range }) {
  if (type === 'E') return [rhs + Math.min(0, range ?? 0), rhs + Math.max(0, range ?? 0)];
  return type === 'L' ? [rhs - Math.abs(range ?? Infinity), rhs] : [rhs, rhs + Math.abs(range ?? Infinity)];
}

/** Every scenario's own model, joined by the columns that they share. A `decision` holds the first stage. */
export function truthOfScenarios({ sign, scenarios }, { alpha = 0, riskWeight = 0, decision = {} } = {}) {
  const [variables, constraints, places] = [[], [], new Map()];
  const add = (cost, lower = -Infinity, integer = false) =>
    variables.push({ cost, lower, upper: Infinity, integer }) - 1;
  const threshold = add(riskWeight);
  for (const { name: scenario, nodes, probability, columns, rows, constant } of scenarios) {
    const at = (name) => {
      const key = `${name} ${nodes[columns[name].stage] ?? scenario}`;
      if (!places.has(key)) places.set(key, add(0, -Infinity, columns[name].integer));
      return places.get(key);
    };
    const require = (entries, lower, upper) => constraints.push({ entries, lower, upper });
    for (const [name, { lower, upper }] of Object.entries(columns)) {
      require([[at(name), 1]], lower, upper);
      if (name in decision) require([[at(name), 1]], decision[name], decision[name]);
    }
    for (const row of Object.values(rows))
      require(Object.entries(row.terms).map(([name, value]) => [at(name), value]), ...sidesOf(row));
    const [total, excess] = [add((1 - riskWeight) * probability), add((riskWeight * probability) / (1 - alpha), 0)];
    const costs = Object.entries(columns).map(([name, { cost }]) => [at(name), -sign * cost]);
    require([[total, 1], ...costs], sign * constant, sign * constant);
    require([excess, threshold, total].map((j) => [j, j === total ? -1 : 1]), 0, Infinity);
  }
  return solveForm({ sign, variables, constraints, constant: 0 });
}

const kept = (...parts) => parts.flat(Infinity).filter(Boolean).join('\n');

/** `order` may shuffle a list. Zeros are left out. */
export function mpsOfScenario({ columns, rows, constant }, sign, order = (list) => list) {
  const [ownColumns, ownRows] = [columns, rows].map((items) => order(Object.entries(items)));
  return kept(
    ['NAME', sign < 0 && 'OBJSENSE\n MAX', 'ROWS', ' N OBJ', ownRows.map(([name, { type }]) => ` ${type} ${name}`)],
    'COLUMNS',
    ownColumns.map(([name, { cost, integer }]) => [
      integer && " M 'MARKER' 'INTORG'",
      ` ${name} OBJ ${cost}`,
      ownRows.map(([row, { terms }]) => terms[name] && ` ${name} ${row} ${terms[name]}`),
      integer && " M 'MARKER' 'INTEND'",
    ]),
    ['RHS', constant && ` RHS OBJ ${-constant}`, ownRows.map(([name, { rhs }]) => rhs && ` RHS ${name} ${rhs}`)],
    ['RANGES', ownRows.map(([name, { range }]) => range && ` RNG ${name} ${range}`)],
    ['BOUNDS', ownColumns.map(([name, { lower, upper }]) => [` LO B ${name} ${lower}`, ` UP B ${name} ${upper}`])],
    'ENDATA',
  );
}

/** A row with a range becomes two. */
export function lpOfScenario({ columns, rows, constant }, sign, order = (list) => list) {
  const ownColumns = order(Object.entries(columns));
  const signed = (value) => `${value < 0 ? '-' : '+'} ${Math.abs(value)}`;
  const sum = (valueOf) =>
    ownColumns.flatMap(([name]) => (valueOf(name) ? `${signed(valueOf(name))} ${name}` : [])).join(' ') ||
    `0 ${ownColumns[0][0]}`;
  const rowLines = ([name, row]) => {
    const [terms, [lower, upper]] = [sum((column) => row.terms[column]), sidesOf(row)];
    if (row.range) return [` ${name}_l: ${terms} >= ${lower}`, ` ${name}_u: ${terms} <= ${upper}`];
    return ` ${name}: ${terms} ${{ L: '<=', G: '>=', E: '=' }[row.type]} ${row.rhs}`;
  };
  return kept(
    [sign < 0 ? 'Maximize' : 'Minimize', ` cost: ${sum((name) => columns[name].cost)} ${signed(constant)}`],
    ['Subject To', order(Object.entries(rows)).map(rowLines)],
    ['Bounds', ownColumns.map(([name, { lower, upper }]) => ` ${lower} <= ${name} <= ${upper}`)],
    ['Generals', ownColumns.map(([name, { integer }]) => integer && ` ${name}`), 'End'],
  );
}

/** The core, time and stoch files of scenarios that are not ragged. Each scenario lists all its data. */
export function smpsOfScenarios({ sign, stages, base, scenarios }) {
  const stagesOf = (items) => Object.entries(items).map(([name, { stage }]) => ` ${name} T${stage}`);
  const time = ['TIME', 'PERIODS EXPLICIT', times(stages, (t) => ` T${t}`)];
  const stoch = scenarios.map(({ name, nodes, probability, columns, rows, constant }, s) => {
    const shared = nodes.filter((node) => scenarios[s - 1]?.nodes.includes(node)).length;
    return [
      ` SC ${name} ${shared > 1 ? scenarios[s - 1].name : 'ROOT'} ${probability} T${Math.max(1, shared)}`,
      ` RHS OBJ ${-constant}`,
      Object.entries(columns).map(([column, { cost, lower, upper }]) => [
        ` ${column} OBJ ${cost}`,
        ` LO B ${column} ${lower}`,
        ` UP B ${column} ${upper}`,
      ]),
      Object.entries(rows).map(([row, { rhs, range, terms }]) => [
        ` RHS ${row} ${rhs}`,
        range && ` RNG ${row} ${range}`,
        Object.entries(terms).map(([column, value]) => ` ${column} ${row} ${value}`),
      ]),
    ];
  });
  return [
    mpsOfScenario(base, sign),
    kept(time, 'ROWS', stagesOf(base.rows), 'COLUMNS', stagesOf(base.columns), 'ENDATA'),
    kept('STOCH', 'SCENARIOS', stoch, 'ENDATA'),
  ];
}
