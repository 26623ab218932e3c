import type { LinearModel } from '../../model/linear-model.js';
import { hasCrossedBounds } from '../duality.js';
import type { Basis, LpAlgorithm } from '../solver.js';
import { type Highs, HighsModel, OPTIMAL } from './model.js';

/** An optimum that HiGHS finds from scratch in so many seconds. Nothing is checked, so it serves only as a start. */
export function optimumWithin(
  highs: Highs,
  model: LinearModel,
  algorithm: LpAlgorithm,
  seconds: number,
): { readonly primal: Float64Array; readonly basis?: Basis } | undefined {
  if (hasCrossedBounds(model)) return undefined;
  const own = new HighsModel(highs, { ...model, integer: undefined }, { solver: algorithm, time_limit: seconds });
  try {
    return own.run() === OPTIMAL ? { primal: own.native.getSolution().colValue, basis: own.basis() } : undefined;
  } finally {
    own.native.dispose();
  }
}
