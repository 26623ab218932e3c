import { scenarioName, type Distribution } from '../../model/distribution.js';

const MOST_LISTED = 20;

export const UNBOUNDED = 'the objective improves without limit';

export const UNBOUNDED_DIRECTION = `${UNBOUNDED} along a first-stage direction`;

export const UNBOUNDED_TREE = `${UNBOUNDED} along a direction of some nodes`;

/** "rows a, b and c" */
export function listed(kind: string, names: readonly string[]): string {
  if (names.length === 1) return `${kind} ${names[0]}`;
  const shown = names.slice(0, MOST_LISTED);
  const last = names.length > MOST_LISTED ? `${names.length - MOST_LISTED} more` : shown.pop();
  return `${kind}s ${shown.join(', ')} and ${last}`;
}

export function infeasibleIn(distribution: Distribution, scenarios: readonly number[]): string {
  if (scenarios.length === 0) return 'the first stage has no solution';
  const names = scenarios.map((scenario) => scenarioName(distribution, scenario));
  return `no decision is feasible in ${listed('scenario', names)}${names.length > 1 ? ' together' : ''}`;
}

export function unboundedIn(distribution: Distribution, scenario: number): string {
  return `the recourse of scenario ${scenarioName(distribution, scenario)} is unbounded`;
}

/** Many writers of MPS leave the sense out, and a maximisation that is minimised is often unbounded. */
export function withSenseHint(verdict: string): string {
  return `${verdict}; it was minimised, so if you meant to maximise, pass --maximize`;
}

export function withColumn(verdict: string, column: string): string {
  return `${verdict}: the bounds of column ${column} leave it no value`;
}

/** A row, what tells it from its namesakes in other scenarios, and how many entries it has. */
export interface WordedRow {
  readonly name: string;
  readonly of?: string;
  readonly entries?: number;
}

/** Rows that differ only in their index. Where names are mere numbers, as in `c17`, a row's length must tell its kind. */
function familyOf({ name, entries }: WordedRow): string {
  if (/^[a-z_]{0,2}\d+$/i.test(name)) return `${name.replace(/\d+/, '*')} ${entries}`;
  return name.replace(/[[(].*[\])]/s, '(*)').replace(/\d+/g, '*');
}

/** Of many rows, the cause is mostly one of a kind, such as a cap among a year's balances. So rare kinds come first. */
function byFamily(rows: readonly WordedRow[], word: (row: WordedRow) => string): string[] {
  const families = new Map<string, WordedRow[]>();
  for (const row of rows) if (!families.get(familyOf(row))?.push(row)) families.set(familyOf(row), [row]);
  return [...families.values()]
    .sort((a, b) => a.length - b.length || (b[0].entries ?? 0) - (a[0].entries ?? 0))
    .flatMap((own) => (own.length <= 2 ? own.map(word) : `${own.length} like ${word(own[0])}`));
}

export function withRows(verdict: string, rows: readonly WordedRow[], integral: boolean): string {
  const word = ({ name, of }: WordedRow): string => `'${name}'${of === undefined ? '' : ` of ${of}`}`;
  const cannot = `cannot ${rows.length > 1 ? 'all ' : ''}hold within the columns' bounds${integral ? ' and integrality' : ''}`;
  if (rows.length <= MOST_LISTED) return `${verdict}: ${listed('row', rows.map(word))} ${cannot}`;
  const families = byFamily(rows, word);
  const shown = families.slice(0, MOST_LISTED).join(', ') + (families.length > MOST_LISTED ? ' and more' : '');
  return `${verdict}: ${rows.length} rows ${cannot}, the rarest kinds first: ${shown}; the JSON has all, as "conflict"`;
}

export function unboundedInCycle(stage: string): string {
  return `the objective of stage '${stage}' has no limit over the states that its columns' bounds allow, and in a cycle no later stage can set one; give its columns and the states bounds`;
}

export function withoutIntegerSolution(stage: string): string {
  return `stage '${stage}' has no integer solution in a state where its relaxation has one, and SDDP can rule out such a state only if it is binary; add a penalised slack to the stage, or use --method ef or ph`;
}
