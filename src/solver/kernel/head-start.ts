import type { Basis } from '../solver.js';

/** Before anything is measured, the simplex method gets this long. Most models need a third of it from a cold start. */
const FIRST_PATIENCE = { seconds: 0.25, perRow: 1e-4 };
/** While the interior-point method keeps taking over, the simplex method gets down to this share of its time. */
const LEAST_SHARE = 1 / 8;

/**
 * Chooses between the simplex and the interior-point method by measurement. A simplex run may take as long as the last
 * interior-point solve did, and then goes on from the basis that a new one finds. No solve takes over about twice the
 * time of the better method (the ski-rental rule).
 */
export class HeadStart {
  private patience: number;
  private measured?: number;

  constructor(
    rows: number,
    /** By the interior-point method and crossover. */
    private readonly basisWithin: (seconds: number) => Basis | undefined,
    private readonly now = (): number => performance.now() / 1000,
  ) {
    this.patience = FIRST_PATIENCE.seconds + FIRST_PATIENCE.perRow * rows;
  }

  /** For a simplex run that starts now: whether it has lasted too long. */
  timer(): () => boolean {
    const deadline = this.now() + this.patience;
    return () => this.now() > deadline;
  }

  noteSimplexInTime(): void {
    if (this.measured !== undefined)
      this.patience = Math.max(this.patience, Math.min(this.measured, 2 * this.patience));
  }

  /** Nothing, if that takes too long as well. Both methods then get twice the time. */
  findBasis(): Basis | undefined {
    const { measured, patience } = this;
    const started = this.now();
    const limit = measured === undefined ? patience : 2 * measured;
    const basis = this.basisWithin(limit);
    this.measured = basis && this.now() - started;
    if (this.measured === undefined) this.patience = 2 * limit;
    else this.patience = Math.max(LEAST_SHARE * this.measured, Math.min(this.measured, patience / 2));
    return basis;
  }
}
