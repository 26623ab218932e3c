import { TOLERANCES } from '../../solver/tolerances.js';

/** What a gap is relative to. */
export function gapScale(objective: number): number {
  return Math.max(Math.abs(objective), TOLERANCES.gapFloor);
}

export function relativeGap(objective: number, bound: number): number {
  return Number.isFinite(objective) ? Math.max(0, objective - bound) / gapScale(objective) : Infinity;
}
