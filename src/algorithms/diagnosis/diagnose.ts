import { scenarioName } from '../../model/distribution.js';
import type { Problem } from '../../model/problem.js';
import { ScenarioCursor } from '../../model/stages.js';
import { SolverError, type Solvers } from '../../solver/solver.js';
import type { Diagnosis, DiagnosisQuery } from '../messages/queries.js';
import { LinearRecourse } from '../recourse/linear-recourse.js';
import { findConflict, type Conflict, type Place } from './conflict.js';
import { infeasibleIn, listed, UNBOUNDED_DIRECTION, unboundedIn } from './wording.js';

/** Says why a problem is infeasible or unbounded, in ever more detail. The verdict is proven already, and stands. */
export function diagnose(
  problem: Problem,
  { status, suspects }: DiagnosisQuery,
  solvers: Solvers,
  onNews: (news: Diagnosis) => void,
): Diagnosis {
  try {
    if (status === 'unbounded') return { kind: 'diagnosis', message: whyUnbounded(problem, solvers), final: true };
    for (const conflict of findConflict(problem, suspects, solvers)) {
      onNews({ kind: 'diagnosis', message: describe(problem, conflict), final: false });
    }
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
  }
  return { kind: 'diagnosis', final: true };
}

/** A recourse is unbounded if its recession cone is, whatever the decision. */
function whyUnbounded(problem: Problem, solvers: Solvers): string {
  const { distribution, firstColumns } = problem;
  const recourse = new LinearRecourse(new ScenarioCursor(problem), solvers);
  recourse.atPoint.setPoint(new Float64Array(firstColumns), { receding: true });
  for (let scenario = 0; scenario < recourse.cursor.count; scenario++) {
    if (recourse.solve(scenario) === 'unbounded') return unboundedIn(distribution, scenario);
  }
  return UNBOUNDED_DIRECTION;
}

function describe({ core, distribution }: Problem, { scenarios, integral, rows, column }: Conflict): string {
  const named = (names: readonly string[], { index, scenario }: Place): string =>
    `'${names[index]}'${scenario !== undefined && scenarios.length > 1 ? ` of ${scenarioName(distribution, scenario)}` : ''}`;
  const verdict = infeasibleIn(distribution, scenarios);
  if (column) return `${verdict}: the bounds of column ${named(core.columnNames, column)} leave it no value`;
  if (!rows) return verdict;
  const culprits = listed(
    'row',
    rows.map((row) => named(core.rowNames, row)),
  );
  return `${verdict}: ${culprits} cannot ${rows.length > 1 ? 'all ' : ''}hold within the columns' bounds${integral ? ' and integrality' : ''}`;
}
