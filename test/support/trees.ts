import { buildProblem } from '../../src/model/builder.js';
import { sumOf } from '../../src/model/expression.js';
import { MatrixBuilder } from '../../src/model/matrix.js';
import { loadSolvers } from '../../src/solver/solvers.js';
import { parse } from './run.js';

/**
 * An awkward tree as plain data: 3 to 5 stages, uneven branching, lags of two, incomplete recourse, random matrices
 * and costs, either sense. Some are infeasible, and some unbounded. `integers` is 'none', 'first', 'any' or 'binary'; an
 * `independent` one has the same outcomes after every node, and a `markov` one also, but with chances that depend on the last.
 */
export function awkwardTree(
  { unit, chance, int },
  { integers = 'none', independent = chance(0.35), stages = int(3, 5), markov = false, complete = false } = {},
) {
  const coefficient = () => int(1, 6) * (chance(0.4) ? -0.5 : 0.5);
  const sign = chance(0.3) ? -1 : 1;
  const loose = integers === 'none' && chance(0.3);
  const columns = [];
  const rows = [];
  for (let stage = 0; stage < stages; stage++) {
    const add = (column) => columns.push({ stage, lower: 0, upper: Infinity, ...column }) - 1;
    const own = Array.from({ length: int(1, 3) }, () => {
      if (integers === 'binary') return add({ integer: true, cost: sign * int(-4, 6), upper: 1 });
      const integer = (integers === 'any' || (integers === 'first' && stage === 0)) && chance(0.6);
      const open = !integer && chance(loose ? 0.6 : 0.05);
      return add({
        integer,
        cost: sign * int(-4, 6),
        lower: chance(0.15) ? (open ? -Infinity : -2) : 0,
        upper: open ? Infinity : int(1, 8),
      });
    });
    for (let count = int(stage === 0 ? 0 : 1, 3); count > 0; count--) {
      const terms = new Map();
      columns.forEach((column, j) => {
        if (!column.slack && chance([0.7, 0.6, 0.3][stage - column.stage] ?? 0)) terms.set(j, coefficient());
      });
      terms.set(own[int(0, own.length - 1)], coefficient());
      const type = ['L', 'G', 'E'][int(0, 2)];
      if (chance(type === 'E' ? 0.9 : 0.65) || complete) {
        for (const side of { L: [-1], G: [1], E: [1, -1] }[type])
          terms.set(add({ cost: sign * int(5, 30), slack: true }), side);
      }
      rows.push({ stage, type, terms, rhs: int(-2, 6) + { L: 2, G: -2, E: 0 }[type] });
    }
  }
  const randomIn = (stage) => [
    ...rows.flatMap(({ stage: own, terms, rhs }, row) =>
      own !== stage
        ? []
        : [
            ...(chance(0.8) ? [{ row, draw: () => rhs + int(-4, 4) / 2 }] : []),
            ...[...terms]
              .filter(([j]) => !columns[j].slack && chance(0.15))
              .map(([column, value]) => ({ row, column, draw: () => value + int(-2, 2) / 4 })),
          ],
    ),
    ...columns.flatMap(({ stage: own, cost, slack }, column) =>
      own === stage && !slack && chance(0.25) ? [{ column, draw: () => cost + int(-3, 3) }] : [],
    ),
  ];
  const random = Array.from({ length: stages }, (_, stage) => (stage === 0 ? [] : randomIn(stage)));
  const outcomesOf = (stage) => {
    const weights = Array.from({ length: int(1, stages > 4 ? 2 : 3) }, (_, k) =>
      k > 0 && chance(0.07) ? 0 : 0.1 + unit(),
    );
    const total = weights.reduce((a, b) => a + b);
    return weights.map((weight) => ({
      probability: weight / total,
      values: random[stage].map(({ row, column, draw }) => ({ row, column, value: draw() })),
    }));
  };
  const shared = random.map((_, stage) => outcomesOf(stage));
  const chained = shared.map((outcomes, stage) =>
    (markov ? (shared[stage - 1] ?? []) : []).map(() => {
      const weights = outcomes.map(() => 0.1 + unit());
      return outcomes.map((outcome, k) => ({ ...outcome, probability: weights[k] / weights.reduce((a, b) => a + b) }));
    }),
  );
  const after = (stage, place) => (markov ? chained[stage][place] : independent ? shared[stage] : outcomesOf(stage));
  const grow = (node, stage, place = 0) => ({
    ...node,
    stage,
    children: stage + 1 === stages ? [] : after(stage + 1, place).map((child, k) => grow(child, stage + 1, k)),
  });
  return {
    sign,
    stages,
    columns,
    rows,
    root: grow({ probability: 1, values: [] }, 0),
    shared: independent && !markov ? shared : undefined,
  };
}

/** As SMPS text: blocks if its stages are independent, and otherwise scenarios. */
export function treeText({ sign, stages, columns, rows, root, shared }) {
  const line = ({ row, column, value }) =>
    ` ${column === undefined ? 'RHS' : `C${column}`} ${row === undefined ? 'COST' : `R${row}`} ${value}`;
  const bound = (value) => (Number.isFinite(value) ? value : Math.sign(value) * 1e30);
  const core = [
    'NAME tree',
    ...(sign < 0 ? ['OBJSENSE MAX'] : []),
    'ROWS\n N COST',
    ...rows.map(({ type }, i) => ` ${type} R${i}`),
    'COLUMNS',
    ...columns.flatMap(({ cost }, column) => [
      line({ column, value: cost }),
      ...rows.flatMap(({ terms }, row) => (terms.has(column) ? line({ row, column, value: terms.get(column) }) : [])),
    ]),
    'RHS',
    line({ value: -1.5 }),
    ...rows.map(({ rhs }, row) => line({ row, value: rhs })),
    'BOUNDS',
    ...columns.flatMap(({ lower, upper, integer }, j) => [
      ` LO B C${j} ${bound(lower)}`,
      ` ${integer ? 'UI' : 'UP'} B C${j} ${bound(upper)}`,
    ]),
  ];
  const time = [
    'TIME tree\nPERIODS EXPLICIT',
    ...Array.from({ length: stages }, (_, stage) => ` T${stage}`),
    'ROWS',
    ...rows.map(({ stage }, i) => ` R${i} T${stage}`),
    'COLUMNS',
    ...columns.map(({ stage }, j) => ` C${j} T${stage}`),
  ];
  const stoch = ['STOCH tree', shared ? 'BLOCKS DISCRETE' : 'SCENARIOS DISCRETE'];
  shared?.forEach((outcomes, stage) => {
    for (const { probability, values } of stage > 0 ? outcomes : [])
      stoch.push(` BL B${stage} T${stage} ${probability}`, ...values.map(line));
  });
  let scenarios = 0;
  const write = (start, parent, before) => {
    const name = `S${++scenarios}`;
    const path = [[start, before * start.probability]];
    for (let node = start; (node = node.children[0]);) path.push([node, path.at(-1)[1] * node.probability]);
    stoch.push(
      ` SC ${name} ${parent} ${path.at(-1)[1]} T${start.stage}`,
      ...path.flatMap(([{ values }]) => values.map(line)),
    );
    for (const [node, weight] of path.reverse()) for (const child of node.children.slice(1)) write(child, name, weight);
  };
  if (!shared) write(root, 'ROOT', 1);
  return [core, time, stoch].map((lines) => [...lines, 'ENDATA'].join('\n'));
}

export const treeProblem = (tree) => parse(...treeText(tree));

/** The extensive form, built here from the plain data. Each node has its `name`, `weight`, `parent` and its columns `at`. */
export function formOfTree({ sign, columns, rows, root }) {
  const [nodes, variables, constraints] = [[], [], []];
  const visit = (node, parent, name) => {
    const weight = (parent?.weight ?? 1) * node.probability;
    const at = new Map(parent?.at);
    const valueOf = (row, column, usual) =>
      node.values.find((entry) => entry.row === row && entry.column === column)?.value ?? usual;
    columns.forEach((column, j) => {
      if (column.stage === node.stage)
        at.set(
          j,
          variables.push({
            ...column,
            owner: name,
            ownCost: sign * valueOf(undefined, j, column.cost),
            cost: sign * weight * valueOf(undefined, j, column.cost),
          }) - 1,
        );
    });
    rows.forEach(({ stage, type, terms, rhs }, i) => {
      if (stage !== node.stage) return;
      const side = valueOf(i, undefined, rhs);
      const entries = [...terms].map(([j, value]) => [at.get(j), valueOf(i, j, value)]);
      constraints.push({
        name: `'R${i}' of ${name}`,
        entries,
        lower: type === 'L' ? -Infinity : side,
        upper: type === 'G' ? Infinity : side,
      });
    });
    const self = { ...node, name, weight, parent, at };
    nodes.push(self);
    node.children.forEach((child, k) => visit(child, self, `${name}_${k}`));
  };
  visit(root, undefined, 'ROOT');
  return { sign, nodes, variables, constraints, constant: 1.5 };
}

/** The same under nested CVaR: a node's value is its cost, (1 - w) E[children] and w (t + E[excess over t] / (1 - alpha)). */
export function withNestedRisk(form, { alpha, riskWeight }) {
  const variables = form.variables.map((variable) => ({ ...variable, cost: 0 }));
  const constraints = [...form.constraints];
  const add = (lower = -Infinity) => variables.push({ lower, upper: Infinity, cost: 0 }) - 1;
  const values = new Map(form.nodes.map((node) => [node, add()]));
  for (const node of form.nodes) {
    const entries = [
      [values.get(node), -1],
      ...form.variables.flatMap(({ owner, ownCost }, j) => (owner === node.name ? [[j, ownCost]] : [])),
    ];
    const threshold = add();
    if (node.children.length > 0) entries.push([threshold, riskWeight]);
    for (const child of form.nodes.filter(({ parent, weight }) => parent === node && weight > 0)) {
      const excess = add(0);
      constraints.push({
        entries: [
          [excess, 1],
          [threshold, 1],
          [values.get(child), -1],
        ],
        lower: 0,
        upper: Infinity,
      });
      entries.push(
        [values.get(child), (1 - riskWeight) * child.probability],
        [excess, (riskWeight * child.probability) / (1 - alpha)],
      );
    }
    if (node.weight > 0) constraints.push({ entries, lower: 0, upper: 0 });
  }
  variables[values.get(form.nodes[0])].cost = 1;
  return { ...form, variables, constraints };
}

/** What HiGHS alone makes of such a form: `status`, and with an optimum its `objective` in the tree's sense. */
export async function solveForm({ sign, variables, constraints, constant }) {
  const matrix = new MatrixBuilder();
  for (const { entries } of constraints) {
    for (const [column, value] of entries) if (value !== 0) matrix.add(column, value);
    matrix.endRow();
  }
  const field = (items, name) => Float64Array.from(items, (item) => item[name]);
  const model = {
    cost: field(variables, 'cost').map((cost) => 1024 * cost),
    columnLower: field(variables, 'lower'),
    columnUpper: field(variables, 'upper'),
    rowLower: field(constraints, 'lower'),
    rowUpper: field(constraints, 'upper'),
    matrix: matrix.build(variables.length),
    integer: variables.some(({ integer }) => integer)
      ? Uint8Array.from(variables, ({ integer }) => Number(integer ?? 0))
      : undefined,
  };
  const { objective, bound, solution } = (await loadSolvers({ kernel: false })).solveOnce(model, { relativeGap: 1e-9 });
  if (solution) return { status: 'optimal', objective: (sign * objective) / 1024 + constant, solution };
  return { status: bound === Infinity ? 'infeasible' : 'unbounded' };
}

export const truthOf = (tree) => solveForm(formOfTree(tree));

/** A reservoir over some stages, with so many independent inflows in each. It takes several passes to solve. */
export function reservoir(stages, outcomes) {
  const columns = [];
  const rows = [];
  const shared = [];
  for (let stage = 0; stage < stages; stage++) {
    const [stored, released, cheap, dear] = [0, 1, 2, 3].map((k) => 4 * stage + k);
    const costs = [0, 0, 2 + (stage % 3), 11 + stage];
    columns.push(...[20, 9, 3, Infinity].map((upper, k) => ({ stage, lower: 0, upper, cost: costs[k] })));
    rows.push(
      {
        stage,
        type: 'L',
        rhs: 14,
        terms: new Map([[stored, 1], [released, 1], ...(stage > 0 ? [[stored - 4, -0.97]] : [])]),
      },
      { stage, type: 'G', rhs: 9, terms: new Map([released, cheap, dear].map((j) => [j, 1])) },
    );
    shared.push(
      Array.from({ length: outcomes }, (_, k) => ({
        probability: 1 / outcomes,
        values: [{ row: 2 * stage, value: (11 * (k + 0.3)) / outcomes }],
      })),
    );
  }
  return independentTree(columns, rows, shared);
}

/** Its nodes are made only when asked for, so it may be vast. */
function independentTree(columns, rows, shared) {
  const grow = (node, stage) => ({
    ...node,
    stage,
    get children() {
      return (shared[stage + 1] ?? []).map((child) => grow(child, stage + 1));
    },
  });
  return { sign: 1, stages: shared.length, columns, rows, shared, root: grow({ probability: 1, values: [] }, 0) };
}

/** Lot sizing with a set-up for each product in each node, and a shared capacity. Demand left unmet is dear. */
export function lotSizing(stages, outcomes, products = 2) {
  const columns = [];
  const rows = [];
  const shared = [];
  for (let stage = 0; stage < stages; stage++) {
    const capacity = new Map();
    const demands = [];
    for (let product = 0; product < products; product++) {
      const add = (column) => columns.push({ stage, lower: 0, upper: Infinity, ...column }) - 1;
      const setUp = add({ cost: 14 + 5 * product, upper: 1, integer: true });
      const [made, stock, unmet] = [add({ cost: 1 }), add({ cost: 1, upper: 20 }), add({ cost: 12 })];
      const before = stage > 0 ? [[stock - 4 * products, 1]] : [];
      capacity.set(made, 1);
      rows.push({
        stage,
        type: 'L',
        rhs: 0,
        terms: new Map([
          [made, 1],
          [setUp, -16],
        ]),
      });
      demands.push(
        rows.push({ stage, type: 'E', rhs: 5, terms: new Map([[made, 1], [unmet, 1], [stock, -1], ...before]) }) - 1,
      );
    }
    rows.push({ stage, type: 'L', rhs: 10 * products, terms: capacity });
    shared.push(
      Array.from({ length: outcomes }, (_, k) => ({
        probability: 1 / outcomes,
        values: demands.map((row, product) => ({ row, value: 2 + ((3 * k + 2 * product + stage) % 7) })),
      })),
    );
  }
  return independentTree(columns, rows, shared);
}

/** Lakes that each serve a town, which pays ever more for what it lacks. Their curved costs take many cuts. */
export function lakes(stages, outcomes, count = 5) {
  const month = (stage, stored, rain) =>
    stored.map((before, k) => {
      const after = stage.variable(`stored${k}`, { upper: 30 });
      const lacking = Array.from({ length: 8 }, (_, tier) =>
        stage.variable(`lacking${k}_${tier}`, { upper: tier < 7 ? 1 : Infinity, cost: (1 + k) * 1.4 ** tier }),
      );
      stage.constraint(
        `water${k}`,
        after.minus(...lacking).atMost(
          sumOf([before])
            .times(0.99)
            .plus(rain(k) - 9),
        ),
      );
      return after;
    });
  return buildProblem({
    firstStage: (stage) => month(stage, Array(count).fill(14), () => 0),
    recourse: (stage, stored, draw, t) => month(stage, stored, (k) => (7.3 * (draw + 1) * (k + t)) % 8),
    independent: Array.from({ length: stages - 1 }, () => Array.from({ length: outcomes }, (_, data) => ({ data }))),
  });
}
