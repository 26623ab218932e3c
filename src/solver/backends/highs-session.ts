import { copyModel, type LinearModel } from '../../model/linear-model.js';
import type { SparseMatrix } from '../../model/matrix.js';
import { typicalMagnitude } from '../../model/sizes/typical-magnitude.js';
import { maxNorm } from '../../model/vectors.js';
import type { Basis } from '../solver.js';
import type { Backend, Found, RunSettings, RunStatus, Session } from './backend.js';
import type { Highs, HighsMatrix, HighsModel, HighsOptions, Selection } from './highs-model.js';
import { optionsFor } from './highs-options.js';
import { callbacksFor } from './highs-progress.js';

const STATUSES: Readonly<Record<number, RunStatus>> = {
  7: 'optimal',
  8: 'infeasible',
  9: 'infeasible-or-unbounded',
  10: 'unbounded',
  11: 'cut-off',
  13: 'time-limit',
};
const FEASIBLE_SOLUTION = 2;

/** By default HiGHS drops coefficients up to 1e-9, and refuses those from 1e15. */
const BASE_OPTIONS: HighsOptions = { output_flag: false, small_matrix_value: 1e-12, large_matrix_value: 1e20 };

function highsMatrix(matrix: SparseMatrix): HighsMatrix {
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

/** Any build of HiGHS as a backend. */
export function highsBackend(highs: Highs): Backend {
  return { name: 'HiGHS', open: (model, settings = {}) => new HighsSession(highs, model, optionsFor(settings, 1)) };
}

/**
 * Freeing a model also takes down the thread's scheduler, on which a search depends. So one that is done with inside a
 * search's callback waits here until that search has ended.
 */
const nesting = { depth: 0, unwanted: [] as HighsModel[] };

function freeUnwanted(): void {
  if (nesting.depth === 0) for (const model of nesting.unwanted.splice(0)) model.dispose();
}

/** A persistent HiGHS model that follows a `LinearModel`, by sending what has changed since the last run. */
export class HighsSession<Made extends HighsModel = HighsModel> implements Session {
  readonly native: Made;
  /** HiGHS has the costs times this power of two, and answers in those terms. */
  costScale = 1;
  private sent: LinearModel;
  private sentValues?: Float64Array;

  constructor(
    highs: Highs<Made>,
    private readonly model: LinearModel,
    private readonly options: HighsOptions,
  ) {
    this.native = highs.createModel();
    this.native.options.set({ ...BASE_OPTIONS, ...options });
    this.sent = copyModel(model);
    this.pass();
  }

  run(settings?: RunSettings): RunStatus {
    const { native, model } = this;
    const { afresh, withoutCosts, constant, start } = settings ?? {};
    this.sendChanges(withoutCosts ? new Float64Array(model.cost.length) : model.cost);
    if (constant !== undefined) native.changeObjectiveOffset(this.costScale * constant);
    if (afresh || withoutCosts) native.clearSolver();
    // A time limit counts all of a model's runs together.
    if (settings?.seconds !== undefined) native.zeroAllClocks();
    if (start) native.setSolution({ colValue: start });
    if (settings) native.options.set(optionsFor(settings, this.costScale));
    let status: RunStatus = 'failed';
    nesting.depth++;
    try {
      status = STATUSES[native.run(settings && callbacksFor(settings, this.costScale)).modelStatus] ?? status;
    } catch (error) {
      if (!(error instanceof Error) || error.name !== 'HighsError') throw error;
    } finally {
      nesting.depth--;
    }
    if (settings) {
      native.options.reset();
      native.options.set({ ...BASE_OPTIONS, ...this.options });
    }
    return status;
  }

  optimum(): Found {
    const { native, costScale } = this;
    const { colValue, rowDual } = native.getSolution();
    return {
      objective: native.getObjectiveValue() / costScale,
      primal: colValue,
      duals: rowDual.map((dual) => dual / costScale),
    };
  }

  incumbent(): Found | undefined {
    return this.native.info.get('primal_solution_status') === FEASIBLE_SOLUTION ? this.optimum() : undefined;
  }

  /** Before its root is solved, HiGHS's figure means nothing. */
  bound(): number {
    const bound = Number(this.native.info.get('mip_dual_bound')) / this.costScale;
    return Number.isFinite(bound) ? bound : -Infinity;
  }

  ray(): Float64Array | undefined {
    return this.native.raw.getDualRay().value?.values;
  }

  getBasis(reuse?: Basis): Basis | undefined {
    if (this.native.info.get('basis_validity') !== 1) return undefined;
    const { colStatus, rowStatus } = this.native.getBasis();
    const basis = reuse ?? new Int8Array(colStatus.length + rowStatus.length);
    basis.set(colStatus);
    basis.set(rowStatus, colStatus.length);
    return basis;
  }

  setBasis(basis: Basis): void {
    const statuses = Int32Array.from(basis);
    const { columns } = this.model.matrix;
    this.native.raw.setBasis({ colStatus: statuses.subarray(0, columns), rowStatus: statuses.subarray(columns) });
  }

  dispose(): void {
    nesting.unwanted.push(this.native);
    freeUnwanted();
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

  private sendChanges(cost: Float64Array): void {
    const { model, sent, native } = this;
    const costs = takeChanges([cost], [sent.cost]);
    if (costs) {
      this.costScale = scaleFor(cost);
      const everyColumn = { kind: 'range', from: 0, to: model.cost.length - 1 } as const;
      native.changeColsCost(
        everyColumn,
        cost.map((own) => this.costScale * own),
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
  readonly selection: Selection;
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
