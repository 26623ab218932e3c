import type { RandomEntry } from '../../model/distribution.js';
import { hasIntegers, type LinearModel } from '../../model/linear-model.js';
import { MatrixBuilder } from '../../model/matrix.js';
import type { Problem } from '../../model/problem.js';
import { firstStage, ScenarioCursor } from '../../model/stages.js';
import { concatenate, filled, rowOf } from '../../model/vectors.js';
import { VariableBounds, type Switching } from './variable-bounds.js';

/** Which variable bounds are worth a row is judged on this many scenarios. */
const PROBES = 6;
/** Rows added, at most, for each of the recourse's nonzeros. */
const ROWS_PER_NONZERO = 2;
/** Numbers kept, so that a scenario's bounds are derived only once. */
const REMEMBERED_VALUES = 1e7;

/** The problem with a row y + t x for each switching. The t are declared random, though no factor sets them. */
function withRows(cursor: ScenarioCursor, switchings: readonly Switching[]): Problem {
  const { problem, technologyMatrix, recourse } = cursor;
  const { core, distribution, firstColumns } = problem;
  const matrix = new MatrixBuilder(core.matrix.values.length);
  for (let i = 0; i < core.matrix.rows; i++) {
    matrix.addRowOf(core.matrix, i);
    matrix.endRow();
  }
  const entries = switchings.map(({ technologyEntry, recourseEntry }, k): RandomEntry => {
    const column = technologyMatrix.indices[technologyEntry];
    matrix.add(column, 0);
    matrix.add(firstColumns + recourse.matrix.indices[recourseEntry], 1);
    matrix.endRow();
    return { kind: 'matrix', row: core.matrix.rows + k, column };
  });
  return {
    ...problem,
    core: {
      ...core,
      rowNames: [...core.rowNames, ...entries.map((_, k) => `implied:${k}`)],
      rowTypes: [...core.rowTypes, ...entries.map(() => 'L' as const)],
      rhs: concatenate(core.rhs, filled(entries.length, Infinity)),
      range: concatenate(core.range, filled(entries.length, NaN)),
      matrix: matrix.build(core.matrix.columns),
    },
    distribution: { ...distribution, entries: [...distribution.entries, ...entries] },
  };
}

/** The recourse with its implied variable bounds as further rows. Its cost is the user's at every decision. */
class StrengthenedCursor extends ScenarioCursor {
  /** For each scenario, each row's coefficient and its two sides. */
  private readonly remembered = new Map<number, Float64Array>();

  constructor(
    private readonly source: ScenarioCursor,
    private readonly first: LinearModel,
    private readonly switchings: readonly Switching[],
  ) {
    super(withRows(source, switchings));
  }

  override moveTo(scenario: number): void {
    super.moveTo(scenario);
    let rows = this.remembered.get(scenario);
    if (!rows) {
      this.source.moveTo(scenario);
      rows = this.derive();
      if ((this.remembered.size + 1) * rows.length <= REMEMBERED_VALUES) this.remembered.set(scenario, rows);
    }
    this.writeRows(rows);
  }

  override moveToMean(): void {
    super.moveToMean();
    this.source.moveToMean();
    this.writeRows(this.derive());
  }

  /** A row that has no bound in this scenario is left free. */
  private derive(): Float64Array {
    const { length } = this.switchings;
    const bounds = new VariableBounds(this.source, this.first);
    const rows = concatenate(filled(length, 0), filled(length, -Infinity), filled(length, Infinity));
    this.switchings.forEach((switching, k) => {
      const bound = bounds.boundFrom(switching);
      if (!bound) return;
      rows[k] = bound.direction * bound.coefficient;
      rows[(bound.direction > 0 ? 2 : 1) * length + k] = bound.direction * bound.limit;
    });
    return rows;
  }

  private writeRows(rows: Float64Array): void {
    const { length } = this.switchings;
    const { values } = this.technologyMatrix;
    const { rowLower, rowUpper } = this.recourse;
    values.set(rowOf(rows, 0, length), values.length - length);
    rowLower.set(rowOf(rows, 1, length), rowLower.length - length);
    rowUpper.set(rowOf(rows, 2, length), rowUpper.length - length);
    this.revisions.technologyMatrix++;
  }
}

/** A cursor over the scenarios with their variable bounds, or a plain one if there are none. */
export function strengthenedCursor(problem: Problem): ScenarioCursor {
  const cursor = new ScenarioCursor(problem);
  const first = firstStage(problem);
  const found = new Map<string, Switching>();
  const most = ROWS_PER_NONZERO * cursor.recourse.matrix.values.length;
  const probes = hasIntegers(first) ? Math.min(PROBES, cursor.count) : 0;
  for (let probe = 0; probe < probes; probe++) {
    cursor.moveTo(Math.floor(((probe + 0.5) * cursor.count) / probes));
    for (const switching of new VariableBounds(cursor, first).switchings()) {
      if (found.size >= most) break;
      found.set(Object.values(switching).join(), switching);
    }
  }
  return found.size > 0 ? new StrengthenedCursor(cursor, first, [...found.values()]) : cursor;
}
