import { dot, filled, sum } from '../../../model/vectors.js';
import { BASIC } from '../../../solver/solver.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { FEASIBILITY } from '../../contracts/fields.js';
import { heightAt, type Plane, type ProvenCut } from './proofs.js';

/** An optimality cut goes once it has been slack in so many solves in a row, and the duals behind it with it. */
const IDLE_SOLVES = 12;

/** excess[group] >= the plane, or for a feasibility cut 0 >= the plane. */
export interface CutRow extends Plane {
  readonly cut: ProvenCut;
  readonly group: number;
  /** In the last basis. */
  status: number;
  idle: number;
}

/**
 * The cuts on what follows one node. A group's cost is its first cut plus an excess of at least zero, and each later
 * cut is a row for its difference from the first. Near an optimum most groups have no such row, and the others small ones.
 */
export class FutureCuts {
  rows: CutRow[] = [];
  readonly firsts: ProvenCut[] = [];

  /** `probabilities` has that of each group. */
  constructor(readonly probabilities: Float64Array) {}

  addFeasibilityCut(cut: ProvenCut): void {
    this.rows.push({ constant: cut.constant, gradient: cut.gradient, cut, group: FEASIBILITY, status: BASIC, idle: 0 });
  }

  /** Takes a cut for each group where that raises its cost at the state. Returns whether any does. */
  offer(cuts: readonly ProvenCut[], state: Float64Array): boolean {
    const { firsts, rows } = this;
    if (firsts.length === 0) return firsts.push(...cuts) > 0;
    const excess = filled(cuts.length, 0);
    for (const row of rows)
      if (row.group !== FEASIBILITY) excess[row.group] = Math.max(excess[row.group], heightAt(row, state));
    const sizes = state.map(Math.abs);
    const before = rows.length;
    cuts.forEach((cut, group) => {
      const first = firsts[group];
      const difference = {
        constant: cut.constant - first.constant,
        gradient: cut.gradient.map((slope, k) => withoutNoise(slope - first.gradient[k], Math.abs(slope))),
      };
      const terms = Math.abs(cut.constant) + dot(cut.gradient.map(Math.abs), sizes);
      if (heightAt(difference, state) - excess[group] > TOLERANCES.exactGap * terms)
        rows.push({ ...difference, cut, group, status: BASIC, idle: 0 });
    });
    return rows.length > before;
  }

  /**
   * Each cut's multiplier, from those of the rows. A group's must sum to its probability, whatever the solver's
   * rounding: the first cut takes the rest, unless the group's `excess` shows it to be slack. A ray has no `excess`.
   */
  multipliers(duals: Float64Array, excess?: Float64Array): [ProvenCut, number][] {
    const { rows, firsts, probabilities } = this;
    const totals = filled(probabilities.length, 0);
    rows.forEach(({ group }, r) => {
      if (group !== FEASIBILITY && duals[r] > 0) totals[group] += duals[r];
    });
    const rests = totals.map((total, group) =>
      total > 0 && excess?.[group] !== 0 ? 0 : Math.max(0, withoutNoise(probabilities[group] - total, total)),
    );
    const shareOf = (group: number): number =>
      group === FEASIBILITY ? 1 : excess ? (probabilities[group] - rests[group]) / totals[group] : 0;
    return [
      ...rows.map(({ cut, group }, r): [ProvenCut, number] => [cut, duals[r] > 0 ? duals[r] * shareOf(group) : 0]),
      ...(excess ? firsts : []).map((cut, group): [ProvenCut, number] => [cut, rests[group]]),
    ].filter(([, multiplier]) => multiplier > 0);
  }

  /** The expected cost at a state, with these excesses. */
  valueAt(state: Float64Array, excess: Float64Array): number {
    return sum(this.firsts.map((first, group) => this.probabilities[group] * (heightAt(first, state) + excess[group])));
  }

  /** Notes the rows' part of a basis, and drops those that have long been slack. */
  noteStatuses(statuses: Int8Array): void {
    this.rows = this.rows.filter((row, r) => {
      row.status = statuses[r];
      row.idle = row.status === BASIC ? row.idle + 1 : 0;
      return row.group === FEASIBILITY || row.idle <= IDLE_SOLVES;
    });
  }
}

export function withoutNoise(value: number, terms: number): number {
  return Math.abs(value) <= TOLERANCES.cancelledConstant * terms ? 0 : value;
}
