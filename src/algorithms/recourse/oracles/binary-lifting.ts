import { isBinary, type LinearModel } from '../../../model/linear-model.js';
import { addTransposed } from '../../../model/matrix.js';
import { firstStage, type ScenarioCursor } from '../../../model/stages.js';
import { sequence } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';

/**
 * Strengthens a cut at a binary point, where a row links the recourse to one binary column, as a capacity does to a
 * site that may be opened. The cut need hold only at 0 and 1, so the flipped value may have a multiplier of its own
 * for that row. The best one solves a continuous knapsack (as in Wentges's cuts for facility location). Rows that
 * share no recourse column can all be lifted at once.
 */
export class BinaryLifting {
  private readonly rows: number[] = [];
  private readonly innerRows: number[];
  private readonly lifted: Float64Array;
  private readonly reduced: Float64Array;
  private readonly upper: Float64Array;
  private readonly distances: Float64Array;
  private readonly drops: Float64Array;

  constructor(private readonly cursor: ScenarioCursor) {
    const { technologyMatrix: links, recourse } = cursor;
    const { rows, columns, starts, indices } = recourse.matrix;
    const first = firstStage(cursor.problem);
    const taken = new Uint8Array(columns);
    for (let i = 0; i < rows; i++) {
      const own = indices.subarray(starts[i], starts[i + 1]);
      const single = links.starts[i + 1] - links.starts[i] === 1;
      const column = links.indices[links.starts[i]];
      if (!single || !isBinary(first, column) || first.columnLower[column] < 0 || own.some((j) => taken[j])) continue;
      for (const j of own) taken[j] = 1;
      this.rows.push(i);
    }
    this.innerRows = sequence(0, rows).filter((i) => links.starts[i] === links.starts[i + 1]);
    this.lifted = new Float64Array(rows);
    [this.reduced, this.upper, this.distances, this.drops] = sequence(0, 4).map(() => new Float64Array(columns + 1));
  }

  /** Multipliers whose slope in x gives the lifted cut. `model` is the recourse at the point, solved with these duals. */
  lift(model: LinearModel, duals: Float64Array, point: Float64Array): Float64Array {
    if (this.rows.length === 0) return duals;
    const { lifted, reduced } = this;
    const links = this.cursor.technologyMatrix;
    lifted.set(duals);
    reduced.set(model.cost);
    addTransposed(reduced, -1, model.matrix, duals);
    this.tightenUpperBounds(model);
    for (const row of this.rows) {
      const coefficient = links.values[links.starts[row]];
      const shift = coefficient * (1 - 2 * point[links.indices[links.starts[row]]]);
      if (shift === 0) continue;
      const gain = this.bestGain(model, row, duals[row], shift, Math.sign(-shift));
      lifted[row] -= gain / shift;
    }
    return lifted;
  }

  /** Upper bounds that the rows without a first stage imply, such as zero for a client who is absent. */
  private tightenUpperBounds({ matrix, columnLower, columnUpper, rowUpper }: LinearModel): void {
    const { upper } = this;
    const { starts, indices, values } = matrix;
    upper.set(columnUpper);
    for (const i of this.innerRows) {
      let room = rowUpper[i];
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (values[k] !== 0) room -= values[k] * (values[k] > 0 ? columnLower : columnUpper)[indices[k]];
      }
      for (let k = starts[i]; k < starts[i + 1] && room < Infinity; k++) {
        const j = indices[k];
        if (values[k] > 0) upper[j] = Math.min(upper[j], columnLower[j] + Math.max(room, 0) / values[k]);
      }
    }
  }

  /** How far the dual bound rises, with the row's bounds lowered by `shift`, as its multiplier moves in `direction`. */
  private bestGain(model: LinearModel, row: number, multiplier: number, shift: number, direction: number): number {
    const { distances, drops, reduced, upper } = this;
    const { starts, indices, values } = model.matrix;
    let slope = 0;
    let count = 0;
    // A variable sits on the bound that its reduced cost favours, and changes sides where that passes zero.
    const add = (rate: number, cost: number, low: number, high: number): void => {
      const passesZero = cost * rate > 0 && Math.abs(cost) > TOLERANCES.kernelDual;
      slope -= rate * (rate > 0 !== passesZero ? high : low);
      if (!passesZero || low === high) return;
      distances[count] = cost / rate;
      drops[count++] = Math.abs(rate) * (high - low);
    };
    add(-direction, multiplier, model.rowLower[row] - shift, model.rowUpper[row] - shift);
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const j = indices[k];
      if (values[k] !== 0) add(direction * values[k], reduced[j], model.columnLower[j], upper[j]);
    }
    let gain = 0;
    for (let reached = 0; slope > 0 && slope < Infinity && count > 0;) {
      let nearest = 0;
      for (let c = 1; c < count; c++) if (distances[c] < distances[nearest]) nearest = c;
      gain += slope * (distances[nearest] - reached);
      reached = distances[nearest];
      slope -= drops[nearest];
      distances[nearest] = distances[--count];
      drops[nearest] = drops[count];
    }
    return gain;
  }
}
