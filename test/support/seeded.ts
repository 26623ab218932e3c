import { expect } from 'vitest';
import { dice, seeds } from './awkward.js';

/** Runs a check on the dice of each seed, and names every seed on which it fails. */
export async function forEachSeed(count, check) {
  const faults = [];
  for (const seed of seeds(count)) {
    try {
      await check(dice(seed), seed);
    } catch (error) {
      faults.push(`seed ${seed}: ${error.message}`);
    }
  }
  expect(faults.length, faults.join('\n')).toBe(0);
}
