/**
 * A solver of your own, for `--solver examples/solver.js`. This one hands each model to the npm package `highs`; any
 * solver that Node can call and wait for fits the same way. `hedgerow check-solver examples/solver.js` tries it.
 */
import loadHighs from 'highs';

const highs = await loadHighs();
const { modelStatus } = highs.constants;
const STATUSES = {
  [modelStatus.optimal]: 'optimal',
  [modelStatus.infeasible]: 'infeasible',
  [modelStatus.unbounded]: 'unbounded',
  [modelStatus.unboundedOrInfeasible]: 'infeasible-or-unbounded',
  [modelStatus.timeLimit]: 'time-limit',
};

/** @type {import('hedgerow').Solver} */
export default {
  name: 'example',
  solve: (model, { relativeGap, absoluteGap, constant, seconds = Infinity }) =>
    highs.withModel((own) => {
      const { rows, columns, starts, indices, values } = model.matrix;
      own.options.set({ output_flag: false, mip_rel_gap: relativeGap, mip_abs_gap: absoluteGap });
      if (seconds < Infinity) own.options.set({ time_limit: seconds });
      own.passModel({
        numCols: columns,
        numRows: rows,
        offset: constant,
        colCost: model.cost,
        colLower: model.columnLower,
        colUpper: model.columnUpper,
        rowLower: model.rowLower,
        rowUpper: model.rowUpper,
        matrix: { format: 'csr', numRows: rows, numCols: columns, starts, indices, values },
        integrality: model.integer && Int32Array.from(model.integer),
      });
      const status = STATUSES[own.run().modelStatus] ?? 'failed';
      if (status !== 'optimal') return { status };
      const { colValue, rowDual } = own.getSolution();
      return { status, values: colValue, duals: rowDual, bound: Number(own.info.get('mip_dual_bound')) };
    }),
};
