import type { Model, OptionValue } from 'highs';
import { copyModel, type LinearModel } from '../../model/linear-model.js';
import type { SparseMatrix } from '../../model/matrix.js';
import { maxNorm, typicalMagnitude } from '../../model/vectors.js';
import type { Basis } from '../solver.js';

/** The part of the HiGHS runtime that is used. */
export interface Highs {
  createModel(): Model;
}

export type HighsOptions = Readonly<Record<string, OptionValue>>;

/** HiGHS's model statuses. */
export const OPTIMAL = 7;
export const INFEASIBLE = 8;
export const UNBOUNDED_OR_INFEASIBLE = 9;
export const UNBOUNDED = 10;
export const OBJECTIVE_BOUND = 11;
export const TIME_LIMIT = 13;
const SOLVE_ERROR = 4;

/** By default HiGHS drops coefficients up to 1e-9, and refuses those from 1e15. */
const BASE_OPTIONS: HighsOptions = { output_flag: false, small_matrix_value: 1e-12, large_matrix_value: 1e20 };

function highsMatrix(matrix: SparseMatrix): ReturnType<Model['getRows']>['matrix'] {
  const { rows, columns, starts, indices, values } = matrix;
  return { format: 'csr', numRows: rows, numCols: columns, starts, indices, values };
}

/** Costs whose geometric mean is below the first are scaled up to about one, as far as the second allows. */
const SMALL_COST = 2 ** -5;
const LARGEST_SCALED_COST = 1e7;

/** HiGHS's tolerances on costs are absolute, and small costs or probabilities would drown in them. */
function scaleFor(cost: Float64Array): number {
  const mean = typicalMagnitude(cost);
  if (!(mean < SMALL_COST)) return 1;
  return 2 ** Math.max(0, Math.floor(Math.log2(Math.min(1 / mean, LARGEST_SCALED_COST / maxNorm(cost)))));
}

/** A persistent HiGHS model that follows a `LinearModel`, by sending what has changed since the last run. */
export class HighsModel {
  readonly native: Model;
  /** HiGHS has the costs times this power of two, and answers in those terms. */
  costScale = 1;
  private sent: LinearModel;
  private sentValues?: Float64Array;

  constructor(
    highs: Highs,
    public model: LinearModel,
    private readonly options: HighsOptions = {},
  ) {
    this.native = highs.createModel();
    this.native.options.set({ ...BASE_OPTIONS, ...options });
    this.sent = copyModel(model);
    this.pass();
  }

  /** Runs HiGHS, with `overrides` for this run alone. */
  run(overrides?: HighsOptions, callbacks?: Parameters<Model['run']>[0]): number {
    this.sendChanges();
    if (overrides) this.native.options.set(overrides);
    let status: number;
    try {
      status = this.native.run(callbacks).modelStatus;
    } catch (error) {
      if (!(error instanceof Error) || error.name !== 'HighsError') throw error;
      status = SOLVE_ERROR;
    }
    if (overrides) {
      this.native.options.reset();
      this.native.options.set({ ...BASE_OPTIONS, ...this.options });
    }
    return status;
  }

  /** Runs afresh with no costs, which tells whether the model is feasible. */
  runWithoutCosts(overrides?: HighsOptions): number {
    const { model } = this;
    this.model = { ...model, cost: new Float64Array(model.cost.length) };
    this.native.clearSolver();
    const status = this.run(overrides);
    this.model = model;
    return status;
  }

  /** Writes into `reuse` if that is given. */
  basis(reuse?: Basis): Basis | undefined {
    if (this.native.info.get('basis_validity') !== 1) return undefined;
    const { colStatus, rowStatus } = this.native.getBasis();
    const basis = reuse ?? new Int8Array(colStatus.length + rowStatus.length);
    basis.set(colStatus);
    basis.set(rowStatus, colStatus.length);
    return basis;
  }

  matrixChanged(): void {
    const { rows, starts, indices, values } = this.model.matrix;
    const sent = this.sentValues;
    this.sentValues = values.slice();
    if (!sent) return this.pass();
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (values[k] !== sent[k]) this.native.changeCoefficient(i, indices[k], values[k]);
      }
    }
  }

  sendChanges(): void {
    const { model, sent, native } = this;
    const costs = takeChanges([model.cost], [sent.cost]);
    if (costs) {
      this.costScale = scaleFor(model.cost);
      const everyColumn = { kind: 'range', from: 0, to: model.cost.length - 1 } as const;
      native.changeColsCost(
        everyColumn,
        model.cost.map((cost) => this.costScale * cost),
      );
    }
    const columns = takeChanges([model.columnLower, model.columnUpper], [sent.columnLower, sent.columnUpper]);
    if (columns) native.changeColsBounds(columns.selection, columns.values[0], columns.values[1]);
    const rows = takeChanges([model.rowLower, model.rowUpper], [sent.rowLower, sent.rowUpper]);
    if (rows) native.changeRowsBounds(rows.selection, rows.values[0], rows.values[1]);
  }

  private pass(): void {
    const { model } = this;
    this.sent = copyModel(model);
    this.costScale = scaleFor(model.cost);
    this.native.passModel({
      numCols: model.matrix.columns,
      numRows: model.matrix.rows,
      colCost: model.cost.map((cost) => this.costScale * cost),
      colLower: model.columnLower,
      colUpper: model.columnUpper,
      rowLower: model.rowLower,
      rowUpper: model.rowUpper,
      matrix: highsMatrix(model.matrix),
      integrality: model.integer && Int32Array.from(model.integer),
    });
  }
}

interface Changes {
  readonly selection: { kind: 'set'; indices: number[] };
  readonly values: number[][];
}

/** The positions at which any of the arrays differs from its sent twin, which is brought up to date. */
function takeChanges(current: Float64Array[], sent: Float64Array[]): Changes | undefined {
  const indices: number[] = [];
  const last = current.length - 1;
  for (let k = 0; k < current[0].length; k++) {
    if (current[0][k] !== sent[0][k] || current[last][k] !== sent[last][k]) indices.push(k);
  }
  if (indices.length === 0) return undefined;
  sent.forEach((array, a) => array.set(current[a]));
  return { selection: { kind: 'set', indices }, values: current.map((array) => indices.map((k) => array[k])) };
}
