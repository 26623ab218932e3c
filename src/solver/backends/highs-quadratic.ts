import { relaxed, satisfies, type LinearModel } from '../../model/linear-model.js';
import { MatrixBuilder } from '../../model/matrix.js';
import { TOLERANCES } from '../tolerances.js';
import type { EmbeddedHighs } from './highs-model.js';
import { HighsSession } from './highs-session.js';

/** A solve that needs more than these is taken to cycle. */
const SECONDS_ALLOWED = 10;
const ITERATIONS_ALLOWED = { base: 100, perVariable: 4 };
/** Well inside the tolerance that the answer must later meet as a decision. */
const ACCEPTED_VIOLATION = TOLERANCES.feasibility / 100;

/** HiGHS's active-set solver can cycle or end infeasible, so it is kept on a leash and its answer is checked. */
export function solveQuadratic(
  highs: EmbeddedHighs,
  model: LinearModel,
  curvature: Float64Array,
): Float64Array | undefined {
  const { rows, columns } = model.matrix;
  const continuous = relaxed(model);
  const diagonal = new MatrixBuilder();
  for (let j = 0; j < columns; j++) {
    if (curvature[j] > 0) diagonal.add(j, curvature[j]);
    diagonal.endRow();
  }
  const { starts, indices, values } = diagonal.build(columns);
  const limits = {
    qp_iteration_limit: ITERATIONS_ALLOWED.base + ITERATIONS_ALLOWED.perVariable * (rows + columns),
    time_limit: SECONDS_ALLOWED,
    qp_regularization_value: TOLERANCES.qpRegularization,
  };
  const program = new HighsSession(highs, continuous, limits);
  try {
    program.native.passHessian({
      format: 'triangular',
      dimension: columns,
      starts,
      indices,
      values: values.map((value) => program.costScale * value),
    });
    if (program.run() !== 'optimal') return undefined;
    const solution = program.optimum().primal;
    return satisfies(continuous, solution, ACCEPTED_VIOLATION) ? solution : undefined;
  } finally {
    program.dispose();
  }
}
