/**
 * Seeded models as users write them: big Ms, huge penalties, odd units and far bounds. Each has a plain twin, in unit
 * scales and with tight Ms, whose optimum is the truth. `harsh-truth.ts` finds that.
 */
import { dice } from './awkward.js';
import { parse } from './run.js';

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));

/** A plain model, stage by stage. A number that is random is a list, with one value for each outcome of its stage. */
class Draft {
  columns = [];
  rows = [];
  stage = 0;

  constructor(
    readonly die,
    readonly probabilities,
  ) {}

  /** `penalty` marks a cost that is the model's penalty, and `lower` and `upper` may be infinite. */
  column(cost, { lower = 0, upper = Infinity, integer = false, penalty = false } = {}) {
    return this.columns.push({ stage: this.stage, cost, lower, upper, integer, penalty }) - 1;
  }

  binary(cost) {
    return this.column(cost, { upper: 1, integer: true });
  }

  shortage() {
    return this.column(0, { penalty: true });
  }

  row(terms, type, rhs) {
    this.rows.push({ stage: this.stage, terms, type, rhs });
  }

  /** The flows are zero unless the switch is on. `tight` is an M that cuts off no optimum. */
  gate(flows, on, tight) {
    const terms = [...flows.map((flow) => [flow, 1]), [on, -tight]];
    this.rows.push({ stage: this.stage, terms, type: 'L', rhs: 0, big: on });
  }

  random(low, high) {
    return this.stage === 0
      ? this.die.int(low, high)
      : this.probabilities[this.stage].map(() => this.die.int(low, high));
  }
}

const ones = (columns, value = 1) => columns.map((column) => [column, value]);

/** Sites are opened at the start, or some later, and serve customers in each later stage. */
function fixedCharges(draft, stages) {
  const { int, chance } = draft.die;
  const customers = int(1, 3);
  const sites = times(int(2, 4), () => ({
    open: draft.binary(int(20, 200)),
    size: chance(0.4) ? draft.column(int(1, 4)) : undefined,
    limit: chance(0.4) ? int(10, 60) : undefined,
  }));
  for (const { open, size } of sites) if (size !== undefined) draft.gate([size], open, 40 * customers);
  const [byArc, rents] = [chance(0.5), chance(0.3)];
  for (draft.stage = 1; draft.stage < stages; draft.stage++) {
    const flows = sites.map(() => times(customers, () => draft.column(int(1, 12))));
    sites.forEach(({ open, size, limit }, i) => {
      if (size !== undefined) draft.row([...ones(flows[i]), [size, -1]], 'L', 0);
      else if (byArc) for (const flow of flows[i]) draft.gate([flow], open, 40);
      else draft.gate(flows[i], open, 40 * customers);
      if (limit) draft.row(ones(flows[i]), 'L', limit);
    });
    const rented = rents ? times(customers, () => draft.column(int(5, 20))) : [];
    if (rents) draft.gate(rented, draft.binary(int(30, 150)), 40 * customers);
    for (let j = 0; j < customers; j++) {
      const sources = [...flows.map((own) => own[j]), ...rented.slice(j, j + 1), draft.shortage()];
      draft.row(ones(sources), chance(0.5) ? 'G' : 'E', draft.random(0, 40));
    }
  }
}

/** Set-ups are chosen at the start, or period by period. */
function lotSizing(draft, stages) {
  const { int, chance } = draft.die;
  const perStage = stages > 2 ? 1 : int(1, 3);
  const periods = 1 + perStage * (stages - 1);
  const planned = chance(0.6) ? times(periods, () => draft.binary(int(20, 120))) : undefined;
  const capacity = chance(0.4) ? int(25, 70) : Infinity;
  let stock;
  for (let t = 0; t < periods; t++) {
    draft.stage = Math.ceil(t / perStage);
    const make = draft.column(int(1, 5), { upper: capacity });
    const held = draft.column(int(1, 3));
    draft.gate([make], planned?.[t] ?? draft.binary(int(20, 120)), 40 * periods);
    const inflows = [make, draft.shortage(), ...(t > 0 ? [stock] : [])];
    draft.row([...ones(inflows), [held, -1]], 'E', draft.random(0, 40));
    stock = held;
  }
}

/** Arcs, some in cycles, are built or sized at the start, and carry each later stage's demands from node 0. */
function network(draft, stages) {
  const { int, chance } = draft.die;
  const nodes = int(3, 5);
  const pairs = times(nodes - 1, (k) => [int(0, k), k + 1]);
  for (let extra = int(1, 4); extra > 0; extra--) {
    const from = int(0, nodes - 1);
    pairs.push([from, (from + int(1, nodes - 1)) % nodes]);
  }
  const sized = chance(0.3);
  const arcs = pairs.map(([from, to]) => ({
    from,
    to,
    built: sized ? draft.column(int(1, 6), { upper: chance(0.3) ? int(20, 60) : Infinity }) : draft.binary(int(10, 90)),
  }));
  for (draft.stage = 1; draft.stage < stages; draft.stage++) {
    const flows = arcs.map(() => draft.column(int(1, 6)));
    arcs.forEach(({ built }, a) =>
      sized ? draft.row([...ones([flows[a]]), [built, -1]], 'L', 0) : draft.gate([flows[a]], built, 25 * nodes),
    );
    for (let node = 1; node < nodes; node++) {
      const terms = arcs.flatMap(({ from, to }, a) =>
        to === node || from === node ? [[flows[a], to === node ? 1 : -1]] : [],
      );
      draft.row([...terms, [draft.shortage(), 1]], 'E', draft.random(0, 25));
    }
  }
}

/** Rows of any sign on this stage's columns and the last one's, each of which can be broken at the penalty. */
function randomLp(draft, stages) {
  const { int, chance, pick } = draft.die;
  let earlier = [];
  for (; draft.stage < stages; draft.stage++) {
    const own = times(int(2, 4), () =>
      chance(0.5)
        ? draft.column(draft.random(1, 9))
        : draft.column(int(-8, 6), { lower: pick([0, 0, -5]), upper: int(5, 30) }),
    );
    for (let rows = int(1, 3); rows > 0; rows--) {
      const terms = [...earlier, ...own]
        .filter((j) => j === own[0] || chance(0.6))
        .map((j) => [j, pick([-2, -1, 1, 2, 3])]);
      const type = pick(['L', 'G', 'G', 'E']);
      if (type !== 'L') terms.push([draft.shortage(), 1]);
      if (type !== 'G') terms.push([draft.shortage(), -1]);
      draft.row(terms, type, draft.random(0, 30));
    }
    earlier = own;
  }
}

const FAMILIES = { fixedCharges, lotSizing, network, randomLp };

/** A plain model, and how it is made harsh. */
export function harshModel(seed) {
  const die = dice(seed);
  const { int, chance, pick, unit } = die;
  const family = Object.keys(FAMILIES)[seed % 4];
  const stages = pick([2, 2, 2, 3, 4]);
  const probabilities = times(stages, (stage) => {
    const weights = times(stage === 0 ? 1 : int(2, stages === 2 ? 6 : 3), () => 0.2 + unit());
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.map((weight) => weight / total);
  });
  const draft = new Draft(die, probabilities);
  FAMILIES[family](draft, stages);
  const { columns, rows } = draft;
  const units = (count) => {
    const [widest, shared] = [pick([0, 3, 6, 6]), chance(0.3)];
    const common = int(-widest, widest);
    return times(count, () => 10 ** (shared ? common : int(-widest, widest)));
  };
  return {
    family,
    probabilities,
    columns,
    rows,
    sign: chance(0.3) ? -1 : 1,
    bigM: pick([undefined, 1e4, 1e6, 1e7, 1e9, 1e9]),
    penalty: pick([50, 1e3, 1e6, 1e9, 1e9]),
    farBound: pick([Infinity, Infinity, 1e9, 1e9, 1e12]),
    rowUnits: units(rows.length),
    columnUnits: units(columns.length).map((size, j) => (columns[j].integer ? 1 : size)),
    risk: chance(0.3) ? { risk: 'cvar', alpha: pick([0.5, 0.8]), riskWeight: pick([0.3, 0.7, 1]) } : undefined,
  };
}

export const inOutcome = (value, outcome) => (Array.isArray(value) ? value[outcome] : value);

/** The three SMPS texts. A column's value there, times its unit, is its plain value. */
export function harshFiles({ probabilities, columns, rows, sign, bigM, penalty, farBound, rowUnits, columnUnits }) {
  const lines = (...parts) => [...parts.flat(4).filter(Boolean), 'ENDATA', ''].join('\n');
  const costOf = (j, outcome) =>
    sign * (columns[j].penalty ? penalty : inOutcome(columns[j].cost, outcome)) * columnUnits[j];
  const sideOf = (i, outcome) => inOutcome(rows[i].rhs, outcome) * rowUnits[i];
  const entriesOf = (j) =>
    rows.flatMap(({ terms, big }, i) =>
      terms
        .filter(([column]) => column === j)
        .map(([, value]) => ` C${j} R${i} ${(big === j && bigM ? -bigM : value) * rowUnits[i] * columnUnits[j]}`),
    );
  const cor = lines(
    ['NAME', sign < 0 && 'OBJSENSE MAX', 'ROWS', ' N OBJ', rows.map(({ type }, i) => ` ${type} R${i}`), 'COLUMNS'],
    columns.map(({ integer }, j) => [
      integer && " M 'MARKER' 'INTORG'",
      ` C${j} OBJ ${costOf(j, 0)}`,
      entriesOf(j),
      integer && " M 'MARKER' 'INTEND'",
    ]),
    ['RHS', rows.map((_, i) => ` RHS R${i} ${sideOf(i, 0)}`), 'BOUNDS'],
    columns.map(({ lower, upper }, j) => [
      lower !== 0 && ` LO B C${j} ${lower / columnUnits[j]}`,
      // A far bound is far in the column's own unit, and in the plain one.
      Math.min(upper, farBound) < Infinity &&
        ` UP B C${j} ${upper < Infinity ? upper / columnUnits[j] : farBound / Math.min(1, columnUnits[j] * 1e3)}`,
    ]),
  );
  const firstOf = (list, stage) => list.findIndex((own) => own.stage >= stage);
  const tim = lines(
    ['TIME', 'PERIODS'],
    probabilities.map((_, t) => ` C${firstOf(columns, t)} ${t === 0 ? 'OBJ' : `R${firstOf(rows, t)}`} T${t}`),
  );
  const sto = lines(
    ['STOCH', 'BLOCKS DISCRETE'],
    probabilities.map((own, t) =>
      own.map(
        (probability, outcome) =>
          t > 0 && [
            ` BL B${t} T${t} ${probability}`,
            rows.map(({ stage, rhs }, i) => stage === t && Array.isArray(rhs) && ` RHS R${i} ${sideOf(i, outcome)}`),
            columns.map(
              ({ stage, cost }, j) => stage === t && Array.isArray(cost) && ` C${j} OBJ ${costOf(j, outcome)}`,
            ),
          ],
      ),
    ),
  );
  return { cor, tim, sto };
}

export function harshProblem(model) {
  const { cor, tim, sto } = harshFiles(model);
  return parse(cor, tim, sto);
}

/** The options under which a model is solved: every method that takes it, and their main variants. */
export function harshWays({ probabilities, columns, risk }) {
  const isTree = probabilities.length > 2;
  if (isTree && risk) return [{ ...risk, method: 'sddp' }];
  const integral = columns.some(({ integer }) => integer);
  const laterIntegers = columns.some(({ integer, stage }) => integer && stage > 0);
  return [
    {},
    { method: 'ef' },
    { method: 'dd' },
    { method: 'ph' },
    { method: 'sddp' },
    !laterIntegers && { method: 'benders' },
    !laterIntegers && !isTree && { method: 'benders', async: true, cuts: 'single' },
    !laterIntegers && !isTree && integral && { method: 'benders', master: 'mip' },
    !isTree && integral && { method: 'ph', frankWolfe: true },
  ]
    .filter(Boolean)
    .map((way) => ({ ...risk, ...way }));
}
