import { scenarioName } from '../../../model/distribution.js';
import { rowLength } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { isMultistage } from '../../../model/problem.js';
import { ScenarioCursor } from '../../../model/stages.js';
import { SolverError, type Solvers } from '../../../solver/solver.js';
import type { Diagnosis, DiagnosisQuery, FoundConflict } from '../../contracts/queries.js';
import { LinearRecourse } from '../../recourse/scenarios/linear-recourse.js';
import { findConflict, type Conflict, type Place } from './conflict.js';
import { treeConflicts } from './tree-conflict.js';
import {
  infeasibleIn,
  UNBOUNDED_DIRECTION,
  unboundedIn,
  withColumn,
  withRows,
  withSenseHint,
} from '../../recourse/wording.js';

/** If the first so many scenarios are all unbounded, the rest are not tried. */
const SCENARIOS_COMPARED = 100;

/** Says why a problem is infeasible or unbounded, in ever more detail. The verdict is proven already, and stands. */
export function diagnose(
  problem: Problem,
  { status, suspects }: DiagnosisQuery,
  solvers: Solvers,
  onNews: (news: Diagnosis) => void,
): Diagnosis {
  try {
    if (status === 'unbounded')
      return {
        kind: 'diagnosis',
        message: isMultistage(problem) ? undefined : whyUnbounded(problem, solvers),
        final: true,
      };
    const tell = (message: string, conflict?: FoundConflict): void =>
      onNews({ kind: 'diagnosis', message, final: false, ...(conflict && { conflict }) });
    if (isMultistage(problem))
      for (const [message, conflict] of treeConflicts(problem, solvers)) tell(message, conflict);
    else
      for (const conflict of findConflict(problem, suspects, solvers))
        tell(describe(problem, conflict), placesOf(problem, conflict));
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
  }
  return { kind: 'diagnosis', final: true };
}

/** A recourse is unbounded if its recession cone is, whatever the decision. */
function whyUnbounded(problem: Problem, solvers: Solvers): string {
  const { distribution, firstColumns, sense } = problem;
  const recourse = new LinearRecourse(new ScenarioCursor(problem), solvers);
  recourse.atPoint.setPoint(new Float64Array(firstColumns), { receding: true });
  let cause: string | undefined;
  let someAreBounded = false;
  for (let scenario = 0; scenario < recourse.cursor.count; scenario++) {
    if (recourse.solve(scenario) === 'unbounded') cause ??= unboundedIn(distribution, scenario);
    else someAreBounded ||= recourse.cursor.probability > 0;
    // Where the scenarios differ, their data are to blame and not the sense.
    if (cause && (someAreBounded || sense === 'maximize')) return cause;
    if (cause && scenario >= SCENARIOS_COMPARED) break;
  }
  cause ??= UNBOUNDED_DIRECTION;
  return sense === 'minimize' ? withSenseHint(cause) : cause;
}

function placesOf(
  { core, distribution, firstRows, firstColumns }: Problem,
  { rows, column, integral }: Conflict,
): FoundConflict {
  const placeOf = ({ index, scenario = 0 }: Place, each: number): number => index + scenario * each;
  return {
    integral,
    ...(rows && { rows: Int32Array.from(rows, (row) => placeOf(row, core.matrix.rows - firstRows)) }),
    ...(rows && {
      named: rows.map(({ index, scenario }) => ({
        name: core.rowNames[index],
        ...(scenario !== undefined && { scenario: scenarioName(distribution, scenario) }),
      })),
    }),
    ...(column && { column: placeOf(column, core.matrix.columns - firstColumns) }),
  };
}

function describe({ core, distribution }: Problem, { scenarios, integral, rows, column }: Conflict): string {
  const whose = ({ scenario }: Place): string | undefined =>
    scenario !== undefined && scenarios.length > 1 ? scenarioName(distribution, scenario) : undefined;
  const verdict = infeasibleIn(distribution, scenarios);
  if (column)
    return withColumn(verdict, [`'${core.columnNames[column.index]}'`, whose(column) ?? []].flat().join(' of '));
  const worded = rows?.map((row) => ({
    name: core.rowNames[row.index],
    of: whose(row),
    entries: rowLength(core.matrix, row.index),
  }));
  return worded ? withRows(verdict, worded, integral) : verdict;
}
