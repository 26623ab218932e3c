import { clamp, sum } from '../../../model/vectors.js';
import type { Mixture } from '../dual/column-pool.js';
import type { DualStabilizer, SearchState } from './dual-stabilizer.js';
import { PROXIMAL_BUNDLE } from './proximal-bundle.js';
import { disagreement, expectedProduct, polyakStep } from './subgradient.js';

/** The newest solutions' share of the average lies between these. */
const NEW_SHARE = { least: 0.05, most: 0.5 };
/** A column whose share has decayed below this leaves the average. */
const FORGOTTEN_SHARE = 1e-3;
/** A step that gains nothing still turns the direction, so the stride shrinks more slowly than a subgradient's. */
const STRIDE = { first: 0.3, most: 2, growth: 1.2, shrinking: 0.9 };

/** (1 - a) old + a new, with the a that makes its disagreement smallest. */
function averaged(old: Mixture, newest: Mixture, state: SearchState): Mixture {
  const before = disagreement(old, state);
  const change = disagreement(newest, state).map((value, k) => value - before[k]);
  const best = -expectedProduct(before, change, state.sharing) / expectedProduct(change, change, state.sharing);
  const share = clamp(best || 0, NEW_SHARE.least, NEW_SHARE.most);
  return old.map((shares, b) => {
    const kept = [...shares].filter(([, own]) => own >= FORGOTTEN_SHARE);
    const total = sum(kept.map(([{ ray }, own]) => (ray ? 0 : own)));
    const mixed = new Map(kept.map(([column, own]) => [column, ((1 - share) * own) / total]));
    for (const column of newest[b].keys()) mixed.set(column, (mixed.get(column) ?? 0) + share);
    return mixed;
  });
}

/**
 * The volume algorithm (Barahona and Anbil): steps from the best multipliers, along the disagreement of a running
 * average of the bundles' solutions. That average tends to the Dantzig-Wolfe solution, without any master.
 */
export const VOLUME: DualStabilizer = {
  ...PROXIMAL_BUNDLE,
  firstSize: () => STRIDE.first,
  ownStep(state) {
    const newest = state.pool.bestOfEach(state.latest.multipliers);
    return polyakStep(state.center, state.mixture ? averaged(state.mixture, newest, state) : newest, state);
  },
  nextSize: (stride, { ratio }) =>
    ratio > 0 ? Math.min(STRIDE.most, STRIDE.growth * stride) : STRIDE.shrinking * stride,
};
