import { hasIntegers, modelSize } from '../../../model/linear-model.js';
import { addTransposed, multiply, submatrix, type SparseMatrix } from '../../../model/matrix.js';
import { ScenarioCursor } from '../../../model/stages.js';
import { sequence } from '../../../model/vectors.js';
import type { HostSettings } from '../../contracts/settings.js';
import { BYTES_FOR_DUALS, SIZE_WORTH_ESTIMATING, STORED_DUALS } from '../../tuning.js';

/**
 * The coordinates in which a host sums and stores cuts. With a fixed technology matrix that touches fewer rows than
 * there are first-stage columns, they are those rows of T x, and T' is applied once per sum. Otherwise they are x,
 * as they are with integers, where a scenario may get rows of its own.
 */
export class SlopeSpace {
  readonly size: number;
  private readonly rows?: Int32Array;
  private readonly matrix: SparseMatrix;

  constructor({ technologyMatrix, problem }: ScenarioCursor) {
    const { rows, columns, starts } = technologyMatrix;
    const touched = sequence(0, rows).filter((i) => starts[i] < starts[i + 1]);
    const random = problem.distribution.entries.some(({ kind, column }) => kind === 'matrix' && column < columns);
    if (!random && !hasIntegers(problem.core) && touched.length <= columns) this.rows = Int32Array.from(touched);
    this.matrix = this.rows ? submatrix(technologyMatrix, touched, sequence(0, columns)) : technologyMatrix;
    this.size = this.rows?.length ?? columns;
  }

  coordinates(point: Float64Array): Float64Array {
    return this.rows ? multiply(this.matrix, point) : point;
  }

  /** Writes the slope of the cut that the current scenario's row duals give. */
  writeSlope(duals: Float64Array, slope: Float64Array, links = this.matrix): void {
    const { rows } = this;
    if (rows) for (let k = 0; k < rows.length; k++) slope[k] = -duals[rows[k]];
    else {
      for (let j = 0; j < slope.length; j++) slope[j] = 0;
      addTransposed(slope, -1, links, duals);
    }
  }

  /** Writes a slope as a gradient in x, into zeros. */
  writeGradient(slope: Float64Array, gradient: Float64Array): void {
    if (this.rows) addTransposed(gradient, 1, this.matrix, slope);
    else gradient.set(slope);
  }
}

/** Duals that each scenario keeps for estimates; none turns estimates off. */
export function storedDualCount(cursor: ScenarioCursor, { method, accuracy, layout }: HostSettings): number {
  if (
    method !== 'benders' ||
    accuracy === 'exact' ||
    layout.groups === layout.scenarios ||
    (layout.blocks ?? layout.thetas)
  )
    return 0;
  if (modelSize(cursor.recourse.matrix) < SIZE_WORTH_ESTIMATING) return 0;
  const bytesEach = Float64Array.BYTES_PER_ELEMENT * layout.scenarios * (new SlopeSpace(cursor).size + 1);
  const affordable = Math.floor(BYTES_FOR_DUALS / bytesEach);
  return affordable > 1 ? Math.min(STORED_DUALS, affordable) : 0;
}
