import { independentBlocks, type Block } from '../../../model/blocks.js';
import type { LinearModel } from '../../../model/linear-model.js';
import { submatrix } from '../../../model/matrix.js';
import type { ScenarioCursor } from '../../../model/stages.js';
import { gather } from '../../../model/vectors.js';
import type { MipResult, MipSolver, Solvers } from '../../../solver/solver.js';
import { RecourseAtPoint } from './recourse-at-point.js';

/** Solves the recourse as a MIP, scenario after scenario. With the first stage fixed it often falls into blocks. */
export class IntegerRecourse {
  readonly atPoint: RecourseAtPoint;
  private readonly parts: { block: Block; solver: MipSolver; matrixIsStale: boolean }[];
  private readonly solution: Float64Array;

  constructor(
    cursor: ScenarioCursor,
    private readonly solvers: Solvers,
  ) {
    this.atPoint = new RecourseAtPoint(cursor);
    const { model } = this.atPoint;
    this.parts = independentBlocks(model.matrix).map((block) => ({
      block,
      solver: solvers.mip(blockModel(model, block)),
      matrixIsStale: false,
    }));
    this.solution = new Float64Array(model.cost.length);
  }

  /** The solution holds until the next solve. */
  result(scenario: number, absoluteGap = 0): MipResult {
    const { parts } = this;
    this.load(scenario);
    let objective = 0;
    let bound = 0;
    for (let block = 0; block < parts.length; block++) {
      const result = this.solveBlock(block, absoluteGap / parts.length);
      if (result.bound === Infinity) return result;
      objective += result.objective;
      bound += result.bound;
    }
    return { objective, bound, solution: this.solution };
  }

  load(scenario: number): void {
    this.solvers.solves++;
    if (this.atPoint.load(scenario)) for (const part of this.parts) part.matrixIsStale = true;
  }

  /** Solves one block of `atPoint.model` as that now stands. Its solution is written into the whole recourse's. */
  solveBlock(index: number, absoluteGap: number): MipResult {
    const { solution } = this;
    const { block, solver, matrixIsStale } = this.parts[index];
    loadBlock(this.atPoint.model, block, solver.model, matrixIsStale);
    if (matrixIsStale) solver.matrixChanged();
    this.parts[index].matrixIsStale = false;
    const result = solver.solve({ relativeGap: 0, absoluteGap });
    result.solution?.forEach((value, k) => (solution[block.columns[k]] = value));
    return { ...result, solution: result.solution && solution };
  }
}

function blockModel(model: LinearModel, { rows, columns }: Block): LinearModel {
  return {
    cost: gather(model.cost, columns),
    columnLower: gather(model.columnLower, columns),
    columnUpper: gather(model.columnUpper, columns),
    rowLower: gather(model.rowLower, rows),
    rowUpper: gather(model.rowUpper, rows),
    matrix: submatrix(model.matrix, rows, columns),
    integer: Uint8Array.from(columns, (j) => model.integer?.[j] ?? 0),
  };
}

function loadBlock(whole: LinearModel, { rows, columns }: Block, part: LinearModel, withMatrix: boolean): void {
  for (let k = 0; k < columns.length; k++) {
    part.cost[k] = whole.cost[columns[k]];
    part.columnLower[k] = whole.columnLower[columns[k]];
    part.columnUpper[k] = whole.columnUpper[columns[k]];
  }
  const { starts, values } = whole.matrix;
  for (let k = 0, next = 0; k < rows.length; k++) {
    part.rowLower[k] = whole.rowLower[rows[k]];
    part.rowUpper[k] = whole.rowUpper[rows[k]];
    if (withMatrix)
      for (let at = starts[rows[k]]; at < starts[rows[k] + 1]; at++) part.matrix.values[next++] = values[at];
  }
}
