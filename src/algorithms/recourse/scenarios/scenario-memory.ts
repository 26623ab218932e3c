import type { Basis } from '../../../solver/solver.js';

/**
 * What a scenario remembers between points: its last basis, and affine minorants of its recourse cost from past
 * duals. All of it is a cache; an empty memory only makes the next answer slower.
 */
export class ScenarioMemory {
  basis?: Basis;
  /** Each minorant is its offset and then its slope. */
  private minorants?: Float64Array;
  private lastUsed: number[] = [];
  private clock = 0;

  get hasMinorants(): boolean {
    return this.lastUsed.length > 0;
  }

  /** The highest minorant's value at `coordinates`. Its slope is written to `slope`. */
  estimate(coordinates: Float64Array, slope: Float64Array): number {
    const { minorants, lastUsed } = this;
    if (!minorants) return -Infinity;
    const size = coordinates.length;
    let best = 0;
    let highest = -Infinity;
    for (let slot = 0; slot < lastUsed.length; slot++) {
      const base = slot * (size + 1) + 1;
      let value = minorants[base - 1];
      for (let i = 0; i < size; i++) value += minorants[base + i] * coordinates[i];
      if (value > highest) {
        highest = value;
        best = slot;
      }
    }
    lastUsed[best] = ++this.clock;
    for (let i = 0, base = best * (size + 1) + 1; i < size; i++) slope[i] = minorants[base + i];
    return highest;
  }

  /** When all `capacity` slots are taken, the minorant that has gone unused longest gives way. */
  remember(offset: number, slope: Float64Array, capacity: number): void {
    const { lastUsed } = this;
    const minorants = (this.minorants ??= new Float64Array(capacity * (slope.length + 1)));
    const slot = lastUsed.length < capacity ? lastUsed.length : lastUsed.indexOf(Math.min(...lastUsed));
    lastUsed[slot] = ++this.clock;
    minorants[slot * (slope.length + 1)] = offset;
    minorants.set(slope, slot * (slope.length + 1) + 1);
  }
}

/** A scenario's memory by its number, or nothing where scenarios are too small or too many to keep one. */
export type MemoryOf = (scenario: number) => ScenarioMemory | undefined;
