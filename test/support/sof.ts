import { parseSof } from '../../src/io/sof/read.js';

export const variable = (name) => ({ type: 'Variable', name });
const termsOf = (pairs) => pairs.map(([coefficient, name]) => ({ coefficient, variable: name }));

/** Each term is a coefficient and the names that it multiplies. */
export function polynomial(...terms) {
  const ofDegree = (degree) => terms.filter(({ length }) => length === degree + 1);
  const constant = ofDegree(0).reduce((total, [value]) => total + value, 0);
  if (ofDegree(2).length === 0) return { type: 'ScalarAffineFunction', terms: termsOf(ofDegree(1)), constant };
  const quadratic = ofDegree(2).map(([c, a, b]) => ({
    coefficient: a === b ? 2 * c : c,
    variable_1: a,
    variable_2: b,
  }));
  return { type: 'ScalarQuadraticFunction', affine_terms: termsOf(ofDegree(1)), quadratic_terms: quadratic, constant };
}

export function interval(lower, upper) {
  if (lower === upper) return { type: 'EqualTo', value: lower };
  if (lower === -Infinity) return { type: 'LessThan', upper };
  return upper === Infinity ? { type: 'GreaterThan', lower } : { type: 'Interval', lower, upper };
}

/** From a subproblem as `{ states, random, bounds, rows, objective }`, whose rows are `[terms, lower, upper]`. */
export function subproblemOf({ states, random = [], bounds, rows, objective }, sense = 'min') {
  const names = new Set([...Object.values(states).flat(), ...random, ...Object.keys(bounds)]);
  return {
    state_variables: Object.fromEntries(Object.entries(states).map(([name, [from, out]]) => [name, { in: from, out }])),
    random_variables: random,
    subproblem: {
      version: { major: 1, minor: 2 },
      variables: [...names].map((name) => ({ name })),
      objective: { sense, function: polynomial(...objective) },
      constraints: [
        ...rows.map(([terms, ...sides]) => ({ function: polynomial(...terms), set: interval(...sides) })),
        ...Object.entries(bounds).map(([name, sides]) => ({ function: variable(name), set: interval(...sides) })),
      ],
    },
  };
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, v]) => [key, change(v)]));

export function fileOf({ sense, initial, successors, nodes, subproblems }) {
  return {
    version: { major: 1, minor: 0 },
    root: { state_variables: initial, successors },
    nodes,
    subproblems: mapValues(subproblems, (each) => subproblemOf(each, sense)),
  };
}

export const read = (file, options) => parseSof(JSON.stringify(file), 'p.sof.json', options);

/** Orders at 2 and sells at 5 against a demand of 4 or 10. The best order is 10, for -18. */
export const shop = () =>
  fileOf({
    initial: { stock: 0 },
    successors: { buy: 1 },
    nodes: {
      buy: { subproblem: 'buy', successors: { sell: 1 } },
      sell: {
        subproblem: 'sell',
        realizations: [
          { probability: 0.4, support: { demand: 4 } },
          { probability: 0.6, support: { demand: 10 } },
        ],
      },
    },
    subproblems: {
      buy: { states: { stock: ['had', 'has'] }, bounds: { has: [0, 50] }, rows: [], objective: [[2, 'has']] },
      sell: {
        states: { stock: ['had', 'has'] },
        random: ['demand'],
        bounds: { sold: [0, Infinity], has: [0, Infinity] },
        rows: [
          [
            [
              [1, 'sold'],
              [1, 'has'],
              [-1, 'had'],
            ],
            0,
            0,
          ],
          [
            [
              [1, 'sold'],
              [-1, 'demand'],
            ],
            -Infinity,
            0,
          ],
        ],
        objective: [[-5, 'sold']],
      },
    },
  });

/** A graph without a cycle, with skipped layers, early ends and discounts, and randomness in every kind of entry. */
export function awkwardGraph({ int, chance, pick }) {
  const sense = pick(['min', 'max']);
  const dear = sense === 'min' ? 20 : -20;
  const stateNames = ['a', 'b'].slice(0, int(0, 2));
  const subproblem = (random) => {
    const states = Object.fromEntries(
      stateNames.map((name) => [name, [`${name}0`, pick([`${name}1`, `${name}1`, `${name}0`, 'u', ...random])]]),
    );
    const decisions = [...new Set(['u', ...Object.values(states).flat()])].filter((name) => !random.includes(name));
    const term = () => [
      int(-3, 3),
      ...(chance(0.7) ? [pick(decisions)] : []),
      ...(random.length && chance(0.5) ? [pick(random)] : []),
    ];
    const terms = () => [term(), term(), term(), ...random.map((name) => [int(-1, 1), name, pick(random)])];
    const bounded = decisions.filter((name) => !name.endsWith('0') || chance(0.3));
    const bounds = Object.fromEntries(bounded.map((name) => [name, [name.endsWith('0') ? int(0, 2) : -2, int(3, 6)]]));
    const sides = () =>
      pick([
        [1, 1],
        [-Infinity, 2],
        [1, Infinity],
        [-1, 2],
      ]);
    return {
      states,
      random,
      bounds: { ...bounds, over: [0, Infinity], under: [0, Infinity] },
      rows: [
        [[...terms(), [1, 'under'], [-1, 'over']], ...sides()],
        [[...terms(), [1, 'under']], 0, Infinity],
      ],
      objective: [...terms(), [dear, 'over'], [dear, 'under']],
    };
  };
  const subproblems = { calm: subproblem([]), wild: subproblem(['w']), wilder: subproblem(['v', 'w']) };
  const layers = Array.from({ length: int(1, 3) }, (_, t) => [`${t}x`, `${t}y`].slice(0, int(1, 2)));
  const edgesTo = (t) => {
    const targets = [...(layers[t] ?? []), ...(chance(0.2) ? (layers[t + 1] ?? []) : [])];
    const total = pick([1, 1, 0.75]);
    return Object.fromEntries(targets.map((name) => [name, total / targets.length]));
  };
  const node = (t, k) => {
    const name = pick(['calm', 'wild', 'wilder']);
    const support = () => Object.fromEntries(subproblems[name].random.map((random) => [random, int(0, 3)]));
    const realizations = pick([[1], [0.25, 0.75]]).map((probability) => ({ probability, support: support() }));
    return { subproblem: name, realizations, successors: k > 0 && chance(0.2) ? {} : edgesTo(t + 1) };
  };
  const nodes = layers.flatMap((names, t) => names.map((name, k) => [name, node(t, k)]));
  const initial = Object.fromEntries(stateNames.map((name) => [name, int(0, 3)]));
  return { sense, initial, successors: edgesTo(0), nodes: Object.fromEntries(nodes.reverse()), subproblems };
}

/** The extensive form for `solveForm`. Every node has all its variables, and rows tie each state to its parent's. */
export function formOfGraph({ sense, initial, successors, nodes, subproblems }) {
  const form = { sign: sense === 'max' ? -1 : 1, variables: [], constraints: [], constant: 0 };
  const column = (lower, upper) => form.variables.push({ cost: 0, lower, upper }) - 1;
  const visit = (node, support, weight, before) => {
    const { states, bounds, rows, objective } = subproblems[node.subproblem];
    const columns = mapValues(support, (value) => column(value, value));
    for (const name of [...Object.values(states).flat(), ...Object.keys(bounds)])
      columns[name] ??= column(...(bounds[name] ?? [-Infinity, Infinity]));
    const linear = (terms) => {
      const entries = new Map();
      let constant = 0;
      for (const [coefficient, ...names] of terms) {
        const value = names.reduce((product, name) => product * (support[name] ?? 1), coefficient);
        const j = columns[names.find((name) => !(name in support))];
        if (j === undefined) constant += value;
        else entries.set(j, (entries.get(j) ?? 0) + value);
      }
      return { entries, constant };
    };
    for (const [terms, lower, upper] of rows) {
      const { entries, constant } = linear(terms);
      form.constraints.push({ entries, lower: lower - constant, upper: upper - constant });
    }
    for (const [name, [from]] of Object.entries(states))
      form.constraints.push({
        entries: [
          [columns[from], 1],
          [before[name], -1],
        ],
        lower: 0,
        upper: 0,
      });
    const { entries, constant } = linear(objective);
    form.constant += weight * constant;
    for (const [j, cost] of entries) form.variables[j].cost += form.sign * weight * cost;
    follow(
      node.successors,
      weight,
      mapValues(states, ([, out]) => columns[out]),
    );
  };
  const follow = (edges, weight, state) => {
    for (const [name, chance] of Object.entries(edges))
      for (const { probability, support } of nodes[name].realizations)
        visit(nodes[name], support, weight * chance * probability, state);
  };
  follow(
    successors,
    1,
    mapValues(initial, (value) => column(value, value)),
  );
  return form;
}
