/** Every constant that chooses among solvers, with its reason. The engine's own are in `algorithms/tuning.ts`. */
export const SOLVER_TUNING = {
  /** Up to this many rows the kernel's dense inverse beats its sparse factors. */
  denseRows: 1000,
  /** The kernel's search has no cuts, and pays only where the backend's set-up is most of the time. */
  kernelMipRows: 150,
  /** Up to this size, a backend's sub-MIP heuristics, symmetry detection and restarts cost more than its search. */
  smallMipSize: 20_000,
} as const;
