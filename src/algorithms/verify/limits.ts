/** What the check lets pass. It keeps its own, so that no change to a solver's tolerances can loosen it. */
export const ALLOWED = {
  /** By which a row or bound may be broken, relative to its continuous terms and its unit. */
  violation: 1e-6,
  /** A violation up to this is rounding, and costs nothing even beside a penalty. */
  freeViolation: 1e-11,
  /** The share of a sum's terms that adding them up may lose. */
  rounding: 1e-14,
  fraction: 1e-6,
  /** By which an objective may be off, relative to its terms. */
  objective: 1e-6,
  /** By which a decision may beat a bound, on the same scale. One that breaks rows within tolerance is a little too good. */
  crossing: 1e-5,
  /** By which cuts may lie above one more step. Its LPs and those that made the cuts each have their tolerances. */
  cut: 1e-3,
  /** A reduced cost this small against its terms is zero. */
  reducedCost: 1e-7,
  /** The same against the usual cost. */
  costNoise: 1e-9,
  probability: 1e-9,
  /** By which the weights of a risk measure may miss its set. */
  riskWeight: 1e-7,
} as const;
