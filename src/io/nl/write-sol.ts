import type { Status } from '../../algorithms/recourse/ledger.js';
import type { Result } from '../../protocol/results.js';
import type { NlFile } from './read.js';

/** AMPL's `solve_result_num`: from 0 solved, from 100 perhaps solved, then infeasible, unbounded, a limit and a failure. */
const CODES: Record<Status | 'failure', number> = {
  optimal: 0,
  converged: 100,
  infeasible: 200,
  unbounded: 300,
  limit: 400,
  interrupted: 401,
  failure: 500,
};
/** The kind of a suffix of real numbers on the columns. */
const REAL_ON_COLUMNS = 4;

/** The solution file of the AMPL solver protocol. A blank line would end the message, which therefore is one line. */
export function* solLines(
  { header: { options, tolerance }, parsed: { core } }: NlFile,
  message: string,
  status: Status | 'failure',
  { values, duals }: Pick<Result, 'values' | 'duals'>,
): Generator<string> {
  const { shadowPrices, reducedCosts } = duals ?? {};
  const { rowNames, columnNames } = core;
  yield* [message.replace(/\p{Cc}+/gu, ' '), '', 'Options'];
  const counts = [
    rowNames.length,
    shadowPrices ? rowNames.length : 0,
    columnNames.length,
    values ? columnNames.length : 0,
  ];
  const head =
    tolerance === undefined
      ? [options.length, ...options, ...counts]
      : [options.length + 2, ...options, ...counts, tolerance];
  yield* head.map(String);
  if (shadowPrices) for (const name of rowNames) yield String(shadowPrices[name]);
  if (values) for (const name of columnNames) yield String(values[name]);
  yield `objno 0 ${CODES[status]}`;
  if (!reducedCosts) return;
  yield* [`suffix ${REAL_ON_COLUMNS} ${columnNames.length} 3 0 0`, 'rc'];
  for (const [j, name] of columnNames.entries()) yield `${j} ${reducedCosts[name]}`;
}
