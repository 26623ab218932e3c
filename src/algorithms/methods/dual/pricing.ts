import { dot, rowOf, sum } from '../../../model/vectors.js';
import type { Box } from '../../contracts/fields.js';
import { gapScale } from '../../contracts/gap.js';
import { groupsOfBatch, scenariosOfGroup } from '../../contracts/layout.js';
import type { BundleWork, Column } from '../../contracts/scenario-tasks.js';
import type { Reply } from '../../contracts/tasks.js';
import type { ColumnPool, Priced } from '../../cuts/dual/column-pool.js';
import { Sharing } from '../../recourse/bundles/sharing.js';
import { PrimalSearch } from '../heuristics/primal-search.js';
import type { Run } from '../run.js';

/** The share of the run's gap that the bundles' MIPs may leave open. */
const GAP_SHARE = 0.05;
/** A bundle whose best column is within this many such gaps of its bound has little to gain from another solve. */
const SETTLED_GAPS = 2;

function subproblemGap({ ledger }: Run): number {
  return GAP_SHARE * ledger.gap * gapScale([ledger.objective, ledger.bound, 0].find(Number.isFinite) ?? 0);
}

/** Notes a bundle that is infeasible as a whole, or unbounded in its recourse alone. */
function noteBundleFault(run: Run, bundle: number, bound: number, columns: readonly Column[]): void {
  const [from, to] = scenariosOfGroup(run.settings.layout, bundle);
  if (bound === Infinity && to - from === 1) run.blamed.add(from);
  if (!columns.some(({ ray, point }) => ray && !point.some(Boolean))) return;
  if (to - from === 1 || run.isNested) run.noteUnboundedScenario(from);
  else run.noteUnbounded('the recourse of a bundle is unbounded');
}

/** Sends the bundles their rows of `multipliers`, batch by batch, and returns the request's number. */
export function askBundles(
  run: Run,
  wanted: (bundle: number) => boolean,
  multipliers: Float64Array,
  common: Pick<BundleWork, 'box' | 'cuts' | 'relativeGap' | 'relaxed' | 'proximal'>,
  cutoffs?: Float64Array,
): number {
  const { width } = run.shared.sharing;
  const members = run.batches.map((batch) => {
    const [from, to] = groupsOfBatch(run.settings.layout, batch);
    return new Int32Array(to - from).map((_, k) => from + k).filter(wanted);
  });
  const absoluteGap = subproblemGap(run);
  return run.outbox.askScenarios(
    run.batches.filter((batch) => members[batch].length > 0),
    (batch) => {
      const bundles = members[batch];
      const rows = new Float64Array(bundles.length * width);
      bundles.forEach((bundle, k) => rows.set(rowOf(multipliers, bundle, width), k * width));
      return {
        kind: 'bundles',
        bundles,
        multipliers: rows,
        cutoffs: cutoffs && Float64Array.from(bundles, (bundle) => cutoffs[bundle]),
        absoluteGap,
        seconds: run.budget.seconds,
        feasibilityOnly: run.unboundedBecause !== undefined,
        ...common,
      };
    },
  );
}

/** One evaluation of the dual function. Its value sums proven bounds under one and the same set of multipliers. */
export class Pricing implements Priced {
  readonly bounds: Float64Array;
  readonly request: number;
  readonly asked: number;
  /** Whether any bundle has found a column that the pool did not have. */
  foundColumns = false;
  /** Whether any has run out of time, so that the value may lie well below the dual function. */
  timedOut = false;
  private open = 0;

  /** A bundle is not solved again where `earlier`, from a box that holds this one, already settles its value. */
  constructor(
    private readonly run: Run,

    readonly multipliers: Float64Array,
    private readonly pool: ColumnPool,
    region: Pick<BundleWork, 'box' | 'cuts' | 'relativeGap' | 'relaxed'>,
    earlier?: Priced,
  ) {
    const { sharing } = run.shared;
    const { width, probabilities } = sharing;
    const cutoffs = probabilities.map((_, b) => pool.best(b, rowOf(multipliers, b, width)).value);
    this.bounds = probabilities.map((_, b) =>
      earlier ? carriedBound(earlier, multipliers, b, sharing, region.box) : -Infinity,
    );
    const allowed = SETTLED_GAPS * subproblemGap(run);
    const wanted = (b: number): boolean => !(cutoffs[b] - this.bounds[b] <= allowed);
    this.asked = this.open = probabilities.filter((_, b) => wanted(b)).length;
    this.request = askBundles(run, wanted, multipliers, region, cutoffs);
  }

  get finished(): boolean {
    return this.open === 0 || this.infeasible;
  }

  get infeasible(): boolean {
    return this.bounds.includes(Infinity);
  }

  get answeredShare(): number {
    return 1 - this.open / (this.asked || 1);
  }

  /** A valid bound at any time, since a bundle that has not answered counts with what was known of it before. */
  get value(): number {
    return this.infeasible ? Infinity : this.run.constant + dot(this.run.shared.sharing.probabilities, this.bounds);
  }

  absorb({ answer }: Reply): void {
    if (answer.kind !== 'bundles') return;
    for (const { bundle, bound, columns, timedOut = false } of answer.solutions) {
      if (timedOut) this.run.budget.noteTimeout(this.request);
      this.timedOut ||= timedOut;
      this.open--;
      this.bounds[bundle] = Math.max(this.bounds[bundle], bound);
      noteBundleFault(this.run, bundle, bound, columns);
      for (const column of columns) if (this.pool.add(bundle, column)) this.foundColumns = true;
    }
  }

  cancel(): void {
    if (this.open > 0) this.run.outbox.send({ type: 'cancel', request: this.request });
  }
}

/** min f + new'x >= min (f + old'x) + min (new - old)'x over the box. */
function carriedBound(
  earlier: Priced,
  multipliers: Float64Array,
  bundle: number,
  { width, places }: Sharing,
  box: Box,
): number {
  let bound = earlier.bounds[bundle];
  for (let k = bundle * width; k < (bundle + 1) * width; k++) {
    const change = multipliers[k] - earlier.multipliers[k];
    if (change !== 0) bound += change * (change > 0 ? box.lower : box.upper)[places[k]];
  }
  return bound;
}

/**
 * A batch's recourse cost at x is at least the sum over its bundles of probability (bound - (c + multipliers)'x).
 * A tree has no such floors, since its later nodes have multipliers too.
 */
export function floorsFrom(run: Run, { multipliers, bounds }: Priced): PrimalSearch['floors'] {
  if (run.isNested) return undefined;
  const { probabilities } = run.shared.sharing;
  return (point) => {
    const cost = dot(run.first.cost, point);
    const floors = probabilities.map(
      (weight, b) => weight * (bounds[b] - cost - dot(point, rowOf(multipliers, b, point.length))),
    );
    return Float64Array.from(run.batches, (batch) =>
      sum(floors.subarray(...groupsOfBatch(run.settings.layout, batch))),
    );
  };
}
