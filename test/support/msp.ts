/** Problems in MSPFormat, with their extensive forms. */
const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));

/** Rows reach back over several stages, names recur, and any number may come from the lattice. */
export function awkwardMsp({ int, chance, pick }) {
  const [stages, maximize] = [int(2, 4), chance(0.4)];
  const number = (low, high) =>
    pick([
      [int(low, high)],
      [int(low, high)],
      [{ ADD: 'w' }, { MUL: 0.5 }, { ADD: int(low, high) }],
      [{ ADD: [{ ADD: 'v' }, { MUL: 'w' }] }, { MUL: 0.25 }, { ADD: [int(low, high)] }],
    ]);
  const [variables, constraints] = [[], []];
  for (let stage = 0; stage < stages; stage++) {
    for (const name of ['a', 'b']) {
      const type = pick(['CONTINUOUS', 'CONTINUOUS', 'CONTINUOUS', 'INTEGER', 'BINARY']);
      variables.push({ name, stage, type, obj: number(-3, 3), lb: [int(-2, 0)], ub: number(1, 5) });
    }
    for (const name of ['over', 'under'])
      variables.push({ name, stage, type: 'CONTINUOUS', obj: [maximize ? -9 : 9], lb: [0], ub: ['inf'] });
    const lhs = [
      ...times(3, () => ({ name: pick(['a', 'b']), stage: int(0, stage), coefficient: number(-2, 2) })),
      { name: 'over', stage, coefficient: [-1] },
      { name: 'under', stage, coefficient: [1] },
    ];
    constraints.push({ name: '', type: pick(['EQ', 'LEQ', 'GEQ']), lhs, rhs: chance(0.3) ? ['v'] : number(-2, 4) });
  }
  const levels = times(stages, (t) => times(t === 0 ? 1 : 2, (k) => `n${t}${k}`));
  const lattice = {};
  levels.forEach((names, stage) => {
    const common = chance(0.5) && pick([0.25, 0.5]);
    for (const name of names) {
      const first = common || pick([0.25, 0.75, 1]);
      const successors = Object.fromEntries((levels[stage + 1] ?? []).map((next, k) => [next, k ? 1 - first : first]));
      lattice[name] = { stage, state: { v: int(0, 3), w: int(0, 3) }, successors };
    }
  });
  return { problem: { version: 'MSMLP 1.1', name: 'awkward', maximize, variables, constraints }, lattice };
}

function valueOf(given, state) {
  if (typeof given === 'string') return given === 'inf' ? Infinity : state[given];
  if (!Array.isArray(given)) return given;
  if (typeof given[0] !== 'object') return valueOf(given[0], state);
  return given.reduce((sum, { ADD, MUL }) => (MUL ? sum * valueOf(MUL, state) : sum + valueOf(ADD, state)), 0);
}

/** For `solveForm`. */
export function formOfMsp({ problem: { maximize, variables, constraints }, lattice }) {
  const form = { sign: maximize ? -1 : 1, variables: [], constraints: [], constant: 0 };
  const visit = ({ stage, state, successors }, weight, before) => {
    const columns = { ...before };
    for (const { name, obj, lb, ub, type } of variables.filter((own) => own.stage === stage)) {
      const [least, most] = type === 'BINARY' ? [0, 1] : [-Infinity, Infinity];
      const [lower, upper] = [Math.max(least, valueOf(lb, state)), Math.min(most, valueOf(ub, state))];
      const [cost, integer] = [form.sign * weight * valueOf(obj, state), type !== 'CONTINUOUS'];
      columns[name + stage] =
        form.variables.push({ cost, lower, upper: integer ? Math.floor(upper) : upper, integer }) - 1;
    }
    const { type, lhs, rhs } = constraints[stage];
    const entries = new Map();
    for (const term of lhs) {
      const j = columns[term.name + term.stage];
      entries.set(j, (entries.get(j) ?? 0) + valueOf(term.coefficient, state));
    }
    const side = valueOf(rhs, state);
    form.constraints.push({
      entries,
      lower: type === 'LEQ' ? -Infinity : side,
      upper: type === 'GEQ' ? Infinity : side,
    });
    for (const [next, probability] of Object.entries(successors))
      if (probability > 0) visit(lattice[next], weight * probability, columns);
  };
  visit(lattice.n00, 1, {});
  return form;
}
