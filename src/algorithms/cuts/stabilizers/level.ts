import { extendModel } from '../../../model/extend-model.js';
import { maxDistance, maxNorm } from '../../../model/vectors.js';
import type { CutModel, PrimalStabilizer } from '../../contracts/policies.js';
import { boxPoint, TRUST_REGION } from './trust-region.js';

/** Where the level lies, from the bound (0) to the best value (1). */
const LEVEL_FRACTION = 0.5;
/** A point may miss the level by this share of the way back up to the best value, since the QP solver is rough. */
const LEVEL_SLACK = 0.1;
const MOST_HALVINGS = 12;

/** min |x - center|^2 / 2 subject to model(x) <= level */
function projection(level: number, model: CutModel): Float64Array | undefined {
  return model.nearest((master) => {
    const scale = 1 / maxNorm(master.cost);
    const entries = master.cost.map((cost) => scale * cost).entries();
    const row = { entries, lower: -Infinity, upper: scale * (level - model.constant) };
    return extendModel({ ...master, cost: new Float64Array(master.cost.length) }, [], [row]);
  });
}

function levelPoint(fallbackRadius: number, model: CutModel): Float64Array | undefined {
  const { center, centerValue } = model;
  const { bound, point: lowest } = model.lowest();
  if (bound === Infinity) return undefined;
  if (!lowest || !Number.isFinite(centerValue - bound)) return boxPoint(fallbackRadius, model);
  const level = bound + LEVEL_FRACTION * (centerValue - bound);
  const reaches = (point?: Float64Array): point is Float64Array =>
    point !== undefined && model.valueAt(point) <= level + LEVEL_SLACK * (centerValue - level);
  const projected = projection(level, model);
  if (reaches(projected)) return projected;

  // Without the QP, the projection is in the infinity norm: the smallest box, by halving, that reaches the level.
  let best = lowest;
  let radius = (1 - LEVEL_FRACTION) * maxDistance(lowest, center);
  for (let halvings = 0; halvings < MOST_HALVINGS; halvings++, radius /= 2) {
    const point = model.lowestInBox(radius);
    if (!reaches(point)) break;
    best = point;
  }
  return best;
}

/**
 * The level method (Lemaréchal, Nemirovskii and Nesterov): the nearest point whose model value reaches a level.
 * Until there are both a bound and a feasible point no level exists, and it steps as a trust region.
 */
export const LEVEL: PrimalStabilizer = { ...TRUST_REGION, usesQuadratic: true, step: levelPoint };
