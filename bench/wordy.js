/** A two-stage problem as a modelling tool would write it: costs defined by rows, bounds as rows, and a copy of the first stage. */
export function wordy(problem) {
  const { core, firstColumns, firstRows, distribution } = problem;
  const columns = core.columnNames.map((name, j) => ({
    name,
    stage: Number(j >= firstColumns),
    integer: core.integer[j],
    cost: core.cost[j],
    lower: core.columnLower[j],
    upper: core.columnUpper[j],
  }));
  const given = [...columns];
  const column = (name, stage, cost) =>
    columns[columns.push({ name, stage, cost, integer: 0, lower: -Infinity, upper: Infinity }) - 1];
  const copies = given.map((own) => (own.stage === 0 ? column(`copy_${own.name}`, 1, 0) : own));
  const rows = core.rowNames.map((name, i) => {
    const { starts, indices, values } = core.matrix;
    const stage = Number(i >= firstRows);
    const terms = [...indices.subarray(starts[i], starts[i + 1])].map((j, k) => [
      (stage ? copies : given)[j],
      values[starts[i] + k],
    ]);
    return { name, stage, terms, type: core.rowTypes[i], rhs: core.rhs[i], range: core.range[i] };
  });
  const row = (name, stage, terms, type, rhs) => rows[rows.push({ name, stage, terms, type, rhs, range: NaN }) - 1];
  given.slice(0, firstColumns).forEach((own, j) =>
    row(
      `tie_${j}`,
      1,
      [
        [copies[j], 1],
        [own, -1],
      ],
      'E',
      0,
    ),
  );
  const costRows = [0, 1].map((stage) => {
    const terms = given.filter((own) => own.stage === stage && own.cost !== 0).map((own) => [own, own.cost]);
    return row(`define_cost_${stage}`, stage, [...terms, [column(`cost_${stage}`, stage, 1), -1]], 'E', 0);
  });
  const boundRows = given.map((own, j) => {
    const [lower, upper] = [
      ['lower', 'G'],
      ['upper', 'L'],
    ].map(([side, type]) =>
      Number.isFinite(own[side]) ? row(`${side}_${j}`, own.stage, [[own, 1]], type, own[side]) : undefined,
    );
    Object.assign(own, { cost: 0, lower: -Infinity, upper: Infinity });
    return { lower, upper };
  });

  const [byRow, byColumn] = [rows, columns].map((parts) => parts.toSorted((a, b) => a.stage - b.stage));
  const places = new Map([byRow, byColumn].flatMap((parts) => parts.map((part, place) => [part, place])));
  const entry = (kind, ofRow, ofColumn) => ({ kind, row: places.get(ofRow) ?? -1, column: places.get(ofColumn) ?? -1 });
  const entries = distribution.entries.map(({ kind, row: i, column: j }) => {
    if (kind === 'cost') return entry('matrix', costRows[1], given[j]);
    return boundRows[j]?.[kind] ? entry('rhs', boundRows[j][kind]) : entry(kind, rows[i], copies[j]);
  });
  const terms = byRow.flatMap((own) => own.terms);
  let end = 0;
  const field = (parts, name) => parts.map((part) => part[name]);
  const numbers = (parts, name) => Float64Array.from(field(parts, name));
  return {
    ...problem,
    firstRows: rows.filter(({ stage }) => stage === 0).length,
    firstColumns: firstColumns + 1,
    distribution: { ...distribution, entries },
    core: {
      ...core,
      columnNames: field(byColumn, 'name'),
      rowNames: field(byRow, 'name'),
      cost: numbers(byColumn, 'cost'),
      columnLower: numbers(byColumn, 'lower'),
      columnUpper: numbers(byColumn, 'upper'),
      integer: Uint8Array.from(field(byColumn, 'integer')),
      rowTypes: field(byRow, 'type'),
      rhs: numbers(byRow, 'rhs'),
      range: numbers(byRow, 'range'),
      matrix: {
        rows: rows.length,
        columns: columns.length,
        starts: Int32Array.from([0, ...byRow.map((own) => (end += own.terms.length))]),
        indices: Int32Array.from(terms, ([own]) => places.get(own)),
        values: Float64Array.from(terms, ([, value]) => value),
      },
    },
  };
}
