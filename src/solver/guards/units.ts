import { copyModel, type LinearModel } from '../../model/linear-model.js';
import { type SparseMatrix, transpose } from '../../model/matrix.js';
import { filled } from '../../model/vectors.js';
import type { MipResult } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';

/** A row or a continuous column is rescaled if all of its numbers are this many times above one, or below. */
const EXTREME = 2 ** 10;

/** The power of two that brings the nearest of these magnitudes to one, if they are all extreme on the same side. */
function unitFor(numbers: readonly number[]): number {
  const sizes = numbers.filter((value) => value !== 0 && Number.isFinite(value)).map(Math.abs);
  if (sizes.length === 0) return 1;
  const smallest = sizes.reduce((a, b) => Math.min(a, b));
  const largest = sizes.reduce((a, b) => Math.max(a, b));
  return 2 ** -Math.round(Math.log2(smallest >= EXTREME ? smallest : largest <= 1 / EXTREME ? largest : 1));
}

function numbersOf({ starts, values }: SparseMatrix, row: number): number[] {
  return [...values.subarray(starts[row], starts[row + 1])];
}

/**
 * A model with its outlandish rows and continuous columns in other units. HiGHS scales an LP, but applies a MIP's
 * tolerances to the model as given, and then calls wrong points optimal.
 */
export class ModelUnits {
  /** The source itself, if that is an LP. */
  readonly model: LinearModel;
  /** While this is set, far bounds are left out, which makes `model` a relaxation. HiGHS has looped on one of 1e12. */
  withoutFarBounds = true;
  private readonly rowUnits: Float64Array;
  private readonly columnUnits: Float64Array;

  constructor(private readonly source: LinearModel) {
    const { matrix, integer, cost, rowLower, rowUpper, columnLower, columnUpper } = source;
    this.model = source;
    this.rowUnits = filled(matrix.rows, 1);
    this.columnUnits = filled(matrix.columns, 1);
    if (!integer) return;
    this.rowUnits = rowLower.map((lower, i) => unitFor([...numbersOf(matrix, i), lower, rowUpper[i]]));
    const byColumn = transpose({ ...matrix, values: this.scaledValues() });
    this.columnUnits = cost.map((own, j) => {
      const coefficients = numbersOf(byColumn, j);
      // A column that is in no row, and has no end, is measured by its cost.
      const loose = !coefficients.some(Boolean) && columnUpper[j] - columnLower[j] === Infinity;
      return integer[j] ? 1 : unitFor(loose ? [own] : coefficients);
    });
    this.model = { ...copyModel(source), matrix: { ...matrix, values: matrix.values.slice() } };
    this.follow();
  }

  /** Takes over the source's data as they now stand. */
  follow(): void {
    const { model, source, rowUnits, columnUnits } = this;
    if (model === source) return;
    model.cost.set(source.cost.map((cost, j) => cost * columnUnits[j]));
    const far = this.withoutFarBounds ? TOLERANCES.farBound : Infinity;
    columnUnits.forEach((unit, j) => {
      const [lower, upper] = [source.columnLower[j] / unit, source.columnUpper[j] / unit];
      model.columnLower[j] = lower <= -far ? -Infinity : lower;
      model.columnUpper[j] = upper >= far ? Infinity : upper;
    });
    for (const side of ['rowLower', 'rowUpper'] as const)
      model[side].set(source[side].map((bound, i) => bound * rowUnits[i]));
    model.matrix.values.set(this.scaledValues());
  }

  /** Whether a result may be owed to a bound that is left out. */
  strays({ objective, solution }: MipResult): boolean {
    const { model, source } = this;
    return source.cost.some((_, j) => {
      const below = model.columnLower[j] === -Infinity && source.columnLower[j] > (solution?.[j] ?? objective);
      const above = model.columnUpper[j] === Infinity && source.columnUpper[j] < (solution?.[j] ?? -objective);
      return below || above;
    });
  }

  asStart(solution: Float64Array): Float64Array {
    return solution.map((value, j) => (this.source.integer?.[j] ? Math.round(value) : value / this.columnUnits[j]));
  }

  inSourceUnits(solution: Float64Array): Float64Array {
    return solution.map((value, j) => value * this.columnUnits[j]);
  }

  private scaledValues(): Float64Array {
    const { starts, indices, values } = this.source.matrix;
    const scaled = values.slice();
    this.rowUnits.forEach((unit, i) => {
      for (let k = starts[i]; k < starts[i + 1]; k++) scaled[k] *= unit * this.columnUnits[indices[k]];
    });
    return scaled;
  }
}
