import type { RandomEntry } from '../../../model/distribution.js';
import { hasIntegers, type LinearModel } from '../../../model/linear-model.js';
import { MatrixBuilder } from '../../../model/matrix.js';
import type { Problem } from '../../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../../model/stages.js';
import { concatenate, filled } from '../../../model/vectors.js';
import { Prober } from './probing.js';
import { findVariableBounds, rowsOfBounds, type BoundRows, type VariableBound } from './variable-bounds.js';

/** Which variable bounds are worth a row is judged on this many scenarios. */
const SCENARIOS_TRIED = 4;
/** Rows added, at most, for each of the recourse's nonzeros. */
const ROWS_PER_NONZERO = 2;
/** Numbers kept, so that a scenario's bounds are derived only once. */
const REMEMBERED_VALUES = 1e7;

/** The problem with a row y + t'x for each bound. The t are declared random, though no factor sets them. */
function withRows(problem: Problem, bounds: readonly VariableBound[]): Problem {
  const { core, distribution, firstColumns } = problem;
  const matrix = new MatrixBuilder(core.matrix.values.length);
  for (let i = 0; i < core.matrix.rows; i++) {
    matrix.addRowOf(core.matrix, i);
    matrix.endRow();
  }
  const entries = bounds.flatMap(({ column, probe, stricter }, k) => {
    const probes = stricter ? [probe, stricter] : [probe];
    for (const own of probes) matrix.add(own.column, 0);
    matrix.add(firstColumns + column, 1);
    matrix.endRow();
    return probes.map((own): RandomEntry => ({ kind: 'matrix', row: core.matrix.rows + k, column: own.column }));
  });
  return {
    ...problem,
    core: {
      ...core,
      rowNames: [...core.rowNames, ...bounds.map((_, k) => `implied:${k}`)],
      rowTypes: [...core.rowTypes, ...bounds.map(() => 'L' as const)],
      rhs: concatenate(core.rhs, filled(bounds.length, Infinity)),
      range: concatenate(core.range, filled(bounds.length, NaN)),
      matrix: matrix.build(core.matrix.columns),
    },
    distribution: { ...distribution, entries: [...distribution.entries, ...entries] },
  };
}

/** The recourse with its implied variable bounds as further rows. Its cost is the user's at every decision. */
class StrengthenedCursor extends ScenarioCursor {
  private readonly remembered = new Map<number, BoundRows>();

  constructor(
    private readonly source: ScenarioCursor,
    private readonly first: LinearModel,
    private readonly bounds: readonly VariableBound[],
  ) {
    super(withRows(source.problem, bounds));
  }

  override moveTo(scenario: number): void {
    super.moveTo(scenario);
    let rows = this.remembered.get(scenario);
    if (!rows) {
      this.source.moveTo(scenario);
      rows = this.derive();
      if ((this.remembered.size + 1) * (rows.links.length + 2 * rows.lower.length) <= REMEMBERED_VALUES)
        this.remembered.set(scenario, rows);
    }
    this.writeRows(rows);
  }

  override moveToMean(): void {
    super.moveToMean();
    this.source.moveToMean();
    this.writeRows(this.derive());
  }

  private derive(): BoundRows {
    return rowsOfBounds(new Prober(this.source, this.first), this.bounds);
  }

  private writeRows({ links, lower, upper }: BoundRows): void {
    const { values } = this.technologyMatrix;
    const { rowLower, rowUpper } = this.recourse;
    values.set(links, values.length - links.length);
    rowLower.set(lower, rowLower.length - lower.length);
    rowUpper.set(upper, rowUpper.length - upper.length);
    this.revisions.technologyMatrix++;
  }
}

/** A cursor over the scenarios with their variable bounds, or a plain one if there are none. */
export function strengthenedCursor(problem: Problem): ScenarioCursor {
  const cursor = new ScenarioCursor(problem);
  const first = firstStage(problem);
  const found = new Map<string, VariableBound>();
  const most = ROWS_PER_NONZERO * cursor.recourse.matrix.values.length;
  const tried = hasIntegers(first) ? Math.min(SCENARIOS_TRIED, cursor.count) : 0;
  for (let k = 0; k < tried; k++) {
    cursor.moveTo(Math.floor(((k + 0.5) * cursor.count) / tried));
    for (const bound of findVariableBounds(new Prober(cursor, first), first)) {
      if (found.size < most) found.set(JSON.stringify([bound.column, bound.direction, bound.probe]), bound);
    }
  }
  return found.size > 0 ? new StrengthenedCursor(cursor, first, [...found.values()]) : cursor;
}
