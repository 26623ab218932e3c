import { transpose } from '../../model/matrix.js';
import { coreWith, type Core } from '../../model/problem.js';
import { sequence } from '../../model/vectors.js';
import { rowBetween } from '../row-between.js';

/** GLPK's name for such a column is `~r_` and a number; CPLEX's and Gurobi's is `Rg` and the row's name. */
const RANGE_COLUMN = /^(~r_\d+$|Rg)/;

/**
 * Solvers write a row with two bounds as an equality with a bounded column of its own. This restores the range,
 * since no user would think to give that column a stage.
 */
export function foldRangeColumns(core: Core): Core {
  const { columnNames, columnLower, columnUpper } = core;
  if (!columnNames.some((name) => RANGE_COLUMN.test(name))) return core;
  const { starts, indices, values } = transpose(core.matrix);
  const [rowTypes, rhs, range] = [[...core.rowTypes], core.rhs.slice(), core.range.slice()];
  const folded = new Set<number>();
  const kept = sequence(0, columnNames.length).filter((j) => {
    const [name, i, sign] = [columnNames[j], indices[starts[j]], values[starts[j]]];
    const isSlack = starts[j + 1] === starts[j] + 1 && Math.abs(sign) === 1 && core.cost[j] === 0 && !core.integer[j];
    const isNamedSo = name === `Rg${core.rowNames[i]}` || (name[0] === '~' && RANGE_COLUMN.test(name));
    if (!isSlack || !isNamedSo || rowTypes[i] !== 'E' || folded.has(i) || columnLower[j] > columnUpper[j]) return true;
    const sides = [rhs[i] - sign * columnLower[j], rhs[i] - sign * columnUpper[j]];
    [rowTypes[i], rhs[i], range[i]] = rowBetween(Math.min(...sides), Math.max(...sides));
    folded.add(i);
    return false;
  });
  return kept.length === 0 ? core : coreWith({ ...core, rowTypes, rhs, range }, sequence(0, rhs.length), kept);
}
