import type { LinearModel } from '../../../model/linear-model.js';
import { filled, sequence } from '../../../model/vectors.js';
import type { Box } from '../../contracts/fields.js';
import { SIDES } from './activity.js';
import { sideKey, type Implication, type Probe, type Prober } from './probing.js';

/**
 * A bound on direction * y[column] that one or two probes switch. Let the column be at most u under any decision, at
 * most u1 under `probe`, and at most u0 < u1 under `stricter`. With d for a whole column's distance from its end,
 *   y <= u1 + (u - u1) d1,   and by mixing (Günlük and Pochet)   y <= u0 + (u1 - u0) d0 + (u - u1) d1.
 * The first is the variable upper bound, and a row's big M brought down to size.
 */
export interface VariableBound {
  readonly column: number;
  readonly direction: number;
  readonly probe: Probe;
  readonly stricter?: Probe;
}

/** A bound must rise this much more slowly, relatively, than the LP relaxation lets it already. */
const LEAST_GAIN = 0.01;
const BOUNDS_PER_COLUMN = 4;

/** Those that cut something off the LP relaxation of the prober's scenario. */
export function findVariableBounds(prober: Prober, { integer }: LinearModel): VariableBound[] {
  const bySide = new Map<number, (Implication & { probe: Probe })[]>();
  for (const column of sequence(0, integer?.length ?? 0).filter((j) => integer?.[j])) {
    for (const probe of SIDES.map((end) => ({ column, end }))) {
      for (const [key, implication] of prober.implications(probe)) {
        if (!bySide.has(key)) bySide.set(key, []);
        bySide.get(key)?.push({ ...implication, probe });
      }
    }
  }
  return [...bySide.values()].flatMap((implications) => {
    const [strictest] = implications.sort((left, right) => left.limit - right.limit);
    return implications
      .filter(
        ({ column, direction, limit, rate }) => prober.limitOf(column, direction) - limit < (1 - LEAST_GAIN) * rate,
      )
      .slice(0, BOUNDS_PER_COLUMN)
      .map(({ column, direction, limit, probe }) => {
        const mixes = strictest.limit < limit && strictest.probe.column !== probe.column;
        return { column, direction, probe, stricter: mixes ? strictest.probe : undefined };
      });
  });
}

/** The rows y + t'x of some bounds in one scenario: the t of each row's probes in turn, and the rows' sides. */
export interface BoundRows extends Box {
  readonly links: Float64Array;
}

/** A row that has no bound in the prober's scenario is left free. */
export function rowsOfBounds(prober: Prober, bounds: readonly VariableBound[]): BoundRows {
  const probed = new Map<number, Map<number, Implication>>();
  const links: number[] = [];
  const [lower, upper] = [filled(bounds.length, -Infinity), filled(bounds.length, Infinity)];
  bounds.forEach(({ column, direction, probe, stricter }, row) => {
    let limit = prober.limitOf(column, direction);
    let shift = 0;
    for (const own of stricter ? [probe, stricter] : [probe]) {
      const key = sideKey(own.column, own.end);
      if (!probed.has(key)) probed.set(key, prober.implications(own));
      const implied = probed.get(key)?.get(sideKey(column, direction))?.limit ?? Infinity;
      const step = implied < limit && limit < Infinity ? limit - implied : 0;
      links.push(direction * own.end * step);
      if (step === 0) continue;
      shift += own.end * step * prober.valueAt(own);
      limit = implied;
    }
    (direction > 0 ? upper : lower)[row] = direction * (limit + shift);
  });
  return { links: Float64Array.from(links), lower, upper };
}
