import { ScenarioCursor } from '../../../model/stages.js';
import { clamp, maxNorm } from '../../../model/vectors.js';
import type { Run } from '../run.js';
import { type CutExchange, samePoint } from './cut-exchange.js';
import type { Pass } from './pass.js';

/** A cut covers a column whose coefficient is at least this share of its largest. */
const COVERING_SHARE = 0.1;
/** The most cuts that a bundle adds to the one that it is for. */
const BUNDLE_SIZE = 3;

/**
 * Covering cut bundles (Saharidis, Minoux and Ierapetritou). A cut that hardly involves a column lets the master move
 * that column for nothing. So further cuts are taken where those columns have moved halfway in the direction that
 * their cost favours, until each that the recourse feels is covered by some cut of the bundle.
 */
export class CoveringCuts {
  private readonly felt: ReadonlySet<number>;
  private bundle?: { pass: Pass; uncovered: readonly number[]; size: number };

  constructor(
    private readonly run: Run,
    private readonly exchange: CutExchange,
  ) {
    this.felt = new Set(new ScenarioCursor(run.problem).technologyMatrix.indices);
  }

  /** Begins a bundle for a pass that has ended, unless one is under way. */
  begin(pass: Pass): void {
    if (!this.bundle || this.bundle.pass.ending) this.extend(pass, [...this.felt], 0);
  }

  /** To be called after each reply. */
  advance(): void {
    const { bundle } = this;
    if (bundle?.pass.ending) this.extend(bundle.pass, bundle.uncovered, bundle.size);
  }

  private extend({ ending, sums, trial }: Pass, columns: readonly number[], size: number): void {
    this.bundle = undefined;
    if (ending !== 'complete' || size === BUNDLE_SIZE || this.run.unboundedBecause) return;
    const { cost, columnLower, columnUpper } = this.run.first;
    const gradient = new Float64Array(cost.length);
    for (const batch of sums) batch?.gradients.forEach((slope, k) => (gradient[k % cost.length] += slope));
    const least = COVERING_SHARE * maxNorm(gradient);
    const uncovered = columns.filter((j) => Math.abs(gradient[j]) <= least);
    const point = trial.point.slice();
    for (const j of uncovered) {
      const end = point[j] - Math.sign(cost[j]) * Math.max(1, Math.abs(point[j]));
      point[j] = (point[j] + clamp(end, columnLower[j], columnUpper[j])) / 2;
    }
    if (!samePoint(point, trial.point))
      this.bundle = { pass: this.exchange.openAside(point), uncovered, size: size + 1 };
  }
}
