import type { LinearModel } from '../../model/linear-model.js';
import { transpose, type SparseMatrix } from '../../model/matrix.js';
import { typicalMagnitude } from '../../model/sizes/typical-magnitude.js';
import { concatenate } from '../../model/vectors.js';

/** A scale stays within about 1e9 of one, so that a row of mere noise is not blown up without limit. */
const LARGEST_EXPONENT = 30;
/** Entries below this share of the largest are noise as often as not, and do not get a vote. */
const NEGLIGIBLE_SHARE = 1e-4;
/** Scaled bounds that are typically below this come too near the absolute tolerances. */
const SMALL_VALUE = 2 ** -7;
/** The least that ordinary costs are scaled to, and the most that any is for their sake. */
const SCALED_COSTS = { ordinary: 2 ** -7, largest: 1e10 };

/** The power of two that brings the geometric mean of two magnitudes to about one. Such scaling is exact. */
function balance(smallest: number, largest: number): number {
  if (largest === 0) return 1;
  const exponent = -Math.round(Math.log2(Math.max(smallest, NEGLIGIBLE_SHARE * largest) * largest) / 2);
  return 2 ** Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, exponent));
}

function scaleOfRow({ starts, indices, values }: SparseMatrix, row: number, columnScale?: Float64Array): number {
  let smallest = Infinity;
  let largest = 0;
  for (let k = starts[row]; k < starts[row + 1]; k++) {
    const size = Math.abs(columnScale ? values[k] * columnScale[indices[k]] : values[k]);
    if (size > largest) largest = size;
    if (size < smallest && size > 0) smallest = size;
  }
  return balance(smallest, largest);
}

function rowScales(matrix: SparseMatrix, columnScale?: Float64Array): Float64Array {
  const scales = new Float64Array(matrix.rows);
  for (let i = 0; i < scales.length; i++) scales[i] = scaleOfRow(matrix, i, columnScale);
  return scales;
}

/** Balances the matrix. If that leaves the values small against the tolerances, all units shrink alike. */
function columnScales(model: LinearModel, byColumn: SparseMatrix): Float64Array {
  // A column whose entries are all noise would get a unit so large that its whole range lay within the tolerance.
  const columnScale = rowScales(byColumn, rowScales(model.matrix)).map((scale, j) => {
    const range = model.columnUpper[j] - model.columnLower[j];
    return range > 0 ? Math.min(scale, 2 ** Math.ceil(Math.log2(range / SMALL_VALUE))) : scale;
  });
  const rowScale = rowScales(model.matrix, columnScale);
  const typical = typicalMagnitude(
    concatenate(
      ...[model.rowLower, model.rowUpper].map((bounds) => bounds.map((bound, i) => bound * rowScale[i])),
      ...[model.columnLower, model.columnUpper].map((bounds) => bounds.map((bound, j) => bound / columnScale[j])),
    ),
  );
  return typical < SMALL_VALUE ? columnScale.map((scale) => scale / balance(typical, typical)) : columnScale;
}

export function scalesOfColumns(model: LinearModel): Float64Array {
  return columnScales(model, transpose(model.matrix));
}

export function costScale(cost: Float64Array, columnScale: Float64Array): number {
  let smallest = Infinity;
  let largest = 0;
  for (let j = 0; j < cost.length; j++) {
    const size = Math.abs(cost[j] * columnScale[j]);
    if (size > largest) largest = size;
    if (size < smallest && size > 0) smallest = size;
  }
  const balanced = balance(smallest, largest);
  if (balanced * smallest >= SCALED_COSTS.ordinary) return balanced;
  // Beside a huge penalty the ordinary costs, taken as the lower half, must still stand clear of the tolerances.
  const sizes = cost.slice();
  for (let j = 0; j < sizes.length; j++) sizes[j] *= columnScale[j];
  const middle = typicalMagnitude(sizes);
  const ordinary = typicalMagnitude(sizes, middle) || middle;
  const wanted = Math.min(SCALED_COSTS.ordinary / ordinary, SCALED_COSTS.largest / largest);
  return Math.max(balanced, 2 ** Math.round(Math.log2(wanted)));
}

/** A model's matrix, scaled and held both ways. A row's scale depends only on that row and the column scales. */
export class ScaledMatrix {
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
  readonly byRow: SparseMatrix;
  readonly byColumn: SparseMatrix;
  private readonly source: SparseMatrix;
  private readonly origins: Int32Array;
  /** The inverse of `origins`: where each entry is in `byColumn`. */
  private places?: Int32Array;

  constructor(model: LinearModel, columnScale?: Float64Array) {
    const { matrix } = model;
    this.source = matrix;
    this.origins = new Int32Array(matrix.values.length);
    this.byColumn = transpose(matrix, this.origins);
    this.byRow = { ...matrix, values: new Float64Array(matrix.values.length) };
    this.columnScale = columnScale ?? columnScales(model, this.byColumn);
    this.rowScale = rowScales(matrix, this.columnScale);
    this.reload();
  }

  /** Takes over one row's values again, with a scale to suit them. */
  reloadRow(row: number): void {
    const { source, columnScale, origins } = this;
    if (!this.places) {
      const places = (this.places = new Int32Array(origins.length));
      origins.forEach((origin, place) => (places[origin] = place));
    }
    const scale = (this.rowScale[row] = scaleOfRow(source, row, columnScale));
    for (let k = source.starts[row]; k < source.starts[row + 1]; k++)
      this.byColumn.values[this.places[k]] = this.byRow.values[k] =
        source.values[k] * scale * columnScale[source.indices[k]];
  }

  /** Takes over the source's values again, under the same scales. */
  reload(): void {
    const { rowScale, columnScale, origins } = this;
    const { rows, starts, indices, values } = this.source;
    const scaled = this.byRow.values;
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) scaled[k] = values[k] * rowScale[i] * columnScale[indices[k]];
    }
    const byColumn = this.byColumn.values;
    for (let k = 0; k < origins.length; k++) byColumn[k] = scaled[origins[k]];
  }
}
