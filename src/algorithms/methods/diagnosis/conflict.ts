import { joinScenarios } from '../../../model/extensive-form.js';
import { LIMITS } from '../../../model/limits.js';
import { hasIntegers, modelSize, relaxed, type LinearModel } from '../../../model/linear-model.js';
import type { Problem } from '../../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import { ReusableMip } from '../../../solver/reusable-mip.js';
import type { Solvers } from '../../../solver/solver.js';
import { IntegerRecourse } from '../../recourse/scenarios/integer-recourse.js';
import { LinearRecourse } from '../../recourse/scenarios/linear-recourse.js';
import { irreducible, irreducibleRows } from './irreducible.js';

/** A row or column by its number in the core, with its scenario if it is of the second stage. */
export interface Place {
  readonly index: number;
  readonly scenario?: number;
}

/** Scenarios and rows that cannot all hold within the columns' bounds. None of them can be left out. */
export interface Conflict {
  /** None, if the first stage alone is infeasible. */
  readonly scenarios: readonly number[];
  /** Whether the conflict needs integrality. If not, it is one of the LP relaxation. */
  readonly integral: boolean;
  readonly rows?: readonly Place[];
  /** In place of rows: a column whose own bounds leave it no value. */
  readonly column?: Place;
}

/** A prime above the limit on scenarios, so that striding by it visits each once, and in no telling order. */
const STRIDE = 2_654_435_761;

/** Yields the conflict's scenarios, and then the same with its rows. The LP relaxation is tried first. */
export function* findConflict(problem: Problem, suspects: readonly number[], solvers: Solvers): Generator<Conflict> {
  for (const integral of hasIntegers(problem.core) ? [false, true] : [false]) {
    const search = new ConflictSearch(problem, integral, solvers);
    const scenarios = search.scenarios(suspects);
    if (!scenarios) continue;
    yield { scenarios, integral };
    yield { scenarios, integral, ...search.culprits(scenarios) };
    return;
  }
}

class ConflictSearch {
  private readonly cursor: ScenarioCursor;
  private readonly mip: ReusableMip;
  private readonly recourse: IntegerRecourse | LinearRecourse;
  private visited = 0;

  constructor(
    private readonly problem: Problem,
    private readonly integral: boolean,
    solvers: Solvers,
  ) {
    const cursor = (this.cursor = new ScenarioCursor(problem));
    this.mip = new ReusableMip(solvers);
    this.recourse =
      integral && hasIntegers(cursor.recourse)
        ? new IntegerRecourse(cursor, solvers)
        : new LinearRecourse(cursor, solvers);
  }

  /** Adds a scenario that rules out the decision found for those before it, until there is no decision. */
  scenarios(suspects: readonly number[]): number[] | undefined {
    const chosen: number[] = [];
    for (let point; (point = this.anyPoint(this.joined(chosen)));) {
      const next = this.rulingOut(point, suspects, chosen);
      if (next === undefined) return undefined;
      if (chosen.push(next) * modelSize(this.problem.core.matrix) > LIMITS.solvedFormSize) return undefined;
    }
    return irreducible(chosen.reverse(), (some) => !this.anyPoint(this.joined(some))).sort((a, b) => a - b);
  }

  culprits(scenarios: readonly number[]): Pick<Conflict, 'rows' | 'column'> {
    const { firstRows, firstColumns, core } = this.problem;
    const model = this.joined(scenarios);
    const place = (position: number, first: number, total: number): Place => {
      if (position < first) return { index: position };
      const second = total - first;
      return {
        index: first + ((position - first) % second),
        scenario: scenarios[Math.floor((position - first) / second)],
      };
    };
    const crossed = model.columnLower.findIndex((lower, j) => lower > model.columnUpper[j]);
    if (crossed >= 0) return { column: place(crossed, firstColumns, core.matrix.columns) };

    const rows = irreducibleRows(model, (some) => !this.anyPoint(some));
    return { rows: rows.map((row) => place(row, firstRows, core.matrix.rows)) };
  }

  private joined(scenarios: readonly number[]): LinearModel {
    const { model } = joinScenarios(firstStage(this.problem), this.cursor, scenarios.length, (position) => {
      this.cursor.moveTo(scenarios[position]);
      return 0;
    });
    model.cost.fill(0);
    return this.integral ? model : relaxed(model);
  }

  private anyPoint(model: LinearModel): Float64Array | undefined {
    return this.mip.solve(model, { relativeGap: 0 }).solution?.slice(0, this.problem.firstColumns);
  }

  private rulingOut(point: Float64Array, suspects: readonly number[], chosen: readonly number[]): number | undefined {
    const { recourse, cursor } = this;
    recourse.atPoint.setPoint(point, { costs: 'never' });
    const rulesOut = (scenario: number): boolean =>
      !chosen.includes(scenario) && recourse.result(scenario).bound === Infinity;
    const suspect = suspects.find(rulesOut);
    if (suspect !== undefined) return suspect;
    for (let left = cursor.count; left > 0; left--) {
      this.visited = (this.visited + STRIDE) % cursor.count;
      if (rulesOut(this.visited)) return this.visited;
    }
    return undefined;
  }
}
