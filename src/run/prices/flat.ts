import type { Prices } from '../../algorithms/contracts/evidence-tasks.js';
import { namedPoint } from '../../algorithms/recourse/views.js';
import { flatDuals, flatValues } from '../../algorithms/transforms/structure/restore.js';
import { byName } from '../../model/graph/stage-names.js';
import { senseSign } from '../../model/problem.js';
import { isMixedInteger } from '../../model/stages.js';
import { gather, sequence } from '../../model/vectors.js';
import type { Setup } from '../../protocol/messages.js';
import type { Result } from '../../protocol/results.js';
import { statedProblem } from '../setups.js';
import { namedDuals } from './named.js';

/** The prices of every row and column, and the values that they support. */
export function flatPrices(
  setup: Setup,
  prices: Omit<Prices, 'costs'>,
): Pick<Result, 'firstStage' | 'values' | 'duals'> {
  const split = setup.flat?.split;
  const stated = statedProblem(setup);
  const { rowNames, columnNames } = split?.model ?? stated.core;
  const sign = senseSign(stated.sense);
  const values = split ? flatValues(split, prices.columns) : prices.columns;
  const { duals, reduced } = split
    ? flatDuals(split, stated.sense, prices.rowDuals)
    : { duals: prices.rowDuals, reduced: prices.reducedCosts };
  const given = setup.flat?.stated;
  if (given) {
    const own = namedDuals(given, { rowDuals: duals, reducedCosts: reduced });
    return { firstStage: namedPoint({ problem: given }, values), duals: own };
  }
  const isFirst = (place: number | undefined, first: number): boolean =>
    place !== undefined && place >= 0 && place < first;
  const rows = sequence(0, rowNames.length).filter((i) => isFirst(split?.rows[i], stated.firstRows));
  const first = new Set(stated.core.columnNames.slice(0, stated.firstColumns));
  const columns = sequence(0, columnNames.length).filter(
    (j) => isFirst(split?.columns[j], stated.firstColumns) && first.has(columnNames[j]),
  );
  const some = (names: readonly string[], all: Float64Array, places: number[], factor = sign): Record<string, number> =>
    byName(
      places.map((k) => names[k]),
      gather(all, places),
      factor,
    );
  return {
    firstStage: some(columnNames, values, columns, 1),
    values: byName(columnNames, values),
    duals: {
      integersHeld: isMixedInteger(stated),
      firstStage: { shadowPrices: some(rowNames, duals, rows), reducedCosts: some(columnNames, reduced, columns) },
      shadowPrices: byName(rowNames, duals, sign),
      reducedCosts: byName(columnNames, reduced, sign),
    },
  };
}
