/** An awkward tree as a modelling tool would write it, with near misses that presolve must leave alone. */
import { awkwardTree } from './trees.js';

const FREE = { cost: 0, lower: -Infinity, upper: Infinity };

export function wordyTree(dice, options) {
  const { chance, pick } = dice;
  const tree = awkwardTree(dice, options);
  const { columns, rows } = tree;
  const nodes = [tree.root];
  for (const { children } of nodes) nodes.push(...children);
  const entries = [...new Set(nodes.flatMap(({ values }) => values))];
  const column = (stage, own) => columns.push({ ...FREE, stage, ...own }) - 1;
  const row = (stage, type, rhs, ...terms) => rows.push({ stage, type, rhs, terms: new Map(terms) }) - 1;
  const [tidyColumns, tidyRows] = [[...columns], [...rows]];

  for (let stage = 0; stage < tree.stages; stage++) {
    const own = tidyRows.filter((other) => other.stage === stage);
    // Copies of the incoming state, and of columns that may be the outgoing one.
    for (const j of new Set(own.flatMap(({ terms }) => [...terms.keys()]))) {
      if (!chance(columns[j].stage < stage ? 0.7 : 0.2)) continue;
      const bounds = pick([{}, {}, { lower: 0 }, { lower: -1, upper: 3 }]);
      const copy = column(stage, { ...bounds, cost: chance(0.15) ? tree.sign : 0 });
      for (const { terms } of own) if (terms.has(j)) terms.set(copy, terms.get(j)).delete(j);
      for (const entry of entries) if (entry.column === j && own.includes(rows[entry.row])) entry.column = copy;
      row(stage, chance(0.9) ? 'E' : 'L', 0, [copy, 1], [j, -1]);
    }
    const paid = [...columns.keys()].filter((j) => columns[j].stage === stage);
    if (chance(0.7)) {
      const total = column(stage, { cost: 1, lower: pick([-Infinity, -Infinity, -20]) });
      const account = row(stage, 'E', 0, [total, -1], ...paid.map((j) => [j, columns[j].cost]));
      for (const entry of entries) if (entry.row === undefined && paid.includes(entry.column)) entry.row = account;
      for (const j of paid) columns[j].cost = 0;
    }
    if (chance(0.3)) {
      const one = column(stage, { cost: 2, lower: 1, upper: 1 });
      own[0]?.terms.set(one, 0.5);
    }
  }
  tidyColumns.forEach((own, j) => {
    if (own.integer || !chance(0.5)) return;
    const stage = Math.min(tree.stages - 1, own.stage + Number(chance(0.2)));
    if (own.lower > -Infinity) row(stage, 'G', 2 * own.lower, [j, 2]);
    if (own.upper < Infinity) row(stage, 'G', -own.upper, [j, -1]);
    Object.assign(own, { lower: -Infinity, upper: pick([Infinity, 2.5]) });
  });
  return tree;
}
