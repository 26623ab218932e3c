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

export function withRows(verdict: string, rows: readonly string[], integral: boolean): string {
  return `${verdict}: ${listed('row', rows)} cannot ${rows.length > 1 ? 'all ' : ''}hold within the columns' bounds${integral ? ' and integrality' : ''}`;
}

export function unboundedInCycle(stage: string): string {
  return `the objective of stage '${stage}' has no limit over the states that its columns' bounds allow, and in a cycle no later stage can set one; give its columns and the states bounds`;
}

export function withoutIntegerSolution(stage: string): string {
  return `stage '${stage}' has no integer solution in a state where its relaxation has one, and SDDP can rule out such a state only if it is binary; add a penalised slack to the stage, or use --method ef or ph`;
}
