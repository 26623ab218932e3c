/** Every numerical tolerance of the solvers and the engine, by name. The check keeps its own, as does the model for its input. */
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
  /** A scenario that is short by this little counts as feasible. It is well within what a decision is held to. */
  forgiven: 1e-7,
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
  /** A price that is this small a share of its terms is what rounding has left of a zero. */
  presolveCancelled: 1e-11,
  /** A column with nothing larger left depends on those before it. */
  singular: 1e-9,
  /** A cutoff counts as reached once the objective is this far past it, relatively, so that the proof still reaches it. */
  cutoffMargin: 1e-8,
  /** A pivot that rounding has left this share of its diagonal entry, or of the wrong sign, drops its variable. */
  lostPivot: 1e-15,
  /** A pivot that has cancelled down to this share of its diagonal is held there. */
  choleskyPivot: 1e-13,
  /** HiGHS's own 1e-7 moves a QP's optimum by more than a run's gap. */
  qpRegularization: 1e-11,
  /** Keeps Newton's matrix definite, relative to its natural sizes, where a column is free or a row an equation. */
  newtonRegularization: 1e-11,
  /** An answer that echoes its question does so up to rounding, relative to the terms of the sum. */
  echo: 1e-9,
  /** A gap below this that will not close is rounding indeed. */
  roundingGap: 1e-6,
  /** Gains around a cycle that differ from one by less than this are rounding. */
  sameGain: 1e-12,
  /** A draw keeps this share clear of its stratum's ends, where rounding could put it in the next. */
  stratumMargin: 1e-9,
  /** Quantiles at 0 and 1 may be infinite. This is about as near to 1 as a double gets. */
  quantileTail: 1e-16,
  /** Terms that cancel down to this share have cancelled. */
  cancelledTerm: 1e-12,
  /** A cut is loosened by this share of its terms, which covers the rounding in its derivation. */
  roundingCutSafety: 1e-11,
  /** A rounding cut must cut its point off by this distance. */
  leastEfficacy: 1e-4,
  /** What is reported as a value, without a bound, is solved to this gap. */
  reportedGap: 1e-7,
  /** States come from solves with tolerances of their own, so a node that misses them may move its rows by these shares in turn. */
  rebuiltNodeGive: [0, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5],
  /** A smaller relative gain may be tolerances alone, on which local search would go round for ever. */
  leastGain: 1e-7,
  /** A decision is polished to well below the gap that a run with integers proves. */
  polishGap: 1e-6,
  /** A node's MIP is solved to this gap. Its bound, and not its objective, goes into a cut. */
  nodeMip: { relativeGap: 1e-7, absoluteGap: 1e-10 },
  /** States that differ by less than this share are equal but for rounding. */
  sameState: 1e-12,
  /** A column is settled once its deviation and its last move are together this small, relative to 1 + |consensus|. */
  settledColumn: 1e-6,
  /** A smaller share of a vertex, in Frank-Wolfe hedging, is noise. */
  hullShare: 1e-8,
  /** Hashes that differ by less than this share differ only by rounding. */
  sameHash: 1e-9,
  /** The mean comes from a master that is solved inexactly, so a smaller fraction says little. */
  fractionalMean: 1e-3,
  /** The least share at which a column counts in the mixture. Branching must not see noise, and an LP needs every digit. */
  mixtureShare: { integer: 1e-4, continuous: 1e-10 },
  /** Bundles whose squared disagreement is below this differ only by rounding. */
  squaredDisagreement: 1e-18,
  /** A value this near a bound, relative to the point's size, is on it. */
  onBound: 1e-10,
  /** A shorter step means that the dual's interior-point method has stalled. */
  shortestStep: 1e-8,
  /** With its gap at this share of its tolerance, more iterations would not mend the error that is left. */
  exhaustedGap: 1e-6,
} as const;
