/** A two-stage problem as one LP file that tells nothing but its matrix: its names and its order are scrambled. */

/** The rows and columns of one scenario, with its data. */
function scenarioOf({ core, distribution: { entries, discrete } }, number) {
  const columns = core.columnNames.map((_, j) => ({
    cost: core.cost[j],
    lower: core.columnLower[j],
    upper: core.columnUpper[j],
    integer: core.integer[j],
  }));
  const { starts, indices, values } = core.matrix;
  const rows = core.rowTypes.map((type, i) => ({
    type,
    rhs: core.rhs[i],
    range: core.range[i],
    terms: new Map(Array.from(indices.subarray(starts[i], starts[i + 1]), (j, k) => [j, values[starts[i] + k]])),
  }));
  const scenario = { rows, columns, probability: 1, constant: core.constant };
  for (const { probabilities, outcomes } of discrete.toReversed()) {
    const outcome = number % probabilities.length;
    number = Math.floor(number / probabilities.length);
    scenario.probability *= probabilities[outcome];
    for (let k = outcomes.starts[outcome]; k < outcomes.starts[outcome + 1]; k++) {
      const { kind, row, column } = entries[outcomes.indices[k]];
      if (kind === 'matrix') rows[row].terms.set(column, outcomes.values[k]);
      else (rows[row] ?? columns[column] ?? scenario)[kind] = outcomes.values[k];
    }
  }
  return scenario;
}

/** The extensive form as lists. With `copies`, each scenario has the whole first stage, as mpi-sppy writes it. */
export function flatForm(problem, { copies = false } = {}) {
  const { firstRows, firstColumns, distribution, sense } = problem;
  const form = { sense, rows: [], columns: [], constant: 0 };
  const count = distribution.discrete.reduce((product, { probabilities }) => product * probabilities.length, 1);
  let first;
  for (let s = 0; s < count; s++) {
    const { rows, columns, probability, constant } = scenarioOf(problem, s);
    const hasFirst = copies || s === 0;
    first ??= columns;
    form.constant += probability * constant;
    columns.forEach((column, j) => {
      if (j >= firstColumns || copies) column.cost *= probability;
      if (j >= firstColumns || hasFirst) form.columns.push(column);
      if (j >= firstColumns || s === 0) return;
      const terms = [
        [column, 1],
        [first[j], -1],
      ];
      if (copies) form.rows.push({ type: 'E', rhs: 0, range: NaN, terms });
      else columns[j] = first[j];
    });
    for (const row of rows.slice(hasFirst ? 0 : firstRows))
      form.rows.push({
        ...row,
        terms: [...row.terms].filter(([, value]) => value !== 0).map(([j, value]) => [columns[j], value]),
      });
  }
  return form;
}

/** Names the rows and columns, and returns the lines of the file. `random` gives numbers from 0 to below 1. */
export function scrambledLines({ sense, rows, columns, constant }, random) {
  const shuffled = (list) => {
    const all = [...list];
    for (let k = all.length - 1; k > 0; k--) {
      const other = Math.floor(random() * (k + 1));
      [all[k], all[other]] = [all[other], all[k]];
    }
    return all;
  };
  shuffled(columns).forEach((column, j) => (column.name = `v${j}`));
  shuffled(rows).forEach((row, i) => (row.name = `r${i}`));
  const signed = (value) => `${value < 0 ? '-' : '+'}${Math.abs(value)}`.replace('Infinity', 'inf');
  const sumOf = (terms) =>
    (terms.length > 0 ? shuffled(terms) : [[columns[0], 0]])
      .map(([{ name }, value]) => `${signed(value)} ${name}`)
      .join('\n');
  const lineOf = ({ name, type, rhs, range, terms }) => {
    if (Number.isNaN(range)) return `${name}: ${sumOf(terms)} ${{ L: '<=', G: '>=', E: '=' }[type]} ${signed(rhs)}`;
    const lower = type === 'L' || (type === 'E' && range < 0) ? rhs - Math.abs(range) : rhs;
    return `${name}: ${signed(lower)} <= ${sumOf(terms)} <= ${signed(lower + Math.abs(range))}`;
  };
  const order = shuffled(columns);
  const used = new Set(rows.flatMap(({ terms }) => terms.map(([column]) => column)));
  const priced = order.filter((column) => column.cost !== 0 || !used.has(column));
  return [
    sense,
    `total: ${sumOf(priced.map((column) => [column, column.cost]))} ${constant ? signed(constant) : ''}`,
    'subject to',
    ...shuffled(rows).map(lineOf),
    'bounds',
    ...order.flatMap(({ name, lower, upper }) =>
      lower === 0 && upper === Infinity ? [] : `${signed(lower)} <= ${name} <= ${signed(upper)}`,
    ),
    'general',
    ...order.flatMap(({ name, integer }) => (integer ? name : [])),
    'end',
  ];
}
