import { describe, expect, it } from 'vitest';
import { buildProblem, InputError, inspect } from '../../src/index.js';
import { expectNear, expectOptimal, expectValidBounds, solveHere } from '../support/run.js';

const SENSES = [
  ['minimize', 1],
  ['maximize', -1],
];

describe.each(SENSES)('to %s', (sense, sign) => {
  /** Orders take two stages, the size is only handed on, and every kind of number is random. */
  const store = {
    sense,
    firstStage(stage) {
      const order = stage.variable('order', { cost: sign, upper: 4 });
      stage.objective(sign * 7);
      return { size: stage.variable('size', { cost: sign * 0.3 }), due: [order, order], stock: order };
    },
    recourse(stage, { size, due, stock }, { demand, price }, t) {
      const order = stage.variable('order', { cost: sign * 0.4, upper: demand });
      const left = stage.variable('stock', { cost: sign * 0.1 * t });
      const short = stage.variable('short', { cost: sign * price });
      const supply = stock.times(1 - price / 20).plus(due[0], short);
      stage.constraint('balance', supply.minus(left).atLeast(demand));
      stage.constraint('room', left.atMost(size));
      stage.objective(sign * demand * t);
      if (t < 3) return { stock: left, due: [due[1], order], size };
    },
  };
  const outcomes = {
    low: [{ data: { demand: 2, price: 3 }, probability: 1 }],
    high: [
      { data: { demand: 6, price: 4 }, probability: 0.25 },
      { data: { demand: 11, price: 6 }, probability: 0.75 },
    ],
  };
  const moves = { start: { low: 0.4, high: 0.6 }, low: { low: 0.8, high: 0.2 }, high: { low: 0.3, high: 0.7 } };
  const edges = (from, t) => Object.fromEntries(Object.entries(moves[from]).map(([to, p]) => [`${to}${t}`, p]));
  const list = [3, 1, 2].flatMap((t) =>
    ['low', 'high'].map((kind) => ({
      name: `${kind}${t}`,
      outcomes: outcomes[kind],
      next: t < 3 ? edges(kind, t + 1) : undefined,
    })),
  );
  const grow = (from, t) =>
    Object.entries(moves[from]).flatMap(([to, p]) =>
      outcomes[to].map(({ data, probability }) => ({
        data,
        probability: p * probability,
        children: t < 3 ? grow(to, t + 1) : [],
      })),
    );

  it.each(['ef', 'benders', 'sddp'])('a Markov chain has the optimum of its tree, by %s', async (method) => {
    const truth = await solveHere(buildProblem({ ...store, tree: grow('start', 1) }), { method: 'ef' });
    const chain = buildProblem({ ...store, nodes: { first: edges('start', 1), list } });
    const result = await solveHere(chain, { method });
    expectOptimal(result, truth.objective);
    expect(result.scenarios).toBe(27);
    expect(Object.keys(result.firstStage)).toEqual(['order', 'size', 'order#2', 'order#3']);
    expectNear(result.firstStage.size, truth.firstStage.size);
  });

  it('the bound of a cyclic inventory is always valid, and reaches the closed form', async () => {
    const [discount, cost, holding, penalty, fee] = [0.6, 1, 0.2, 4, 0.5];
    const problem = buildProblem({
      sense,
      firstStage: (stage) => stage.variable('stock', { cost: sign * cost, upper: 20 }),
      recourse(stage, stock, demand) {
        const left = stage.variable('left', { cost: sign * holding });
        const lost = stage.variable('lost', { cost: sign * penalty, upper: demand });
        const bought = stage.variable('bought', { cost: sign * cost });
        const next = stage.variable('stock', { upper: 20 });
        stage.constraint('sales', left.equals(stock.plus(lost).minus(demand)));
        stage.constraint('refill', next.equals(left.plus(bought)));
        stage.objective(sign * fee * demand);
        return next;
      },
      nodes: {
        first: { week: 1 },
        list: [{ name: 'week', outcomes: [{ data: 2 }, { data: 6 }], next: { week: discount } }],
      },
    });
    // The best policy refills to the higher demand. A week then leaves 2, and sells and buys 4, on average.
    const optimum = sign * (6 * cost + (2 * holding + 4 * fee + 4 * cost) / (1 - discount));
    const reports = [];
    const result = await solveHere(problem, { method: 'sddp', paths: 10, gap: 1e-4 }, reports);
    expectValidBounds([...reports, result], optimum, sense);
    expectNear(result.bound, optimum, 1e-4);
    expectNear(result.firstStage.stock, 6);
  });
});

const outcomes = [{ data: 1 }, { data: 2, name: 'two' }];
const loop = { name: 'a', outcomes, next: { a: 0.5 } };
const graph = (...list) => ({ nodes: { first: { a: 1 }, list } });
const model = (changes) =>
  buildProblem({
    firstStage: (stage) => ({ levels: [stage.variable('x')] }),
    recourse: (stage) => ({ levels: [stage.variable('y')] }),
    ...graph(loop),
    ...changes,
  });
const handOn = (stage, state) => (stage.variable('y'), state);

it('recourse gets the name of its node, and the earliest stage of it', () => {
  const calls = [];
  model({
    recourse: (stage, state, data, t, node) => (calls.push(`${node} ${t} ${data}`), handOn(stage, state)),
    ...graph(
      { name: 'c', outcomes: [{ data: 3 }] },
      { name: 'b', outcomes: [{ data: 4 }], next: { a: 0.5, c: 0.5 } },
      { ...loop, next: { b: 1 } },
    ),
  });
  expect(calls).toEqual(['c 3 3', 'b 2 4', 'a 1 1', 'a 1 2']);
});

it.each([
  [(x) => x, ['x']],
  [(x, z) => [z, [x, x]], ['z', 'x', 'x#2']],
  [(x, z) => ({ lakes: [{ level: x }], 'in store': z }), ['lakes[0].level', '["in store"]']],
  [(x) => ({ ['__proto__']: x }), ['__proto__']],
  [() => ({}), []],
])('states have readable names (%#)', (nest, states) => {
  const problem = model({ firstStage: (stage) => nest(stage.variable('x'), stage.variable('z')), recourse: handOn });
  expect(inspect(problem).graph).toEqual({ cyclic: true, states });
});

it('any text names a node, and "first" may discount', async () => {
  const problem = model({
    recourse: (stage, { levels }, data) => {
      stage.variable('y', { lower: data, cost: 1 });
      return { levels };
    },
    nodes: {
      first: { ['__proto__']: 0.5 },
      list: [
        { name: '__proto__', outcomes, next: { root: 0.5 } },
        { name: 'root', outcomes },
      ],
    },
  });
  expect(inspect(problem).stages.map(({ name }) => name)).toEqual(['_root', '__proto__', 'root']);
  expectOptimal(await solveHere(problem, { method: 'ef' }), 0.75 * 1.5);
});

describe('a mistake is named', () => {
  const returning = (state) => ({
    recourse: (stage, _, data) => state(stage.variable('y'), stage.variable('z'), data),
  });
  let outside;
  const leaking = (recourse) => ({ firstStage: (stage) => (outside = stage.variable('x')), recourse });
  const endless = [];
  endless.push(endless);

  it.each([
    [{ tree: outcomes }, 'this has tree and nodes'],
    [{ stageNames: ['a', 'b'] }, 'stageNames does not go with nodes'],
    [{ nodes: [loop] }, '"nodes" must be an object, such as { first, list }'],
    [{ nodes: { list: [loop] } }, '"first" must be a plain object of probabilities'],
    [{ nodes: { first: {}, list: [loop] } }, 'the first stage leads to no node'],
    [{ nodes: { first: { a: 2 }, list: [loop] } }, 'the successors of the first stage sum to 2'],
    [graph(), 'the list of nodes must not be empty'],
    [graph(null), 'node 1 of the list must be an object'],
    [graph({ outcomes }), 'node 1 of the list needs text as its name'],
    [graph(loop, loop), "node 'a' is defined twice"],
    [graph(loop, { ...loop, name: 'b' }), "no path leads from the first stage to node 'b'"],
    [graph({ ...loop, nxet: {} }), "node 'a' has the unknown field 'nxet'"],
    [graph({ name: 'a' }), "the outcomes of node 'a' must be a list"],
    [graph({ ...loop, outcomes: [{ data: 1, probability: 0.5 }] }), "the outcomes of node 'a' sum to 0.5"],
    [graph({ ...loop, next: new Map([['a', 0.5]]) }), `"next" of node 'a' must be a plain object`],
    [graph({ ...loop, next: { a: '0.5' } }), `"next" of node 'a' needs a number for node 'a'`],
    [graph({ ...loop, next: { a: -1 } }), "node 'a' leads to node 'a' with probability -1"],
    [graph({ ...loop, next: { b: 1 } }), "node 'a' leads to node 'b', which does not exist"],
    [graph({ ...loop, next: { a: 1 } }), "the cycle through node 'a' has no discount"],
    [{ firstStage() {} }, 'the first stage returns nothing as state; a state is made of variables'],
    [{ firstStage: () => ({ a: [5] }) }, 'the first stage returns a number as state.a[0]; set a variable equal'],
    [{ firstStage: () => [new Map()] }, 'the first stage returns an instance of a class as state[0]'],
    [{ firstStage: () => endless }, 'a state that holds itself at state[0]'],
    [returning(() => {}), "outcome '1' of node 'a' returns nothing as state, where the first stage returns an object"],
    [returning(() => ({})), "node 'a' returns nothing as state.levels"],
    [
      returning((y, z) => ({ levels: [y, z] })),
      'an array of 2 as state.levels, where the first stage returns an array of 1',
    ],
    [returning((y, z) => ({ levels: [y], z })), "node 'a' returns state.z, which the first stage does not"],
    [returning((y) => ({ levels: [y.plus(1)] })), "node 'a' returns an expression as state.levels[0]"],
    [
      returning((y, z, data) => ({ levels: [data > 1 ? y : z] })),
      "outcome 'two' of node 'a' returns another variable as state.levels[0] than outcome '1'",
    ],
    [leaking((stage) => handOn(stage, outside)), "node 'a' returns 'x' as state, which belongs to another node"],
    [leaking((stage) => stage.constraint('c', outside.atMost(1))), "node 'a' uses 'x', which is neither its own nor"],
    [{ recourse: (_, state) => state }, "outcome '1' of node 'a' has no variables"],
    [
      { recourse: (stage, state, data) => (stage.variable(`v${data}`), state) },
      "variable 'v2' is in outcome 'two' of node 'a' but not in the first",
    ],
  ])('case %#', (changes, message) => {
    expect(() => model(changes)).toThrow(InputError);
    expect(() => model(changes)).toThrow(message);
  });
});
