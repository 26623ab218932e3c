/** Every numerical tolerance, by name. */
export const TOLERANCES = {
  /** How far the kernel lets a scaled value pass its bound, relative to 1 + |value|. */
  kernelPrimal: 1e-9,
  /** How far the kernel lets a scaled reduced cost have the wrong sign while it pivots. */
  kernelDual: 1e-9,
  /** The same at an optimum, where the terms of that reduced cost are themselves small. */
  kernelFineDual: 1e-12,
  /** The residual at which a kernel answer, recomputed from the matrix, is rejected. */
  kernelResidual: 1e-8,
  /** The residual at which the kernel inverts its basis afresh. */
  kernelDrift: 1e-10,
  /** A kernel residual is relative to 1 + this share of its terms' magnitudes, since rounding grows with those. */
  kernelTermShare: 0.01,
  /** A pivot computed by row and by column may differ by this share. More shows that the inverse has decayed. */
  pivotAgreement: 1e-6,
  /** How far an LP's value may lie above a multiple of the objective's step, in steps, and still count as on it. */
  stepRounding: 0.01,
  /** The smallest pivot that the kernel takes. */
  pivot: 1e-7,
  /** Below this, an entry of the basis inverse is rounding noise. */
  noise: 1e-13,
  /** A few units in the last place, which is what cancellation leaves of a zero. */
  lastDigits: 4 * Number.EPSILON,
  /** An entry of a ray sums many of the inverse's, and their noise. One this small may face an infinite bound. */
  rayNoise: 1e-11,
  /** A multiplier this small, relative to the terms that it is summed from, may face an infinite bound. */
  dualZero: 1e-7,
  /** A cost that its multiplier cancels down to this share is zero. */
  cancellation: 1e-8,
  /** A cut's constant that is this share of the values that it is computed from is rounding. */
  cancelledConstant: 1e-12,
  /** A gradient this small against the costs is flat, and normalising it would blow up its noise. */
  flatGradient: 1e-6,
  /** How far a sum of probabilities may pass a level by rounding alone. */
  probabilitySum: 1e-9,
  /** How far a decision may break a constraint, relative to max(1, |activity|). */
  feasibility: 1e-6,
  integrality: 1e-6,
  /** What HiGHS is held to once a big M has leaked. */
  strictIntegrality: 1e-9,
  /** What it is held to in reduced costs where tiny ones matter: the least that it allows. */
  fineCosts: 1e-10,
  /** The relative violation from which a cut counts as cutting a point off. */
  cutViolation: 1e-9,
  /** The same for a cut within a tree. Each stage may leave that much, so it is finer. */
  nodeCut: 1e-10,
  /** An LP that is finished for its prices is solved to this share of its objective's terms. */
  exactGap: 1e-10,
  /** Prices are given only if their duality gap, recomputed from the problem's data, is within this share of those terms. */
  complementarity: 1e-7,
  /** Two points that differ by less, relative to their size, are the same point. */
  samePoint: 1e-9,
  /** Without costs a feasible node's Lagrangian bound is zero. One above this, ten times `feasibility`, proves it empty. */
  lagrangianInfeasibility: 1e-5,
  /**
   * How far a bound may lie above the incumbent, relative to the size of the objective's terms. A decision may break
   * rows by `feasibility`, and so be slightly better than the optimum.
   */
  crossing: 1e-5,
  /** A bound from here on is left out, since it would multiply noise or stall HiGHS. The optimum must still meet it. */
  farBound: 1e9,
  /** The gap is relative to the objective's magnitude, or to this if that is smaller. */
  gapFloor: 1e-3,
  /** The smallest gap that floating point lets a run ask for. */
  smallestGap: 1e-9,
} as const;
