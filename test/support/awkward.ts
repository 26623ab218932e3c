/** Small awkward problems from a seed, and their truth from an extensive form that shares no code with the product. */
import loadHighs from 'highs';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import { parse } from './run.js';

const highs = await loadHighs();

/** Set HEDGEROW_SEEDS to a factor to try many more seeds than CI does. */
export function seeds(count) {
  const from = Number(process.env.HEDGEROW_FIRST_SEED ?? 1);
  return Array.from({ length: count * Number(process.env.HEDGEROW_SEEDS ?? 1) }, (_, k) => from + k);
}

export function dice(seed) {
  const generator = mersenne(seed);
  const unit = () => uniformFloat64(generator);
  const int = (low, high) => low + Math.floor(unit() * (high - low + 1));
  return { unit, int, chance: (p) => unit() < p, pick: (list) => list[int(0, list.length - 1)] };
}

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));

/** `first` is continuous, mixed or binary; `integerRecourse` adds integer columns and parity rows such as 2y = x.
 * `tenders` makes the recourse all integer, with one-sided rows and a fixed T. `size` is the most columns and rows. */
export function awkwardData(
  seed,
  { first = 'continuous', integerRecourse = false, tenders = false, size = 4, scenarioRange = [1, 7] } = {},
) {
  const { int, chance, pick, unit } = dice(seed);
  const n1 = chance(0.05) ? 0 : int(size / 4, size);
  const m1 = n1 === 0 ? 0 : int(0, 2);
  const n2 = int(size / 4, size);
  const m2 = int(size / 4, size);
  const maximize = chance(0.3);
  const sign = maximize ? -1 : 1;
  const openness = pick([0, 0.15, 0.4]) * (4 / size);
  const column = (kind) => {
    if (kind === 'binary') return { cost: sign * int(-6, 6), lower: 0, upper: 1, integer: true, witness: int(0, 1) };
    const integer = kind === 'integer';
    const lower = !integer && chance(openness) ? -Infinity : pick([0, 0, -2, 1]);
    const witness = Math.max(lower, -1) + int(0, 2);
    const upper = !integer && chance(openness + 0.1) ? Infinity : witness + int(0, 3);
    return { cost: sign * int(-4, 6), lower, upper, integer, witness };
  };
  const columns = [
    ...times(n1, () =>
      column(first === 'binary' ? 'binary' : first === 'mixed' ? pick(['binary', 'integer', 'real']) : 'real'),
    ),
    ...times(n2, (j) =>
      column(integerRecourse && (j === 0 || tenders || chance(0.6)) ? pick(['binary', 'integer']) : 'real'),
    ),
  ];
  const row = (width) => {
    const values = times(n1 + n2, (j) => (j < width && chance(0.7) ? int(-3, 3) : 0));
    const activity = values.reduce((total, value, j) => total + value * columns[j].witness, 0);
    const type = pick(tenders ? ['L', 'G'] : ['L', 'L', 'G', 'G', 'E']);
    const rhs = activity + (type === 'L' ? 1 : type === 'G' ? -1 : 0) * int(0, 3);
    return {
      values,
      type,
      rhs,
      range: chance(0.15) && !tenders ? pick([-4, 3, 6]) : undefined,
      scale: pick([1, 1, 1, 0.01, 0.1, 40, 1000]),
    };
  };
  const rows = [...times(m1, () => row(n1)), ...times(m2, () => row(n1 + n2))];
  const completeness = pick(size > 4 ? [0.6, 0.9, 1] : [0, 0.6, 1]);
  for (const own of rows.slice(m1)) {
    for (const direction of chance(completeness) ? [1, -1] : []) {
      columns.push({ cost: sign * int(3, 12), lower: 0, upper: Infinity, integer: tenders });
      for (const other of rows) other.values.push(other === own ? direction : 0);
    }
  }
  if (integerRecourse && !tenders && first !== 'continuous' && columns[0].integer && n1 > 0 && chance(0.3)) {
    columns.push({ cost: 0, lower: -5, upper: 5, integer: true });
    for (const other of rows) other.values.push(0);
    rows.push({
      values: columns.map((_, j) => (j === 0 ? -1 : j === columns.length - 1 ? 2 : 0)),
      type: 'E',
      rhs: 0,
      scale: 1,
    });
  }

  const core = { columns, rows, constant: chance(0.3) ? int(-20, 20) : 0 };
  const kinds = [
    'rhs',
    'rhs',
    ...['T', 'W', 'cost', 'bound', 'range', 'constant'].filter(
      (kind) => chance(0.35) && !(tenders && ['T', 'range'].includes(kind)),
    ),
  ];
  const scenarios = [];
  for (let count = int(...scenarioRange); scenarios.length < count;) {
    const weight = scenarios.length > 0 && chance(0.12) ? 0 : 0.2 + unit();
    if (scenarios.length > 0 && chance(0.12)) {
      scenarios.push({ ...pick(scenarios), weight });
      continue;
    }
    const data = structuredClone(core);
    for (const kind of kinds) {
      const changed = data.rows[m1 + int(0, m2 - 1)];
      const j = n1 + int(0, n2 - 1);
      if (kind === 'rhs') changed.rhs += int(-2, 2) / (integerRecourse && changed.type === 'E' ? 1 : 2);
      if (kind === 'T' && n1 > 0) changed.values[int(0, n1 - 1)] += pick([-1, 1]);
      if (kind === 'W') changed.values[j] += pick([-1, 1]);
      if (kind === 'cost') data.columns[j].cost += int(-3, 3);
      if (kind === 'bound') data.columns[j].upper = data.columns[j].witness + int(0, 2);
      if (kind === 'range') changed.range = pick([-5, 4]);
      if (kind === 'constant') data.constant += int(-9, 9);
    }
    scenarios.push({ ...data, weight });
  }
  const total = scenarios.reduce((sum, { weight }) => sum + weight, 0);
  return {
    n1,
    m1,
    maximize,
    core,
    scenarios: scenarios.map((data) => ({ ...data, probability: data.weight / total })),
  };
}

export function toProblem({ n1, m1, maximize, core, scenarios }) {
  const text = (value) => (Number.isFinite(value) ? value : Math.sign(value) * 1e30);
  const lines = (...parts) => [...parts.flat(3).filter(Boolean), 'ENDATA'].join('\n');
  const cor = lines(
    ['NAME', maximize && 'OBJSENSE MAX', 'ROWS', ' N OBJ', core.rows.map(({ type }, i) => ` ${type} R${i}`), 'COLUMNS'],
    core.columns.map(({ cost, integer }, j) => [
      integer && " M 'MARKER' 'INTORG'",
      ` C${j} OBJ ${cost}`,
      core.rows.map(({ values, scale }, i) => values[j] !== 0 && ` C${j} R${i} ${values[j] * scale}`),
      integer && " M 'MARKER' 'INTEND'",
    ]),
    ['RHS', ` RHS OBJ ${-core.constant}`, core.rows.map(({ rhs, scale }, i) => ` RHS R${i} ${rhs * scale}`)],
    ['RANGES', core.rows.map(({ range, scale }, i) => range && ` RNG R${i} ${range * scale}`)],
    ['BOUNDS', core.columns.map(({ lower, upper }, j) => [` LO B C${j} ${text(lower)}`, ` UP B C${j} ${text(upper)}`])],
  );
  const sto = lines(
    ['STOCH', 'SCENARIOS'],
    scenarios.map(({ probability, rows, columns, constant }, s) => [
      ` SC S${s} ROOT ${probability} TWO`,
      constant !== core.constant && ` RHS OBJ ${-constant}`,
      rows.flatMap(({ values, rhs, range, scale }, i) => [
        rhs !== core.rows[i].rhs && ` RHS R${i} ${rhs * scale}`,
        range !== core.rows[i].range && ` RNG R${i} ${range * scale}`,
        ...values.map((value, j) => value !== core.rows[i].values[j] && ` C${j} R${i} ${value * scale}`),
      ]),
      columns.flatMap(({ cost, upper }, j) => [
        cost !== core.columns[j].cost && ` C${j} OBJ ${cost}`,
        upper !== core.columns[j].upper && ` UP B C${j} ${upper}`,
      ]),
    ]),
  );
  return parse(cor, lines('TIME', 'PERIODS', ' C0 OBJ ONE', ` C${n1} R${m1} TWO`), sto);
}

export function rowBounds({ type, rhs, range }) {
  if (type === 'E') return [rhs + Math.min(0, range ?? 0), rhs + Math.max(0, range ?? 0)];
  const width = Math.abs(range ?? Infinity);
  return type === 'L' ? [rhs - width, rhs] : [rhs, rhs + width];
}

/** The status and the optimum; with `decision`, those of that decision. Unbounded is told by two growing boxes. */
export function truth({ n1, m1, maximize, core, scenarios }, decision?) {
  const sign = maximize ? -1 : 1;
  const solveWithin = (box) =>
    highs.withModel((model) => {
      model.options.set({
        output_flag: false,
        presolve: 'off',
        mip_rel_gap: 0,
        mip_abs_gap: 0,
        mip_feasibility_tolerance: 1e-8,
      });
      let count = 0;
      const addColumn = ({ cost, lower, upper, integer }, weight) => {
        model.addCol(sign * weight * cost, Math.max(lower, -box), Math.min(upper, box), { indices: [], values: [] });
        if (integer) model.changeColIntegrality(count, 1);
        count++;
      };
      const addRow = (row, offset) => {
        const used = row.values.map((_, j) => j).filter((j) => row.values[j] !== 0);
        const [lower, upper] = rowBounds(row);
        const slack = decision ? 1e-6 : 0;
        model.addRow(lower - slack, upper + slack, {
          indices: used.map((j) => (j < n1 ? j : j + offset)),
          values: used.map((j) => row.values[j]),
        });
      };
      core.columns.slice(0, n1).forEach((column, j) => {
        const value = decision?.[`C${j}`];
        const outside = value < column.lower || value > column.upper;
        addColumn(decision && !outside ? { ...column, lower: value, upper: value } : column, 1);
        if (outside) model.addRow(1, 1, { indices: [], values: [] });
      });
      for (const row of core.rows.slice(0, m1)) addRow(row, 0);
      for (const { columns, rows, probability } of scenarios) {
        const offset = count - n1;
        for (const column of columns.slice(n1)) addColumn(column, probability);
        for (const row of rows.slice(m1)) addRow(row, offset);
      }
      const { modelStatus } = model.run();
      if (modelStatus !== 7 && modelStatus !== 8)
        throw new Error(`the reference solve ended with status ${modelStatus}`);
      return modelStatus === 7 ? model.getObjectiveValue() : Infinity;
    });
  const near = solveWithin(1e4);
  if (near === Infinity) return { status: 'infeasible' };
  if (solveWithin(1e5) < near - 1) return { status: 'unbounded' };
  return {
    status: 'optimal',
    objective: sign * near + scenarios.reduce((sum, s) => sum + s.probability * s.constant, 0),
  };
}
